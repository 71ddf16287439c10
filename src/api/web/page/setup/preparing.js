// Preparing a table, one step at a time.
//
// A dataset never changes, so each step derives a new one, and the page moves on to it. `?back=` lists those before it,
// which is how a step is undone.

import { call, request } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { counted, datasetName } from "../lib/format.js";
import { actionButton, attempt, whileBusy } from "../lib/notices.js";
import { combineChoice } from "./files.js";
import { inheritedLabels, store } from "./reading.js";
import { STEPS } from "./steps.js";

/**
 * @param {import("./opening.js").Opened} opened
 * @param {boolean} isOwn Whether the dataset is the user's.
 * @param {import("./steps.js").ValuesIn} valuesIn
 * @param {AbortSignal} signal
 */
export function preparingControls({ draft, carryTo }, isOwn, valuesIn, signal) {
  const { dataset } = draft;
  const [form, errors] = [h("div"), h("div")];
  const earlier = new URLSearchParams(location.hash.split("?")[1]).getAll("back");

  /**
   * @param {string} id
   * @param {string[]} back
   * @param {number} [row] To be shown there.
   */
  const addressOf = (id, back, row) =>
    carryTo(id, [...back.map((one) => ["back", one]), ...(row ? [["row", String(row)]] : [])]);

  /**
   * @param {Settings} options
   * @param {number} [row]
   */
  async function derive(options, row) {
    const { shared, tags } = await inheritedLabels(dataset, isOwn, signal);
    const json = { from: [dataset.id], shared, tags, ...options };
    const { id } = await call("datasets/derive", { method: "POST", json, signal });
    location.hash = addressOf(id, [...earlier, dataset.id], row);
  }

  async function undo() {
    // The service keeps a table that a job has used.
    if (isOwn) await request(`datasets/${dataset.id}`, { method: "DELETE" }).catch(() => {});
    location.replace(addressOf(earlier[earlier.length - 1], earlier.slice(0, -1)));
  }

  /** @param {import("./steps.js").Step} step */
  function open(step) {
    const { fields, action, options } = step.form(draft, valuesIn);
    const apply = h("button", { class: "button small primary" }, action);
    /** @param {SubmitEvent} event */
    const submit = (event) => {
      event.preventDefault();
      whileBusy(apply, () => attempt(errors, () => derive(options())));
    };
    const actions = h(
      "div",
      { class: "actions" },
      apply,
      button("Cancel", () => [form, errors].forEach((slot) => fill(slot)), "small"),
    );
    fill(errors);
    fill(
      form,
      h("form", { class: "inset", "aria-label": step.label, submit }, h("div", { class: "fields" }, fields), actions),
    );
    (form.querySelector("select") ?? form.querySelector("input"))?.focus();
  }

  /** @param {File} file */
  async function addFile(file) {
    const { dataset: other } = await store([file], {}, errors, signal);
    if (!other) return;
    /** @param {Query} options */
    const combine = (options) => attempt(errors, () => derive({ ...options, from: [dataset.id, other.id] }));
    fill(form, combineChoice(`${datasetName(dataset)} and ${file.name}`, combine));
  }

  const chooser = h("input", {
    type: "file",
    class: "unseen",
    change: ({ target }) => target.files[0] && addFile(target.files[0]),
  });
  const taken = dataset.prepared.map(({ description, rows }) =>
    h("li", {}, description, " ", h("small", {}, counted(rows, "row"))),
  );
  const actions = [
    STEPS.map((step) => button(step.label, () => open(step), "small")),
    h("label", { class: "button small" }, chooser, "Add a file"),
    earlier.length > 0 && actionButton("Undo the last step", errors, undo, "small"),
  ];
  return {
    steps: taken.length > 0 && h("ol", { class: "steps", "aria-label": "Steps" }, taken),
    controls: [h("div", { class: "actions preparing" }, actions), form, errors],
    derive,
    /** @type {typeof derive} The same, with its refusal shown beside the table. */
    tryStep: (options, row) => attempt(errors, () => derive(options, row)),
  };
}
