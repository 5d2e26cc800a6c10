// Shows the frames that views/svg_frames.py draws: their layers, the handles' rings, and the panel.
// It needs only a browser, picture.css and canvas.css, so the exported site can use it too.

const GLIDE_MILLISECONDS = 350;

class PictureView {
  // Fills `element` with the picture and the panel beside it.
  constructor(element, caption) {
    element.classList.add("qpedu-canvas", "mathjax_ignore");
    element.innerHTML = `
      <div class="qpedu-picture" role="img" tabindex="0">
        <div class="qpedu-backdrop"></div>
        <div class="qpedu-layer"></div>
        <div class="qpedu-rings"></div>
      </div>
      <div class="qpedu-panel" aria-live="polite"></div>`;
    this.element = element;
    [this.picture, this.panel] = element.children;
    [this.backdrop, this.layer, this.rings] = this.picture.children;
    this.picture.setAttribute("aria-label", caption);
    this.frame = null;
    this.held = null; // the handle that the pointer has, and where: { name, at }
    this.lit = null; // the number of the constraint under the pointer

    element.addEventListener("pointerover", ({ target }) => {
      this.light(target.closest("[data-constraint]")?.dataset.constraint ?? null);
    });
    element.addEventListener("pointerleave", () => this.light(null));
    this.panel.addEventListener("click", ({ target }) => copyCode(target));
  }

  // `frame` is SvgFrame.as_json() and its `backdrop`. With `glide`, the point slides into place.
  show(frame, { glide = false } = {}) {
    const old = this.frame;
    const from = glide ? this.points().map(middle) : [];
    this.frame = frame;
    if (frame.key !== old?.key) {
      this.backdrop.innerHTML = frame.backdrop;
      const { width, height } = this.backdrop.firstChild.viewBox.baseVal;
      this.element.style.setProperty("--qpedu-aspect", width / height);
    }
    this.layer.innerHTML = frame.layer;
    if (frame.html !== old?.html) this.panel.innerHTML = frame.html;
    this.picture.dataset.handles = JSON.stringify(frame.handles);
    this.placeRings();
    this.light(this.lit);
    this.glideFrom(from);
  }

  // Puts a handle's ring at a place at once, ahead of the frame that will follow.
  hold(name, [x, y]) {
    const [left, top, right, bottom] = this.frame.box;
    this.held = { name, at: [clamp(x, left, right), clamp(y, top, bottom)] };
    this.placeRings();
  }

  letGo() {
    this.held = null;
    this.placeRings();
  }

  // The handles that have not been zoomed or panned out of sight, as [name, place].
  handlesInView() {
    const [left, top, right, bottom] = this.frame.box;
    const slack = 0.005; // a handle may sit on the very edge
    const inView = ([x, y]) =>
      x > left - slack && x < right + slack && y > top - slack && y < bottom + slack;
    return Object.entries(this.frame.handles).filter(([, at]) => inView(at));
  }

  placeRings() {
    const rings = this.handlesInView().map(([name, at]) => {
      const [x, y] = this.held?.name === name ? this.held.at : at;
      const ring = document.createElement("div");
      ring.dataset.handle = name;
      ring.style.left = `${100 * x}%`;
      ring.style.top = `${100 * y}%`;
      ring.style.width = `${100 * this.frame.rings[name]}%`;
      return ring;
    });
    this.rings.replaceChildren(...rings);
  }

  // Lights a constraint in the picture and its row in the table.
  light(number) {
    this.lit = number;
    for (const part of this.element.querySelectorAll("[data-constraint]")) {
      part.classList.toggle("qpedu-lit", part.dataset.constraint === number);
    }
  }

  points() {
    return [...this.layer.querySelectorAll("[data-point]")];
  }

  glideFrom(places) {
    if (!places.length || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    const points = this.points();
    if (points.length !== places.length) return;
    const unitsPerPixel = this.layer.firstChild.viewBox.baseVal.width / this.picture.clientWidth;
    points.forEach((point, k) => {
      const here = middle(point);
      const [x, y] = places[k].map((there, axis) => (there - here[axis]) * unitsPerPixel);
      const timing = { duration: GLIDE_MILLISECONDS, easing: "ease-out" };
      point.animate({ translate: [`${x}px ${y}px`, "0px 0px"] }, timing);
    });
  }
}

// Where an element is on the picture now, in pixels, even if it is part way through a glide.
function middle(element) {
  const box = element.getBoundingClientRect();
  const picture = element.closest(".qpedu-picture").getBoundingClientRect();
  return [box.x + box.width / 2 - picture.x, box.y + box.height / 2 - picture.y];
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

async function copyCode(button) {
  if (!button.classList.contains("qpedu-copy")) return;
  const code = button.nextElementSibling;
  getSelection().selectAllChildren(code);
  if (!navigator.clipboard) return;
  await navigator.clipboard.writeText(code.textContent);
  button.textContent = "Copied";
}
