// Each slider steps through frames that were drawn when the site was built.
for (const widget of document.querySelectorAll(".widget")) {
  const slider = widget.querySelector("input");
  if (!slider) continue;
  const frames = JSON.parse(widget.querySelector("script").textContent);
  const panel = widget.querySelector(".qpedu-panel");
  const show = () => {
    const [picture, words, readout] = frames[slider.value];
    panel.style.minHeight = `${panel.offsetHeight}px`; // or the page below would jump about
    widget.querySelector("img").src = picture;
    panel.innerHTML = words;
    widget.querySelector("output").textContent = readout;
    slider.setAttribute("aria-valuetext", readout);
  };
  slider.addEventListener("input", show);
  for (const button of widget.querySelectorAll("[data-by]")) {
    button.addEventListener("click", () => {
      slider.stepUp(Number(button.dataset.by));
      show();
    });
  }
  const preload = () => (widget.kept ??= frames.map(([src]) => Object.assign(new Image(), { src })));
  for (const event of ["pointerenter", "focusin"]) widget.addEventListener(event, preload);
}
