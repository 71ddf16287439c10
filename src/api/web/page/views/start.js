// The first view: files to drop, the sample, or data that is here already.

import { account } from "../lib/account.js";
import { call } from "../lib/api.js";
import { card, fill, h, table, td, th } from "../lib/dom.js";
import { datasetName, number, when } from "../lib/format.js";
import { actionButton } from "../lib/notices.js";
import { combineChoice } from "../setup/files.js";
import { layoutOffer, namesOf, readingForm, store } from "../setup/reading.js";

/** Invented data from examples/. */
const SAMPLES = [
  { label: "Try the sample", name: "branches.csv", roles: { inputs: "staff,rent", outputs: "loans,deposits" } },
  {
    label: "Try a panel with emissions",
    name: "emissions.csv",
    roles: { inputs: "labour,capital", outputs: "value_added", undesirable: "co2" },
  },
];

/**
 * @param {Visit} visit
 * @returns {Promise<View>}
 */
export async function startView({ signal }) {
  /** @type {List<Dataset>} */
  const recent = await call("datasets", { query: { limit: 8 }, signal });
  const [status, retry] = [h("div"), h("div")];
  const shared = h("input", { type: "checkbox" });

  /**
   * @param {File[]} files
   * @param {Query} [options]
   */
  async function take(files, options = {}) {
    if (files.length === 0) return;
    /** @param {Query} changes */
    const again = (changes) => take(files, { ...options, ...changes });
    const choice = files.length > 1 && card("Several files", combineChoice(namesOf(files), again, options));
    fill(status);
    fill(retry, !options.combine && choice);
    if (choice && !options.combine) return;
    const { dataset, layout } = await store(files, { ...options, shared: shared.checked || null }, status, signal);
    if (dataset) {
      location.hash = `#/datasets/${dataset.id}`;
      return;
    }
    const form = readingForm(options, (changed) => take(files, changed));
    fill(retry, layout && layoutOffer(layout, again), choice, card(`Read ${namesOf(files)} another way`, form));
  }

  const samples = SAMPLES.map(({ label, name, roles }) =>
    actionButton(label, status, async () => {
      const sample = await fetch(`page/${name}`, { signal });
      await take([new File([await sample.blob()], name)], roles);
    }),
  );

  const content = [
    h(
      "div",
      { class: "hero" },
      h("h1", {}, "Which units do best, and how far off are the rest?"),
      h(
        "p",
        {},
        "Data Envelopment Analysis gives every branch, school or farm a score, peers to learn from and targets.",
      ),
    ),
    dropZone(
      take,
      samples,
      account.name() && h("label", { class: "check muted" }, shared, "Let the team read this data"),
    ),
    status,
    retry,
    recent.items.length > 0 &&
      card(
        "Recent data",
        recentTable(recent.items),
        h("div", { class: "pager" }, h("a", { href: "#/datasets" }, "See all")),
      ),
  ];
  return { title: "New analysis", content };
}

/**
 * @param {(files: File[]) => unknown} take
 * @param {Child} alternative
 * @param {Child} options
 */
function dropZone(take, alternative, options) {
  const chooser = h("input", { type: "file", multiple: true, class: "unseen" });
  chooser.addEventListener("change", () => {
    take([...(chooser.files ?? [])]);
    // So that the same file, mended, can be chosen again.
    chooser.value = "";
  });
  const zone = h(
    "div",
    { class: "drop-zone" },
    h("strong", {}, "Drop a file here, or several"),
    h(
      "p",
      { class: "muted" },
      "Excel, CSV, Stata, SPSS, R, Parquet, ODS, JSON or text, usually with a row for each unit",
    ),
    h("div", { class: "actions" }, h("label", { class: "button primary" }, chooser, "Choose a file"), alternative),
    options,
  );
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    take([...(event.dataTransfer?.files ?? [])]);
  });
  return zone;
}

/** @param {Dataset[]} datasets */
function recentTable(datasets) {
  const rows = datasets.map((dataset) =>
    h(
      "tr",
      {},
      td([h("a", { href: `#/datasets/${dataset.id}` }, datasetName(dataset)), lastStep(dataset)], "name"),
      td(number(dataset.rows), "number"),
      td(number(dataset.columns.length), "number optional"),
      td(when(dataset.created_at), "number optional"),
    ),
  );
  const headers = [th("Name"), th("Rows", "number"), th("Columns", "number optional"), th("Added", "number optional")];
  return table("Datasets", headers, rows);
}

/** @param {Dataset} dataset Those that were prepared from one file have its name, and differ in their steps. */
const lastStep = ({ prepared }) => prepared.length > 0 && h("small", {}, prepared.at(-1)?.description);
