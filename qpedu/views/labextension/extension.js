// The JupyterLab command behind the slide keys, which schemas/qpedu/slides.json binds.
// jupyterlab-deck's own commands stop at every cell of a slide, and pass over subslides.
// pyproject.toml installs a copy of this folder, so install again after changing it.

(() => {
  // The last cell of each slide. With the focus there, Tab goes to the slide's widget.
  function slideEnds(notebook) {
    const ends = [];
    notebook.widgets.forEach((cell, index) => {
      const type = cell.model.getMetadata("slideshow")?.slide_type;
      if (type === "skip" || type === "notes") return;
      if (!["slide", "subslide", "fragment"].includes(type)) ends.pop();
      ends.push(index);
    });
    return ends;
  }

  function changeSlide(app, by) {
    const notebook = app.shell.currentWidget?.content;
    if (!notebook?.activeCell) return app.commands.execute(by > 0 ? "deck:forward" : "deck:back");
    const ends = slideEnds(notebook);
    const passed = ends.filter((end) => end < notebook.activeCellIndex).length;
    if (ends[passed + by] === undefined) return;
    notebook.mode = "command";
    notebook.activeCellIndex = ends[passed + by];
    notebook.activeCell.node.focus({ preventScroll: true });
  }

  const plugin = {
    id: "qpedu:slides",
    autoStart: true,
    activate(app) {
      app.commands.addCommand("qpedu:change-slide", {
        label: ({ by }) => (by > 0 ? "Next Slide" : "Previous Slide"),
        execute: ({ by }) => changeSlide(app, by),
      });
    },
  };

  // What JupyterLab asks of a prebuilt extension. This one imports nothing, so it needs no build.
  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB.qpedu = { init() {}, get: async () => () => [plugin] };
})();
