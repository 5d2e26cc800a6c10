// Presenting with jupyterlab-deck: keys that go from slide to slide, and pictures that fill one.

const DESIGN = { width: 1280, height: 720 }; // on a larger screen, everything grows in proportion
const TALLEST = 0.78; // of the screen's height, for a picture
const SHORTEST = 0.35;
const SPARE_PIXELS = 8; // left empty, so that rounding never brings a scroll bar

// Every widget loads this script, and the first one sets it going for all.
function watchPage() {
  if (window.qpeduWatching) return;
  window.qpeduWatching = true;
  window.addEventListener("keydown", pressControl, true);
  window.addEventListener("keydown", chooseInMenu, true);
  window.addEventListener("keydown", changeSlide, true);
  window.addEventListener("resize", fitSoon);
  const changes = new MutationObserver(fitSoon);
  const watchSlides = () => {
    changes.disconnect();
    const deck = presenting() && document.querySelector(".jp-Deck");
    if (deck) changes.observe(deck, { subtree: true, childList: true, attributeFilter: ["class"] });
    else if (presenting()) requestAnimationFrame(watchSlides);
    fitSoon();
  };
  new MutationObserver(watchSlides).observe(document.body, {
    attributeFilter: ["data-jp-deck-mode"],
  });
  watchSlides();
}

function presenting() {
  return document.body.dataset.jpDeckMode === "presenting";
}

function modified(event) {
  return event.ctrlKey || event.metaKey || event.altKey;
}

function claim(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}

// JupyterLab would take Enter to edit the cell. On a slide it is the only key that presses.
function pressControl(event) {
  if (event.key !== "Enter" || event.shiftKey || modified(event)) return;
  if (!event.target.matches?.(".qpedu-explorer :is(button, [type=checkbox])")) return;
  claim(event);
  event.target.click();
}

// It would also take a menu's arrows and letters, to change the cell and to add new ones.
function chooseInMenu(event) {
  const plain = !event.shiftKey && !modified(event);
  if (plain && event.target.matches?.(".qpedu-explorer select")) event.stopPropagation();
}

// The deck's own keys need the notebook itself to have the focus, which JupyterLab gives to a cell.
function changeSlide(event) {
  if (!presenting() || modified(event) || event.target.closest?.(".jp-Dialog")) return;
  const cells = [...document.querySelectorAll(".jp-Deck .jp-Cell")];
  const space = event.key === " " && !event.target.matches?.(":read-write");
  if (!cells.length || !(space || event.key === "PageDown" || event.key === "PageUp")) return;
  claim(event);
  const back = event.key === "PageUp" || (space && event.shiftKey);
  advance(back ? cells.reverse() : cells);
}

// The deck shows the slide of the active cell. So activate the next cells until the slide changes.
function advance(cells) {
  const shown = () => cells.map((cell) => cell.matches(".jp-deck-mod-visible"));
  const before = shown();
  for (const cell of cells.slice(before.indexOf(true) + 1)) {
    cell.dispatchEvent(new FocusEvent("focusin", { bubbles: true }));
    if (String(shown()) !== String(before)) {
      const visible = document.querySelectorAll(".jp-Deck .jp-deck-mod-visible");
      [...visible].at(-1).focus({ preventScroll: true }); // so that Tab goes to this slide's widget
      return;
    }
  }
}

let fitting = null;
let fitted = {}; // the slide and the screen that the pictures' sizes were last chosen for

function fitSoon() {
  fitting ??= requestAnimationFrame(() => {
    fitting = null;
    if (presenting()) fit();
    else fitted = {};
  });
}

// Gives the slide's pictures the height that its words leave. While one slide is shown they
// only ever shrink, or they would jump about as the words beside them changed.
function fit() {
  const cells = [...document.querySelectorAll(".jp-Deck .jp-deck-mod-onscreen")];
  const pictures = cells
    .flatMap((cell) => [...cell.querySelectorAll(".qpedu-picture, .qpedu-drawn")])
    .filter((picture) => picture.clientHeight); // a live widget's still picture is hidden
  const resize = (picture, height) =>
    picture.parentElement.style.setProperty("--qpedu-height", `${height}px`);

  const now = { cell: cells[0], picture: pictures[0], screen: `${innerWidth} ${innerHeight}` };
  if (Object.keys(now).some((name) => now[name] !== fitted[name])) {
    const scale = Math.max(1, Math.min(innerWidth / DESIGN.width, innerHeight / DESIGN.height));
    document.body.style.setProperty("--qpedu-slide-scale", scale);
    pictures.forEach((picture) => resize(picture, TALLEST * innerHeight));
    fitted = now;
  }
  if (!pictures.length) return;
  const top = cells[0].getBoundingClientRect().top;
  const bottom = cells.at(-1).getBoundingClientRect().bottom;
  const excess = bottom - top + SPARE_PIXELS - innerHeight;
  if (excess < 1) return;
  for (const picture of pictures) {
    const height = picture.clientHeight - excess / pictures.length;
    resize(picture, Math.max(height, SHORTEST * innerHeight));
  }
}
