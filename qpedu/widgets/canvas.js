// Shows the frames that Python draws, and reports where handles are dragged.

async function render({ model, el }) {
  const slider = model.get("slider") ? await model.widget_manager.get_model(model.get("slider")) : null;
  const position = () => slider?.get("index") ?? 0;
  el.classList.add("qpedu-canvas");
  el.innerHTML = `<img draggable="false" tabindex="0" data-lm-suppress-shortcuts="true">
    <div class="qpedu-panel mathjax_ignore" aria-live="polite"></div>`;
  const [image, panel] = el.children;
  image.alt = model.get("caption");
  image.style.maxWidth = image.style.flexBasis = `${model.get("width")}px`;
  el.classList.toggle("qpedu-wide", model.get("width") > 640);

  // Frames along the main slider are kept, so that moving it need not wait for the kernel.
  const frames = new Map();
  let version = null, shown = null, dragging = null, lastHandle = null;

  function keep(frame, png) {
    if (frame.version !== version) {
      frames.forEach((old) => URL.revokeObjectURL(old.url));
      frames.clear();
      version = frame.version;
    }
    if (!frames.has(frame.index)) {
      const url = URL.createObjectURL(new Blob([png], { type: "image/png" }));
      frames.set(frame.index, { ...frame, url });
    }
    return frames.get(frame.index);
  }

  function show(frame) {
    if (!frame || frame === shown) return;
    shown = frame;
    image.src = frame.url;
    panel.innerHTML = frame.html;
    image.dataset.handles = JSON.stringify(frame.handles);
    image.style.touchAction = Object.keys(frame.handles).length ? "none" : "auto";
  }

  function arrived() {
    const frame = model.get("frame"), fresh = frame.version !== version;
    const kept = keep(frame, frame.png);
    show((!fresh && frames.get(position())) || kept);
    send();
  }

  // One message is in flight at a time. Of a handle's waiting moves, only the newest is kept.
  const waiting = new Map();
  let busy = false, idle = null, watched = false;

  function send() {
    if (busy) return;
    clearTimeout(idle);
    const [next] = waiting;
    if (next) {
      waiting.delete(next[0]);
      busy = true;
      model.send({ drag: next[0], to: next[1] });
    } else if (watched && !dragging) {
      idle = setTimeout(drawAhead, 120);
    }
  }

  function drawAhead() {
    const here = position(), count = model.get("frame").count;
    if (!frames.has(here)) return; // the frame that someone is waiting for goes first
    for (let away = 1; away <= 40 && !busy; away++) {
      const index = [here + away, here - away].find((i) => i >= 0 && i < count && !frames.has(i));
      if (index !== undefined) {
        busy = true;
        model.send({ want: index });
      }
    }
  }

  function answered(message, buffers) {
    if (message.frame?.version === version) keep(message.frame, buffers[0]);
    if (message.failed) watched = false;
    busy = false;
    send();
  }

  function fraction(event) {
    const box = image.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }

  function nearest(event) {
    const box = image.getBoundingClientRect(), [x, y] = fraction(event);
    const distances = Object.entries(shown?.handles ?? {}).map(([name, at]) => [
      Math.hypot((at[0] - x) * box.width, (at[1] - y) * box.height), name,
    ]);
    const [best] = distances.sort((a, b) => a[0] - b[0]);
    return best && (best[0] < 26 || distances.length === 1) ? best[1] : null;
  }

  function move(name, to) {
    waiting.set(name, to);
    send();
  }

  image.onpointerdown = (event) => {
    if (event.button !== 0 || !(dragging = nearest(event))) return;
    lastHandle = dragging;
    image.setPointerCapture(event.pointerId);
    move(dragging, fraction(event));
  };
  image.onpointermove = (event) => {
    if (dragging) move(dragging, fraction(event));
    image.style.cursor = dragging ? "grabbing" : nearest(event) ? "grab" : "default";
  };
  image.onpointerup = image.onpointercancel = () => {
    dragging = null;
    send();
  };
  image.onkeydown = (event) => {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const name = lastHandle ?? Object.keys(shown.handles)[0], at = shown.handles[name];
    if (!way || !at) return;
    event.preventDefault();
    move(name, [at[0] + 0.025 * way[0], at[1] + 0.025 * way[1]]);
  };
  panel.onclick = ({ target }) => {
    if (!target.classList.contains("qpedu-copy")) return;
    getSelection().selectAllChildren(target.nextElementSibling);
    navigator.clipboard?.writeText(target.nextElementSibling.textContent).then(() => {
      target.textContent = "Copied";
    });
  };

  function slid() {
    if (dragging || waiting.size) return;
    show(frames.get(position()));
    watched = true;
    send();
  }

  model.on("change:frame", arrived);
  model.on("msg:custom", answered);
  slider?.on("change:index", slid);
  arrived();
  return () => {
    slider?.off("change:index", slid);
    clearTimeout(idle);
    frames.forEach((frame) => URL.revokeObjectURL(frame.url));
  };
}

export default { render };
