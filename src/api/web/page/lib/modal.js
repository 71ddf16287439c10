// A question or a short form over the page, which is answered before anything else is done.

import { button, h } from "./dom.js";
import { attempt, whileBusy } from "./notices.js";

/**
 * @param {string} title
 * @param {Child} content
 * @param {{ label: string, kind?: string, work: () => Promise<unknown> } | undefined} action
 *   Without one, the dialog only informs. If the work fails, the dialog stays and says why.
 * @param {AbortSignal} signal The dialog goes with its view.
 * @returns {Promise<void>} Settles when it has closed.
 */
export function modal(title, content, action, signal) {
  if (signal.aborted) return Promise.resolve();
  const errors = h("div");
  const accept = action && h("button", { class: `button ${action.kind ?? "primary"}` }, action.label);
  // This comes first, so that a question starts with the keyboard on the answer that does nothing.
  const dismiss = button(action ? "Cancel" : "Close", () => dialog.close());

  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    if (action && accept) whileBusy(accept, () => attempt(errors, () => action.work().then(() => dialog.close())));
  }

  const actions = h("div", { class: "actions" }, dismiss, accept);
  const form = h("form", { submit }, h("h2", {}, title), content, errors, actions);
  const dialog = h("dialog", { class: "question", "aria-label": title }, form);
  const remove = () => dialog.close();
  signal.addEventListener("abort", remove);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      signal.removeEventListener("abort", remove);
      dialog.remove();
      resolve();
    });
  });
}
