// The table as it was read, with its columns tinted by their roles.

import { call } from "../lib/api.js";
import { h, table, td, th } from "../lib/dom.js";
import { ABSENT } from "../lib/format.js";
import { paged } from "../lib/paging.js";

const PAGE = 6;
/** Enough to check a value against the file. */
const DIGITS = 10;

/**
 * @param {Dataset} dataset
 * @param {(column: string) => string} roleOf
 * @param {AbortSignal} signal
 */
export function preview(dataset, roleOf, signal) {
  const kinds = dataset.columns.map((column) => (column.kind === "number" ? "number" : ""));
  const cols = dataset.columns.map(() => h("col"));
  const tint = () => cols.forEach((col, index) => (col.className = roleOf(dataset.columns[index].name)));

  /** @param {Cell} cell */
  const text = (cell) =>
    String(typeof cell === "number" && !Number.isInteger(cell) ? +cell.toPrecision(DIGITS) : (cell ?? ABSENT));

  const pages = paged(
    PAGE,
    async (offset, signal) => {
      /** @type {RowsPage} */
      const page = await call(`datasets/${dataset.id}/rows`, { query: { offset, limit: PAGE }, signal });
      const headers = page.columns.map((name, index) => th(name, kinds[index]));
      const rows = page.rows.map((row) =>
        h(
          "tr",
          {},
          row.map((cell, index) => td(text(cell), kinds[index])),
        ),
      );
      const content = table("Rows", headers, rows);
      content.classList.add("preview");
      content.firstElementChild?.prepend(h("colgroup", {}, cols));
      return { total: page.total, content };
    },
    signal,
  );
  tint();
  return { element: pages.element, tint, loaded: pages.show(0) };
}
