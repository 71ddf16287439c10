// The ways past a refusal that blames a cell or the end of the table.

import { call } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { actionButton } from "../lib/notices.js";

/**
 * @typedef {object} Means
 * @property {import("./draft.js").Draft} draft
 * @property {(row: number, column: string) => unknown} edit Opens a cell of the table.
 * @property {(options: Settings) => Promise<unknown>} derive
 * @property {(line: number) => unknown} endAt
 * @property {(change: () => void) => void} apply Changes the draft, and shows that in the form.
 */

/**
 * @param {Problem} problem
 * @param {Means} means
 */
export async function remedies({ code, detail, errors = [] }, { draft, edit, derive, endAt, apply }) {
  const { dataset } = draft;
  const { row, column } = errors.find((place) => place.row) ?? {};
  if (!row || !column || detail.startsWith("In the reference")) return undefined;
  /** @type {RowsPage} */
  const { columns, rows } = await call(`datasets/${dataset.id}/rows`, { query: { offset: row - 1, limit: 1 } });
  /** @param {string} name */
  const cellIn = (name) => rows[0][columns.indexOf(name)];
  const [word, unit] = [String(cellIn(column)), String(cellIn(draft.settings().id ?? dataset.id_column) ?? row)];
  const last = errors.some(({ field }) => field === "last_row") && dataset.read_as.suggested_last_row;

  const slot = h("div");
  const takeAsMissing = () => {
    draft.enter("missing", "skip");
    return derive({ missing_words: [`"${word.replaceAll('"', '""')}"`] });
  };
  const leaveOut = () => apply(() => draft.enter("exclude", [...(draft.settings().exclude ?? []), unit]));
  const ways = [
    last ? button(`End the table at line ${last}`, () => endAt(last), "small primary") : undefined,
    button("Correct the cell", () => edit(row, column), "small"),
    code === "not_a_number" && actionButton(`Take “${word}” as no value`, slot, takeAsMissing, "small"),
    button(`Leave out ${unit}`, leaveOut, "small"),
  ];
  return [h("div", { class: "actions remedies" }, ways), slot];
}
