// Storing a file, and changing how it is read.
//
// A dataset never changes, so reading a file another way uploads it again. The page keeps hold of
// the files that it was given for as long as it stays open.

import { ApiError, call, request, upload } from "../lib/api.js";
import { button, card, field, fill, h, select } from "../lib/dom.js";
import { counted, listed } from "../lib/format.js";
import { attempt } from "../lib/notices.js";
import { LAYOUTS, READING_LABELS } from "../lib/wording.js";
import { numberInput } from "./inputs.js";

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
  return (
    uploads.get(id)?.options ?? {
      sheet,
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
  /** @param {string} name */
  const input = (name) =>
    h("input", {
      value: String(options[name] ?? ""),
      placeholder: DETECT,
      input: (event) => (options[name] = event.target.value),
    });
  /**
   * @param {string} name
   * @param {number} minimum
   * @param {string} [placeholder]
   */
  const count = (name, minimum, placeholder = DETECT) => {
    const control = numberInput({ type: "integer", minimum }, options[name], (value) => (options[name] = value));
    return Object.assign(control, { placeholder });
  };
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
  const periodCount = count("periods", 2, "");
  const periods = labelled("periods", periodCount);
  const showPeriods = () => (periods.hidden = periodCount.disabled = options.layout !== "stacked");
  showPeriods();
  const layout = select(Object.entries(LAYOUTS), String(options.layout), (chosen) => {
    options.layout = chosen;
    showPeriods();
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
    hasLines && labelled("header_row", count("header_row", 0), "0 for none"),
    labelled("first_row", count("first_row", 1)),
    labelled("last_row", count("last_row", 1), "To leave out totals and notes"),
  ];
  return h("form", { submit }, h("div", { class: "fields" }, fields), h("button", { class: "button" }, "Read again"));
}

/**
 * What a dataset hands on to one that is made from it. A colleague's hands on nothing, so the new one is private.
 * The service is asked, because the dataset may have been unshared since it was shown.
 * @param {Dataset} dataset
 * @param {boolean} isOwn
 * @param {AbortSignal} signal
 * @returns {Promise<Query>}
 */
export async function inheritedLabels({ id }, isOwn, signal) {
  /** @type {Settings} */
  const { name, shared, tags, note } = isOwn ? await call(`datasets/${id}`, { signal }).catch(() => ({})) : {};
  return { name, shared: shared || undefined, tags, note: note ?? undefined };
}

/**
 * How a dataset was read, with the controls to change that.
 * @param {import("./opening.js").Opened} opened
 * @param {boolean} isOwn Whether the dataset is the user's.
 * @param {(steps: Settings) => unknown} derive Applies an option to the stored table.
 * @param {AbortSignal} signal
 */
export function readingControls({ draft, carryTo }, isOwn, derive, signal) {
  const { dataset } = draft;
  // The file holds more than the table that was shared, so whoever signs in next may not read it again.
  if (!isOwn) uploads.delete(dataset.id);
  const held = uploads.get(dataset.id);
  const current = readingOptions(dataset);
  const suggestion = dataset.read_as.suggested_layout;
  const [status, retry] = [h("div"), h("div")];
  // To read its file again would lose the steps.
  const isFixed = dataset.prepared.length > 0 && !held;

  const inherited = () => inheritedLabels(dataset, isOwn, signal);

  /** @param {Query} options */
  async function readAgain(options) {
    const sheet = options.layout === "sheets" ? null : options.sheet;
    const files = held?.files ?? [await askForFile(status, sheet)];
    const { name, ...labels } = await inherited();
    const changes = { ...labels, sheet, name: held && name };
    const { dataset: replacement } = await store(files, { ...options, ...changes }, status, signal);
    if (!replacement) return;
    // The service keeps the first reading if a job has used it, which is as it should be.
    if (held) await request(`datasets/${dataset.id}`, { method: "DELETE" }).catch(() => {});
    location.replace(carryTo(replacement.id));
  }

  /** @param {Query} layout Unless a sheet was asked for, `blocks` may take every sheet for a period. */
  const rearrange = (layout) =>
    readAgain({ ...current, ...layout, ...(layout.layout === "blocks" && { sheet: held?.options.sheet }) });

  /**
   * @param {File[]} files
   * @param {Query} options
   */
  async function readCorrected(files, options) {
    fill(retry);
    const labels = { ...(await inherited()), name: null };
    const { dataset: corrected } = await store(files, { ...options, ...labels }, status, signal);
    if (corrected) {
      location.hash = carryTo(corrected.id);
      return;
    }
    const form = readingForm(options, (changed) => readCorrected(files, changed));
    fill(retry, card(`Read ${namesOf(files)} another way`, form));
    status.scrollIntoView({ block: "nearest" });
  }

  const chooser = h("input", { type: "file", class: "unseen", multiple: Boolean(current.combine) });
  chooser.addEventListener("change", () => {
    const files = [...(chooser.files ?? [])];
    // So that the same file, mended once more, can be chosen again.
    chooser.value = "";
    // The old last line would cut off any rows that were added, and the columns that had roles may be gone.
    const stale = { last_row: null, inputs: null, outputs: null, undesirable: null };
    if (files.length > 0) readCorrected(files, { ...current, ...stale });
  });

  // The lines and the layout are those of one sheet.
  const { decimal, encoding, combine, key } = current;
  return {
    sheet: !isFixed && sheetMenu(dataset.read_as, (sheet) => readAgain({ sheet, decimal, encoding, combine, key })),
    offer: suggestion && layoutOffer(suggestion, isFixed ? derive : rearrange),
    /** @param {number} line */
    endAt: (line) => (held ? readAgain({ ...held.options, last_row: line }) : derive({ last_row: line })),
    status: [status, retry],
    corrected: !isFixed && h("label", { class: "button" }, chooser, "Use a corrected file"),
    others:
      !isFixed &&
      h("details", {}, h("summary", {}, "Change how it is read"), readingForm(current, readAgain, dataset.read_as)),
  };
}

/**
 * It always names what is in the table. A choice in it only asks for another reading, which may take long or fail.
 * @param {Dataset["read_as"]} readAs
 * @param {(sheet: string) => unknown} choose
 */
function sheetMenu({ sheet, sheets }, choose) {
  if (!sheets || sheets.length < 2) return undefined;
  /** @type {[string, string][]} */
  const choices = sheets.map((name) => [name, name]);
  if (!sheet) choices.unshift(["", "Several sheets"]);
  const menu = select(choices, sheet ?? "", (name) => {
    menu.value = sheet ?? "";
    choose(name);
  });
  return field(READING_LABELS.sheet, menu);
}

/**
 * @param {Element} slot
 * @param {unknown} sheet
 * @returns {Promise<File>}
 */
function askForFile(slot, sheet) {
  return new Promise((resolve) => {
    const chooser = h("input", { type: "file", change: (event) => resolve(event.target.files[0]) });
    const label = `Choose the file once more, to read ${sheet ? `its sheet “${sheet}”` : "it this way"}`;
    fill(slot, h("div", { class: "notice" }, field(label, chooser)));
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
