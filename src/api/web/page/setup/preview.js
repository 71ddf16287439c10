// The table, with its columns tinted by their roles. A click on a cell changes it.

import { call } from "../lib/api.js";
import { fill, h, table, td, th } from "../lib/dom.js";
import { ABSENT } from "../lib/format.js";
import { doubtAbout, readings } from "../lib/numbers.js";
import { paged } from "../lib/paging.js";

const PAGE = 6;
/** Enough to check a value against the file. */
const DIGITS = 10;
const PLAIN_NUMBER = /^-?(0|[1-9]\d{0,14})?(\.\d+)?(?<=\d)(e[+-]?\d{1,2})?$/i;

/** @param {Cell} cell */
const text = (cell) =>
  String(typeof cell === "number" && !Number.isInteger(cell) ? +cell.toPrecision(DIGITS) : (cell ?? ABSENT));

/**
 * What was typed in a column of numbers. A code such as 007 stays text, which keeps its digits.
 * @param {string} typed
 */
const numberOrText = (typed) =>
  PLAIN_NUMBER.test(typed) || /[.,]/.test(typed) ? (readings(typed)[0]?.value ?? typed) : typed;

/**
 * @param {Dataset} dataset
 * @param {(column: string) => string} roleOf
 * @param {(correction: { row: number, column: string, value: Cell }) => unknown} correct
 * @param {AbortSignal} signal
 */
export function preview(dataset, roleOf, correct, signal) {
  const kinds = dataset.columns.map((column) => (column.kind === "number" ? "number" : ""));
  const cols = dataset.columns.map(() => h("col"));
  const tint = () => cols.forEach((col, index) => (col.className = roleOf(dataset.columns[index].name)));

  /**
   * @param {Cell} cell
   * @param {number} row From 1.
   * @param {number} at
   */
  function editable(cell, row, at) {
    const column = dataset.columns[at].name;
    // One cell is a stop for the Tab key, and the arrow keys lead from it to the others.
    const tabindex = at === 0 && (row - 1) % PAGE === 0 ? 0 : -1;
    const shown = h(
      "button",
      { type: "button", class: "cell", title: "Change this cell", tabindex, click: open },
      text(cell),
    );
    const element = td(shown, kinds[at]);

    function open() {
      const input = h("input", { value: String(cell ?? ""), "aria-label": `${column} in row ${row}` });
      input.addEventListener("keydown", ({ key }) => {
        const typed = input.value.trim();
        if (key === "Enter" && typed !== String(cell ?? "")) {
          input.setCustomValidity((kinds[at] && doubtAbout(typed)) || "");
          const value = kinds[at] ? numberOrText(typed) : typed;
          if (input.reportValidity()) correct({ row, column, value: value === "" ? null : value });
        } else if (key === "Enter" || key === "Escape") {
          fill(element, shown);
          setTimeout(() => shown.focus());
        }
      });
      input.addEventListener("input", () => input.setCustomValidity(""));
      fill(element, input, h("small", {}, "Enter applies it"));
      input.focus();
      input.select();
    }
    return element;
  }

  const pages = paged(
    PAGE,
    async (offset, signal) => {
      /** @type {RowsPage} */
      const page = await call(`datasets/${dataset.id}/rows`, { query: { offset, limit: PAGE }, signal });
      const headers = page.columns.map((name, index) => th(name, kinds[index]));
      const rows = page.rows.map((cells, row) =>
        h(
          "tr",
          {},
          cells.map((cell, at) => editable(cell, offset + row + 1, at)),
        ),
      );
      const content = table("Rows", headers, rows);
      content.classList.add("preview");
      content.firstElementChild?.prepend(h("colgroup", {}, cols));
      content.addEventListener("keydown", moveByArrows);
      return { total: page.total, content };
    },
    signal,
  );

  /** @param {number} row From 1. */
  const show = (row) => pages.show(Math.floor((Math.min(row, dataset.rows) - 1) / PAGE) * PAGE);

  /**
   * @param {number} row
   * @param {string} column
   */
  async function edit(row, column) {
    await show(row);
    const at = dataset.columns.findIndex(({ name }) => name === column);
    pages.element.querySelector("tbody")?.rows[(row - 1) % PAGE].cells[at].querySelector("button")?.click();
  }

  tint();
  return { element: pages.element, tint, show, edit };
}

/** @param {KeyboardEvent} event */
function moveByArrows(event) {
  /** @type {Record<string, [number, number]>} */
  const moves = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  const cell = event.target instanceof HTMLButtonElement && event.target.closest("td");
  if (!cell || !moves[event.key]) return;
  event.preventDefault();
  const [down, across] = moves[event.key];
  const row = cell.closest("tbody")?.rows[(cell.closest("tr")?.sectionRowIndex ?? 0) + down];
  row?.cells[cell.cellIndex + across]?.querySelector("button")?.focus();
}
