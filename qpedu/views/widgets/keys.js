// Notebook 7 looks for its shortcuts before a control has seen the key, and would take the arrows
// to change the cell. It passes over a marked element. So a slider or a picture is marked while
// one of its own keys is pressed, and Shift+Enter and the other shortcuts still work.

const OWN_KEYS = /^(Arrow\w+|Home|End|[-+=0])$/;

function keepOwnKeys({ key, target }) {
  if (!target.matches?.(".qpedu-explorer :is(.noUi-handle, .qpedu-picture)")) return;
  target.toggleAttribute("data-lm-suppress-shortcuts", OWN_KEYS.test(key));
}

if (!window.qpeduKeepsKeys) window.addEventListener("keydown", keepOwnKeys, true);
window.qpeduKeepsKeys = true;
