// Makes pictures fill a slide of jupyterlab-deck. The slide keys are in views/labextension.

const DESIGN = { width: 1280, height: 720 }; // on a larger screen, everything grows in proportion
const TALLEST = 0.78; // of the screen's height, for a picture
const SHORTEST = 0.35;
const SPARE_PIXELS = 8; // left empty, so that rounding never brings a scroll bar

// Fits pictures until the function that this returns is called. Each widget loads its own copy of
// this script, so they share one watcher through `window`: the first starts it, the last stops it.
function fitSlides() {
  const watcher = (window.qpeduSlideWatcher ??= { widgets: 0, stop: watchSlides() });
  watcher.widgets++;
  return () => {
    if (--watcher.widgets) return;
    watcher.stop();
    delete window.qpeduSlideWatcher;
  };
}

function watchSlides() {
  const slides = new MutationObserver(fitSoon);
  const mode = new MutationObserver(follow);
  let retry = null;

  function follow() {
    slides.disconnect();
    cancelAnimationFrame(retry);
    const deck = presenting() && document.querySelector(".jp-Deck");
    if (deck) slides.observe(deck, { subtree: true, childList: true, attributeFilter: ["class"] });
    else if (presenting()) retry = requestAnimationFrame(follow);
    fitSoon();
  }

  window.addEventListener("resize", fitSoon);
  mode.observe(document.body, { attributeFilter: ["data-jp-deck-mode"] });
  follow();
  return () => {
    window.removeEventListener("resize", fitSoon);
    mode.disconnect();
    slides.disconnect();
    cancelAnimationFrame(retry);
  };
}

function presenting() {
  return document.body.dataset.jpDeckMode === "presenting";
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
