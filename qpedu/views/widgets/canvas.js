// Carries requests to the kernel and frames back. explorer.py joins the other scripts to this one.

const AHEAD = 40; // how many positions either side of the slider are drawn before they are wanted
const IDLE_MILLISECONDS = 120; // of quiet, before drawing ahead
const WIDE = 640; // pixels: a wider picture has its panel underneath

// One message is in flight at a time, so that a slow kernel never falls behind the pointer.
class Requests {
  constructor(model) {
    this.model = model;
    this.waiting = [];
    this.busy = false;
  }

  get idle() {
    return !this.busy && !this.waiting.length;
  }

  add(request) {
    const joined = join(this.waiting.at(-1) ?? {}, request);
    if (joined) this.waiting.pop();
    this.waiting.push(joined ?? request);
    this.send();
  }

  answered() {
    this.busy = false;
    this.send();
  }

  send() {
    if (this.busy || !this.waiting.length) return;
    this.busy = true;
    this.model.send(this.waiting.shift());
  }
}

// One request that does the work of two in a row, if there is one.
function join(first, second) {
  const sum = (a, b) => [a[0] + b[0], a[1] + b[1]];
  if (first.drag && first.drag === second.drag) return second;
  if (first.turn && second.turn) return { turn: sum(first.turn, second.turn) };
  if (first.pan && second.pan) return { ...second, pan: sum(first.pan, second.pan) };
  if (first.zoom && second.zoom) return { ...second, zoom: first.zoom * second.zoom };
  return null;
}

async function render({ model, el }) {
  const sliderId = model.get("slider");
  const slider = sliderId ? await model.widget_manager.get_model(sliderId) : null;
  const position = () => slider?.get("index") ?? 0;

  const view = new PictureView(el, model.get("caption"));
  const requests = new Requests(model);
  const gestures = new Gestures(view, (request) => requests.add(request), released);
  el.style.setProperty("--qpedu-width", `${model.get("width")}px`);
  el.classList.toggle("qpedu-wide", model.get("width") > WIDE);

  // Frames along the main slider are kept, so that moving it need not wait for the kernel.
  const frames = new Map();
  let version = null;
  let watched = false; // whether the slider has been moved, which makes drawing ahead worthwhile
  let timer = null;

  function keep(frame, backdrop) {
    if (!frames.has(frame.index)) frames.set(frame.index, { ...frame, backdrop });
    return frames.get(frame.index);
  }

  function show(frame) {
    if (!frame || frame === view.frame) return;
    view.show(frame, { glide: frame.version === view.frame?.version });
    gestures.update();
    view.picture.dataset.frame = `${frame.version}.${frame.index}`;
  }

  function arrived() {
    const frame = model.get("frame");
    const sameRun = frame.version === version;
    if (!sameRun) frames.clear();
    version = frame.version;
    const kept = keep(frame, model.get("backdrop"));
    show((sameRun && frames.get(position())) || kept);
    settle();
  }

  function answered(message) {
    if (message.frame?.version === version) {
      keep(message.frame, message.backdrop ?? model.get("backdrop"));
    }
    if (message.failed) watched = false;
    requests.answered();
    settle();
  }

  function slid() {
    if (gestures.grip || view.held) return; // the kernel moved it, to the end of a new run
    show(frames.get(position()));
    watched = true;
    settle();
  }

  function released(handle) {
    if (handle) requests.add({ released: handle });
    settle();
  }

  // Once the kernel has caught up, the ring goes to where it says that the handle is.
  function settle() {
    clearTimeout(timer);
    if (!requests.idle || gestures.grip) return;
    if (view.held) view.letGo();
    if (watched) timer = setTimeout(drawAhead, IDLE_MILLISECONDS);
  }

  function drawAhead() {
    const here = position();
    if (!requests.idle || !frames.has(here)) return; // what someone is waiting for goes first
    const missing = (index) => index >= 0 && index < view.frame.count && !frames.has(index);
    for (let away = 1; away <= AHEAD; away++) {
      const index = [here + away, here - away].find(missing);
      if (index !== undefined) return requests.add({ want: index });
    }
  }

  // ipywidgets marks a widget like this when its kernel restarts, but not when it is shut down.
  function orphaned() {
    el.closest(".qpedu-explorer")?.classList.add("jupyter-widgets-disconnected");
  }

  const kernel = model.widget_manager.kernel;
  kernel?.disposed?.connect(orphaned);
  model.on("change:frame", arrived);
  model.on("msg:custom", answered);
  slider?.on("change:index", slid);
  arrived();
  const stopFitting = fitSlides();
  const stopSharing = shareKeys(el);
  return () => {
    stopFitting();
    stopSharing();
    kernel?.disposed?.disconnect(orphaned);
    slider?.off("change:index", slid);
    clearTimeout(timer);
  };
}

export default { render };
