// Any of a job's tables. The service makes, sorts and pages each one, so a saved table is the one on screen.

import { call, download } from "../lib/api.js";
import { catalogue } from "../lib/catalogue.js";
import { dropDown, fold, h, sortHeader, table, td, th } from "../lib/dom.js";
import { ABSENT, change, number, percent, probability, score } from "../lib/format.js";
import { actionButton } from "../lib/notices.js";
import { paged } from "../lib/paging.js";

/** @typedef {import("./result.js").Result} Result */

const FOLDED_PAGE = 15;
/** @type {[label: string, format: string][]} */
const FORMATS = [
  ["CSV", "csv"],
  ["LaTeX", "tex"],
  ["Markdown", "md"],
];
/** @type {Partial<Record<TableColumn["kind"], (value: number) => string>>} The kinds that are not here are text. */
const NUMBERS = { number, amount: number, ratio: score, change, share: percent, probability };

/**
 * @param {Result} result
 * @param {string} name
 * @param {{ size: number, by?: string, loaded?: (page: TablePage) => unknown }} options `size` is the rows on a page.
 */
export function resultTable(result, name, { size, by, loaded }) {
  const path = `jobs/${result.job.id}/tables/${name}`;
  const label = catalogue.tables.find((it) => it.name === name)?.title ?? name;
  const errors = h("div");
  let sort = "";

  /** @param {TableColumn} column A number descends first, then ascends, and then gives way to the table's own order. */
  function header({ name, label, kind }) {
    if (!NUMBERS[kind]) return th(label, "wrap");
    const sign = sort === name ? 1 : sort === `-${name}` ? -1 : 0;
    const next = () => {
      sort = sign === 0 ? `-${name}` : sign < 0 ? name : "";
      return pages.show(0);
    };
    return sortHeader(label, sign, next, "number wrap");
  }

  /**
   * @param {TableColumn[]} columns
   * @param {TableRow} row
   * @param {boolean} [isOverall]
   */
  function line(columns, row, isOverall = false) {
    const cells = columns.map(({ name, kind }, at) => {
      const value = row[name];
      const text = typeof value === "number" ? (NUMBERS[kind] ?? number)(value) : (value ?? ABSENT);
      if (at > 0) return td(text, NUMBERS[kind] ? "number" : "wrap");
      return h("th", { scope: "row", class: "key" }, (name === "id" && !isOverall && result.linkTo?.(row)) || text);
    });
    return h("tr", { class: isOverall && "total" }, cells);
  }

  const pages = paged(
    size,
    async (offset, signal) => {
      /** @type {TablePage} */
      const page = await call(path, { query: { by, sort, offset, limit: size }, signal });
      const { title, note, columns, rows, overall, total } = page;
      loaded?.(page);
      const lines = [rows.map((row) => line(columns, row)), overall && line(columns, overall, true)];
      const content = [h("h3", {}, title), table(label, columns.map(header), lines), note && h("small", {}, note)];
      return { total, content };
    },
    result.signal,
  );

  const saves = FORMATS.map(([text, format]) => {
    // Without the mark, Excel takes UTF-8 for a legacy code page.
    const options = format === "csv" ? { labels: true, bom: true } : {};
    const file = `${result.stem}-${name}${by ? `-by-${by.replace(/^data\./, "")}` : ""}.${format}`;
    return actionButton(text, errors, () => download(path, { by, sort, format, ...options }, file));
  });
  pages.actions.prepend(dropDown("Save", saves, "small quiet", `Save the table: ${label}`));
  pages.show(0);
  return h("div", { class: "result-table" }, pages.element, errors);
}

/**
 * The tables on which no finding rests, each folded away.
 * @param {Result} result
 * @param {string[]} placed The names of the others.
 */
export function furtherTables(result, placed) {
  const further = catalogue.tables.filter(
    ({ name, shows_data }) => name in result.job.tables && !placed.includes(name) && (result.dataset || !shows_data),
  );
  return further.map(({ name, title }) => fold(title, () => resultTable(result, name, { size: FOLDED_PAGE })));
}
