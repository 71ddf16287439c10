// A dataset, and the form that runs a job on it. `?from=JOB` starts from that job's choices.

import { call, request } from "../lib/api.js";
import { card, h } from "../lib/dom.js";
import { counted, datasetName } from "../lib/format.js";
import { actionButton, attempt, warningNotices, whileBusy } from "../lib/notices.js";
import { Draft } from "./draft.js";
import { modelForm } from "./form.js";
import { preview } from "./preview.js";
import { describeReading, readingControls } from "./reading.js";
import { roleList } from "./roles.js";

/** Seconds. A job as quick as this goes straight to its results. */
const BRIEF_WAIT = 0.4;

/**
 * @param {Visit} visit
 * @returns {Promise<View>}
 */
export async function setupView({ id, query, signal }) {
  const from = query.get("from");
  /** @type {[Dataset, List<Dataset>, Job | undefined]} */
  const [dataset, others, earlier] = await Promise.all([
    call(`datasets/${id}`, { signal }),
    call("datasets", { query: { limit: 100 }, signal }),
    from ? call(`jobs/${encodeURIComponent(from)}`, { signal }) : undefined,
  ]);
  const draft = new Draft(dataset, others.items, earlier?.spec);
  const rows = preview(dataset, (column) => draft.roleOf(column), signal);
  const reading = readingControls(dataset, signal);
  const model = modelForm(draft);
  const roles = roleList(draft, () => [rows.tint(), model.refresh()]);

  const errors = h("div");
  const runButton = h("button", { class: "button primary large" }, "Run");
  async function run() {
    const spec = draft.spec();
    if (spec.inputs.length === 0 || spec.outputs.length === 0)
      throw new Error("Mark at least one input and one output.");
    /** @type {Job} */
    const job = await call("jobs", { method: "POST", query: { wait: BRIEF_WAIT }, json: spec, signal });
    // So that going back finds these choices.
    history.replaceState(null, "", `#/datasets/${id}?from=${job.id}`);
    location.hash = `#/jobs/${job.id}`;
  }
  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    whileBusy(runButton, () => attempt(errors, run));
  }

  async function remove() {
    if (!confirm("Delete this data, and every job that used it?")) return;
    await request(`datasets/${id}`, { method: "DELETE", query: { cascade: true } });
    location.replace("#/");
  }

  const size = `${counted(dataset.rows, "row")}, ${counted(dataset.columns.length, "column")}`;
  const about = h("p", { class: "muted" }, `${size}. Read as ${describeReading(dataset.read_as)}.`);
  const advice = h("p", { class: "muted" }, "Inputs are what a unit uses up. Outputs are what it delivers.");
  const content = [
    h("div", { class: "heading" }, h("div", {}, h("h1", {}, datasetName(dataset)), about), reading.sheet),
    warningNotices(dataset.warnings),
    reading.status,
    card("The table as it was read", rows.element, reading.others),
    h(
      "form",
      { class: "columns", submit },
      card("Inputs and outputs", advice, roles),
      card("Model", model.element, errors, runButton),
    ),
    actionButton("Delete this data", errors, remove, "small danger"),
  ];
  await rows.loaded;
  return { title: datasetName(dataset), content };
}
