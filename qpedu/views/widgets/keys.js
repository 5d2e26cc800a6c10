// Shares the keyboard between a widget's controls and Jupyter, which would take the arrows to change
// the cell and a menu's letters to add new ones. Notebook 7 does so before a control has seen the
// key. So a control is marked for Jupyter to pass over, and hands on the keys that are not its own.

const SUPPRESS = "data-lm-suppress-shortcuts";
const PRESSED = "button, [type=checkbox]";
const STEERED = ".noUi-handle, .qpedu-picture";
const STEERING_KEYS = /^(Arrow\w+|Home|End|[-+=0])$/;
const PAGE_KEYS = /^Page(Up|Down)$/;

// Listens on the widget that holds `canvas`, until the function that this returns is called.
function shareKeys(canvas) {
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  function listen() {
    if (listening.signal.aborted) return;
    const widget = canvas.closest(".qpedu-explorer") ?? (canvas.isConnected && canvas);
    if (!widget) return requestAnimationFrame(listen); // a canvas is drawn before it is placed
    widget.addEventListener("focusin", markControl, options);
    widget.addEventListener("keydown", routeKey, options);
  }
  listen();
  return () => listening.abort();
}

function markControl({ target }) {
  if (target.matches(`${PRESSED}, ${STEERED}, select`)) target.setAttribute(SUPPRESS, "");
}

function routeKey(event) {
  const { target: control, key } = event;
  if (!control.hasAttribute(SUPPRESS)) return;
  const plain = !(event.shiftKey || event.ctrlKey || event.metaKey || event.altKey);
  if (control.matches(STEERED) && STEERING_KEYS.test(key)) return;
  if (control.matches("select") && plain && key !== " " && !PAGE_KEYS.test(key)) return;
  // On a slide Space moves on, so Enter has to press a tick box too.
  const pressed = control.matches(PRESSED) && plain && key === "Enter";
  if (pressed) control.click();
  if (pressed || offerToJupyter(event)) {
    event.preventDefault();
    event.stopPropagation();
  }
}

// Sends the key again without the mark, and says whether a shortcut took it.
function offerToJupyter(event) {
  const control = event.target;
  // A slider would use a page key before JupyterLab saw it.
  const receiver = PAGE_KEYS.test(event.key) ? control.parentElement : control;
  control.removeAttribute(SUPPRESS);
  const taken = !receiver.dispatchEvent(new KeyboardEvent("keydown", event));
  control.setAttribute(SUPPRESS, "");
  return taken;
}
