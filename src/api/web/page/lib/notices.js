// Errors, warnings and states, shown the same way everywhere.

import { ApiError, isAbort } from "./api.js";
import { button, fill, h } from "./dom.js";
import { sentence, words } from "./format.js";
import { inPageWords } from "./wording.js";

/** @param {unknown} error */
export function problemNotice(error) {
  const { detail, errors = [] } =
    error instanceof ApiError ? error.problem : { detail: /** @type {Error} */ (error).message };
  const places = errors
    .filter((place) => !detail.includes(place.message))
    .map(({ file, line, column, message }) => {
      const where = [file, line && `line ${line}`, column].filter(Boolean).join(", ");
      return h("li", {}, where && `${sentence(where)}: `, inPageWords(message));
    });
  return h(
    "div",
    { class: "notice error", role: "alert" },
    inPageWords(detail),
    places.length > 0 && h("ul", {}, places),
  );
}

/**
 * @param {Warning} warning
 * @param {Child} [action] What can be done about it.
 */
export const warningNotice = ({ message }, action) =>
  h("div", { class: "notice" }, h("p", {}, inPageWords(message)), action && h("div", { class: "actions" }, action));

/** @param {string} state A job's status, or a unit's status or class. */
export const badge = (state) => h("span", { class: `badge ${state}` }, words(state));

/**
 * Does some work, and shows in `slot` why it failed if it does.
 * @param {Element} slot
 * @param {() => Promise<unknown>} work
 */
export async function attempt(slot, work) {
  fill(slot);
  try {
    await work();
  } catch (error) {
    if (!isAbort(error)) fill(slot, problemNotice(error));
  }
}

/**
 * A button that is busy until its work is done. It is not disabled, which would lose the keyboard's place.
 * @param {string} label
 * @param {Element} slot For an error.
 * @param {() => Promise<unknown>} work
 * @param {string} [kind]
 */
export function actionButton(label, slot, work, kind) {
  const element = button(label, () => whileBusy(element, () => attempt(slot, work)), kind);
  return element;
}

/**
 * @param {Element} element
 * @param {() => Promise<unknown>} work Skipped if the element is busy already.
 */
export async function whileBusy(element, work) {
  if (element.ariaBusy) return;
  element.ariaBusy = "true";
  await work().finally(() => (element.ariaBusy = null));
}
