// Turns the pointer, the keys and the zoom buttons on a PictureView into requests:
//   { drag: name, to }   { turn: by }   { pan: by, at }   { zoom: factor, at }   { reset: true }
// Places and moves are fractions of the picture. Like picture.js, it needs only a browser.

const REACH = 0.05; // how near to a handle a press takes it, as a fraction of the picture's height
const NUDGE = 0.025; // how far an arrow key moves a handle, or turns a solid
const PAN_STEP = 0.1;
const ZOOM_STEP = 2;
const WHEEL_DOUBLING = 100; // the pixels of scrolling that double the size
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS = {
  "+": { zoom: ZOOM_STEP },
  "=": { zoom: ZOOM_STEP },
  "-": { zoom: 1 / ZOOM_STEP },
  0: { reset: true },
};
const TOOLS = [
  ["+", "Zoom in", { zoom: ZOOM_STEP }],
  ["−", "Zoom out", { zoom: 1 / ZOOM_STEP }],
  ["←", "Look left", { pan: [PAN_STEP, 0] }],
  ["→", "Look right", { pan: [-PAN_STEP, 0] }],
  ["↑", "Look up", { pan: [0, PAN_STEP] }],
  ["↓", "Look down", { pan: [0, -PAN_STEP] }],
  ["↺", "Reset the view", { reset: true }],
];

class Gestures {
  // `ask` is given each request, and `released` is called when a drag ends, with its handle if any.
  // A frame says what else it allows than dragging, by `zoomable` and `turnable`.
  constructor(view, ask, released = () => {}) {
    this.view = view;
    this.ask = ask;
    this.released = released;
    this.pointers = new Map(); // where each pointer that is down was last seen
    this.grip = null; // what the drag moves: { handle }, { turn } or { pan, at }
    this.lastHandle = null;
    this.tools = this.makeTools();

    const { picture } = view;
    picture.after(this.tools);
    picture.addEventListener("pointerdown", (event) => this.press(event));
    picture.addEventListener("pointermove", (event) => this.move(event));
    picture.addEventListener("pointerup", (event) => this.lift(event));
    picture.addEventListener("pointercancel", (event) => this.lift(event));
    picture.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    picture.addEventListener("keydown", (event) => this.key(event));
  }

  // Call this after each new frame, to offer only what it allows.
  update() {
    const { zoomable, turnable, zoomed, handles } = this.view.frame;
    TOOLS.forEach(([, , request], k) => {
      this.tools.children[k].hidden = !(zoomable || (turnable && request.reset));
    });
    const draggable = turnable || zoomed || Object.keys(handles).length;
    this.view.picture.style.touchAction = draggable ? "none" : "pan-y";
  }

  makeTools() {
    const tools = document.createElement("div");
    tools.className = "qpedu-tools";
    for (const [sign, name, request] of TOOLS) {
      const button = document.createElement("button");
      button.textContent = sign;
      button.title = name;
      button.hidden = true;
      button.setAttribute("aria-label", name);
      button.addEventListener("click", () => this.ask(request));
      tools.append(button);
    }
    return tools;
  }

  place(event) {
    const box = this.view.picture.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }

  // As a fraction of the picture's height.
  distance([x0, y0], [x1, y1]) {
    const { clientWidth, clientHeight } = this.view.picture;
    return Math.hypot(((x1 - x0) * clientWidth) / clientHeight, y1 - y0);
  }

  // What a press here would take hold of.
  gripAt(event) {
    const { zoomable, turnable, zoomed } = this.view.frame;
    const at = this.place(event);
    if (event.shiftKey && zoomable) return { pan: true, at };
    const handles = this.view.handlesInView();
    handles.sort((a, b) => this.distance(a[1], at) - this.distance(b[1], at));
    if (handles.length && this.distance(handles[0][1], at) < REACH) return { handle: handles[0][0] };
    if (turnable) return { turn: true };
    if (handles.length === 1 && !zoomed) return { handle: handles[0][0] }; // it jumps to the press
    return zoomable && zoomed ? { pan: true, at } : null;
  }

  press(event) {
    if (event.button !== 0) return;
    this.pointers.set(event.pointerId, this.place(event));
    this.grip = this.pointers.size === 1 ? this.gripAt(event) : null;
    this.view.picture.setPointerCapture(event.pointerId);
    this.view.picture.focus({ preventScroll: true });
    // A finger may be the first of a pinch, so it moves nothing until it moves itself.
    if (this.grip?.handle && event.pointerType !== "touch") this.drag(this.place(event));
  }

  move(event) {
    const from = this.pointers.get(event.pointerId);
    const to = this.place(event);
    if (!from) {
      this.view.picture.style.cursor = this.gripAt(event) ? "grab" : "default";
      return;
    }
    this.pointers.set(event.pointerId, to);
    const by = [to[0] - from[0], to[1] - from[1]];
    if (this.pointers.size === 2) this.pinch(event.pointerId, from, to);
    else if (this.grip?.handle) this.drag(to);
    else if (this.grip?.turn) this.ask({ turn: by });
    else if (this.grip?.pan) this.ask({ pan: by, at: this.grip.at });
  }

  lift(event) {
    if (!this.pointers.delete(event.pointerId)) return;
    const tapped = event.type === "pointerup" && event.pointerType === "touch";
    if (tapped && this.grip?.handle) this.drag(this.place(event));
    const handle = this.grip?.handle;
    this.grip = null;
    this.released(handle);
  }

  drag(to) {
    this.lastHandle = this.grip.handle;
    this.view.hold(this.grip.handle, to);
    this.ask({ drag: this.grip.handle, to });
  }

  pinch(moved, from, to) {
    const [, other] = [...this.pointers].find(([id]) => id !== moved);
    const factor = this.distance(other, to) / this.distance(other, from);
    if (this.view.frame.zoomable && factor > 0 && factor < Infinity) {
      this.ask({ zoom: factor, at: other });
    }
  }

  // The plain wheel is left to scroll the page. A pinch on a touchpad arrives as Ctrl and wheel.
  wheel(event) {
    if (!(event.ctrlKey || event.metaKey) || !this.view.frame.zoomable) return;
    event.preventDefault();
    const doublings = clamp(-event.deltaY / WHEEL_DOUBLING, -2, 2);
    this.ask({ zoom: 2 ** doublings, at: this.place(event) });
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const way = ARROWS[event.key];
    const request = way ? this.arrow(way, event.shiftKey) : ZOOM_KEYS[event.key];
    if (!request) return;
    event.preventDefault();
    event.stopPropagation();
    if (this.view.frame.zoomable || !(request.zoom || request.pan)) this.ask(request);
  }

  arrow([x, y], shifted) {
    const handles = this.view.handlesInView();
    const handle = handles.find(([name]) => name === this.lastHandle) ?? handles[0];
    if (!shifted && this.view.frame.turnable) return { turn: [NUDGE * x, NUDGE * y] };
    if (shifted || !handle) return { pan: [-PAN_STEP * x, -PAN_STEP * y] };
    const [name, shown] = handle;
    const at = this.view.held?.name === name ? this.view.held.at : shown;
    this.view.hold(name, [at[0] + NUDGE * x, at[1] + NUDGE * y]);
    return { drag: name, to: this.view.held.at };
  }
}
