// Storing a file, and changing how it is read.
//
// A dataset never changes, so reading a file another way uploads it again. The page keeps hold of
// the files that it was given for as long as it stays open.

import { ApiError, request, upload } from "../lib/api.js";
import { button, field, fill, h, select } from "../lib/dom.js";
import { counted, listed } from "../lib/format.js";
import { attempt } from "../lib/notices.js";
import { LAYOUTS, READING_LABELS } from "../lib/wording.js";

/** @type {Map<string, { files: File[], options: Query }>} By dataset. */
const uploads = new Map();

/** @type {Record<string, string>} */
const MARKS = { ",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", ".": "point", " ": "space" };
/** @type {Record<string, string>} The others go by their abbreviations. */
const FORMATS = { dta: "Stata", sav: "SPSS", rds: "R data", rdata: "R data", parquet: "Parquet", text: "text" };
const DETECT = "Detect";

/**
 * The options with which a dataset's file was read, as far as they are known.
 * @param {Dataset} dataset
 * @returns {Query}
 */
export function readingOptions({ id, read_as: { sheet, layout, periods } }) {
  // Without a sheet, `blocks` may take every sheet for a period.
  return (
    uploads.get(id)?.options ?? {
      sheet: layout === "blocks" ? null : sheet,
      layout: layout === "rows" ? null : layout,
      periods,
    }
  );
}

/**
 * Uploads files as one dataset, with the progress or the refusal in `status`.
 * @param {File[]} files
 * @param {Query} options
 * @param {Element} status
 * @param {AbortSignal} signal
 * @returns {Promise<{ dataset?: Dataset, layout?: SuggestedLayout }>} For a refused file, the layout that it may need.
 */
export async function store(files, options, status, signal) {
  /** @type {Awaited<ReturnType<typeof store>>} */
  const outcome = {};
  await attempt(status, async () => {
    const bar = h("progress", { "aria-label": "Upload" });
    fill(status, h("div", { class: "card", role: "status" }, h("p", {}, `Reading ${namesOf(files)}…`), bar));
    /** @param {number} share */
    const report = (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value"));
    outcome.dataset = await upload(files, options, report, signal).catch((error) => {
      if (error instanceof ApiError && !options.layout) outcome.layout = layoutNamedIn(error.problem);
      throw error;
    });
    uploads.set(outcome.dataset.id, { files, options });
  });
  return outcome;
}

/** @param {File[]} files */
export const namesOf = (files) =>
  files.length > 3 ? counted(files.length, "file") : listed(files.map(({ name }) => name));

/** @param {Problem} problem */
function layoutNamedIn({ errors = [] }) {
  const message = errors.find((place) => place.field === "layout")?.message ?? "";
  const [layout, periods] = [/`layout: (\w+)`/, /`periods: (\d+)`/].map((pattern) => pattern.exec(message)?.[1]);
  return layout ? { layout, periods: periods ? Number(periods) : null } : undefined;
}

/**
 * @param {SuggestedLayout} suggestion
 * @param {(options: Query) => unknown} apply
 */
export function layoutOffer({ layout, periods }, apply) {
  const shape = `“${LAYOUTS[layout] ?? layout}”${periods ? `, in ${periods} periods` : ""}`;
  return h(
    "div",
    { class: "notice offer" },
    h("p", {}, `This file seems to have the layout ${shape}. An analysis needs a row for each unit.`),
    h(
      "div",
      { class: "actions" },
      button("Rearrange it into rows", () => apply({ layout, periods }), "small primary"),
    ),
  );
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
      value: String(options[name] ?? ""),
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
    apply({ ...options, periods: options.layout === "stacked" ? options.periods : null });
  };
  /**
   * @param {string} name
   * @param {HTMLElement} control
   * @param {string} [hint]
   */
  const labelled = (name, control, hint) => field(READING_LABELS[name], control, hint);
  const periods = labelled("periods", input("periods", { type: "number", min: 2, placeholder: "" }));
  periods.hidden = options.layout !== "stacked";
  const layout = select(Object.entries(LAYOUTS), String(options.layout), (chosen) => {
    options.layout = chosen;
    periods.hidden = chosen !== "stacked";
  });
  const isText = !readAs || Boolean(readAs.separator);
  const hasLines = isText || readAs.header_row != null;
  const fields = [
    !readAs && labelled("sheet", input("sheet")),
    labelled("layout", layout),
    periods,
    isText && labelled("encoding", input("encoding")),
    isText && labelled("separator", mark("separator", [",", ";", "\t", "|", " "])),
    labelled("decimal", mark("decimal", [".", ","])),
    hasLines && labelled("header_row", input("header_row", { type: "number", min: 0 }), "0 for none"),
    labelled("first_row", input("first_row", { type: "number", min: 1 })),
    labelled("last_row", input("last_row", { type: "number", min: 1 }), "To leave out totals and notes"),
  ];
  return h("form", { submit }, h("div", { class: "fields" }, fields), h("button", { class: "button" }, "Read again"));
}

/**
 * How a dataset was read, with the controls to change that.
 * @param {Dataset} dataset
 * @param {(steps: Settings) => unknown} derive Applies an option to the stored table.
 * @param {AbortSignal} signal
 */
export function readingControls(dataset, derive, signal) {
  const [sheet, sheets] = [dataset.read_as.sheet, dataset.read_as.sheets ?? []];
  const held = uploads.get(dataset.id);
  const current = readingOptions(dataset);
  const suggestion = dataset.read_as.suggested_layout;
  const status = h("div");
  // To read its file again would lose the steps.
  const isFixed = dataset.prepared.length > 0 && !held;

  /** @param {Query} options */
  async function readAgain(options) {
    const files = held?.files ?? [await askForFile(status)];
    const { dataset: replacement } = await store(files, { ...options, shared: dataset.shared || null }, status, signal);
    if (!replacement) return;
    // The service keeps the first reading if a job has used it, which is as it should be.
    if (held) await request(`datasets/${dataset.id}`, { method: "DELETE" }).catch(() => {});
    location.replace(`#/datasets/${replacement.id}`);
  }

  /** @type {[string, string][]} */
  const choices = sheets.map((name) => [name, name]);
  return {
    sheet:
      !isFixed &&
      sheets.length > 1 &&
      field(
        READING_LABELS.sheet,
        select(choices, sheet ?? "", (name) => readAgain({ sheet: name })),
      ),
    offer:
      suggestion &&
      layoutOffer(suggestion, (layout) => (isFixed ? derive(layout) : readAgain({ ...held?.options, ...layout }))),
    /** @param {number} line */
    endAt: (line) => (held ? readAgain({ ...held.options, last_row: line }) : derive({ last_row: line })),
    status,
    others:
      !isFixed &&
      h("details", {}, h("summary", {}, "Change how it is read"), readingForm(current, readAgain, dataset.read_as)),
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
export function describeReading({ format, encoding, separator, decimal, header_row, sheet, layout }) {
  const parts = [
    FORMATS[format] ?? format.toUpperCase(),
    sheet && `sheet “${sheet}”`,
    encoding,
    separator && `${MARKS[separator] ?? separator}-separated`,
    decimal !== "." && decimal && `decimal ${MARKS[decimal] ?? decimal}`,
    header_row === 0 && "no header",
    header_row && `header on line ${header_row}`,
    layout && layout !== "rows" && `rearranged from “${LAYOUTS[layout] ?? layout}”`,
  ];
  return parts.filter(Boolean).join(", ");
}
