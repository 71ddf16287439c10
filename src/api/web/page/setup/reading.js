// Storing a file, and changing how it is read.
//
// A dataset never changes, so reading a file another way uploads it again. The page keeps hold of
// the files that it was given for as long as it stays open.

import { request, upload } from "../lib/api.js";
import { field, fill, h, select } from "../lib/dom.js";
import { attempt } from "../lib/notices.js";

/** @type {Map<string, { file: File, options: Query }>} By dataset. */
export const uploads = new Map();

/** @type {Record<string, string>} */
const MARKS = { ",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", ".": "point", " ": "space" };
const DETECT = "Detect";

/**
 * Uploads a file, with its progress or its refusal in `status`.
 * @param {File} file
 * @param {Query} options
 * @param {Element} status
 * @param {AbortSignal} signal
 */
export async function store(file, options, status, signal) {
  /** @type {Dataset | undefined} */
  let dataset;
  await attempt(status, async () => {
    const bar = h("progress", { "aria-label": "Upload" });
    fill(status, h("div", { class: "card", role: "status" }, h("p", {}, `Reading ${file.name}…`), bar));
    /** @param {number} share */
    const report = (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value"));
    dataset = await upload(file, options, report, signal);
    uploads.set(dataset.id, { file, options });
  });
  return dataset;
}

/**
 * @param {Query} current
 * @param {(options: Query) => unknown} apply
 * @param {Dataset["read_as"]} [readAs] Where it is known, only the options of that format are offered.
 */
export function readingForm(current, apply, readAs) {
  const options = { ...current };
  /**
   * @param {string} name
   * @param {Record<string, Scalar>} [attributes]
   */
  const input = (name, attributes) =>
    h("input", {
      value: options[name],
      placeholder: DETECT,
      ...attributes,
      input: (event) => (options[name] = event.target.value),
    });
  /**
   * @param {string} name
   * @param {string[]} marks
   */
  const mark = (name, marks) => {
    /** @type {[string, string][]} */
    const choices = marks.map((value) => [value, MARKS[value]]);
    return select([["", DETECT], ...choices], String(options[name]), (value) => (options[name] = value));
  };
  /** @param {SubmitEvent} event */
  const submit = (event) => {
    event.preventDefault();
    apply(options);
  };
  const isWorkbook = Boolean(readAs?.sheet);
  const fields = [
    !readAs && field("Sheet", input("sheet")),
    !isWorkbook && field("Encoding", input("encoding")),
    !isWorkbook && field("Separator", mark("separator", [",", ";", "\t", "|", " "])),
    field("Decimal mark", mark("decimal", [".", ","])),
    field("Header line", input("header_row", { type: "number", min: 0 }), "0 for none"),
    field("First line of data", input("first_row", { type: "number", min: 1 })),
    field("Last line of data", input("last_row", { type: "number", min: 1 }), "To leave out totals and notes"),
  ];
  return h("form", { submit }, h("div", { class: "fields" }, fields), h("button", { class: "button" }, "Read again"));
}

/**
 * How a dataset was read, with the controls to change that.
 * @param {Dataset} dataset
 * @param {AbortSignal} signal
 */
export function readingControls(dataset, signal) {
  const [sheet, sheets] = [dataset.read_as.sheet, dataset.read_as.sheets ?? []];
  const held = uploads.get(dataset.id);
  const current = held?.options ?? { sheet };
  const status = h("div");

  /** @param {Query} options */
  async function readAgain(options) {
    const file = held?.file ?? (await askForFile(status));
    const replacement = await store(file, { ...options, shared: dataset.shared || null }, status, signal);
    if (!replacement) return;
    // The service keeps the first reading if a job has used it, which is as it should be.
    if (held) await request(`datasets/${dataset.id}`, { method: "DELETE" }).catch(() => {});
    location.replace(`#/datasets/${replacement.id}`);
  }

  /** @type {[string, string][]} */
  const choices = sheets.map((name) => [name, name]);
  return {
    sheet:
      sheets.length > 1 &&
      field(
        "Sheet",
        select(choices, sheet ?? "", (name) => readAgain({ sheet: name })),
      ),
    status,
    others: h(
      "details",
      {},
      h("summary", {}, "Change how it is read"),
      readingForm(current, readAgain, dataset.read_as),
    ),
  };
}

/**
 * @param {Element} slot
 * @returns {Promise<File>}
 */
function askForFile(slot) {
  return new Promise((resolve) => {
    const chooser = h("input", { type: "file", change: (event) => resolve(event.target.files[0]) });
    fill(slot, h("div", { class: "notice" }, field("Choose the file once more, to read it this way", chooser)));
    chooser.focus();
  });
}

/** @param {Dataset["read_as"]} readAs */
export function describeReading({ format, encoding, separator, decimal, header_row, sheet }) {
  const parts = [
    format.toUpperCase(),
    sheet && `sheet “${sheet}”`,
    encoding,
    separator && `${MARKS[separator] ?? separator}-separated`,
    decimal !== "." && decimal && `decimal ${MARKS[decimal] ?? decimal}`,
    header_row === 0 && "no header",
    header_row && `header on line ${header_row}`,
  ];
  return parts.filter(Boolean).join(", ");
}
