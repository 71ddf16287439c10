// A dataset, and the form that runs a job on it. `?row=` shows a row, and opening.js says what `?from=` and
// `?draft=` do.

import { deleteButton } from "../items/deleting.js";
import { itemDetails } from "../items/details.js";
import { DATASETS } from "../items/kinds.js";
import { account } from "../lib/account.js";
import { ApiError, call, submitJob } from "../lib/api.js";
import { catalogue } from "../lib/catalogue.js";
import { button, card, fill, h, remember } from "../lib/dom.js";
import { counted, datasetName, when } from "../lib/format.js";
import { attempt, warningNotice, whileBusy } from "../lib/notices.js";
import { inPageWords, optionsNamedIn } from "../lib/wording.js";
import { optionForm } from "./form.js";
import { openDraft } from "./opening.js";
import { likelyPeriod, periodOffer } from "./panel.js";
import { preparingControls } from "./preparing.js";
import { preview } from "./preview.js";
import { describeReading, readingControls } from "./reading.js";
import { remedies } from "./remedies.js";
import { inputsNotice, roleList, setAsideNotice, strandedNotices } from "./roles.js";

/** The page looks at this many cells of the first rows, to notice a panel and to suggest names. */
const SAMPLED_CELLS = 40_000;

/**
 * @param {Visit} visit
 * @returns {Promise<View>}
 */
export async function setupView(visit) {
  const { id, query, signal } = visit;
  /** @type {[Dataset, List<Dataset>]} */
  const [dataset, others] = await Promise.all([
    call(`datasets/${id}`, { signal }),
    call("datasets", { query: { limit: 100 }, signal }),
  ]);
  const opened = await openDraft(dataset, others.items, visit);
  const { draft } = opened;
  const isOwn = account.owns(dataset);
  const limit = Math.ceil(SAMPLED_CELLS / dataset.columns.length);
  /** @type {RowsPage} */
  const sample = await call(`datasets/${id}/rows`, { query: { limit }, signal });
  /** @param {string | null} column Without one, the units go by their rows. */
  const namesIn = (column) => {
    const at = sample.columns.indexOf(column ?? "");
    return [...new Set(sample.rows.map((row, index) => String(at < 0 ? index + 1 : (row[at] ?? ""))))];
  };
  const preparing = preparingControls(opened, isOwn, namesIn, signal);
  const rows = preview(
    dataset,
    (column) => draft.roleOf(column),
    (cell) => preparing.tryStep({ set: [cell] }, cell.row),
    signal,
  );
  const reading = readingControls(opened, isOwn, preparing.tryStep, signal);
  const sources = { datasets: references(dataset, others.items, draft.settings().reference), namesIn };
  const means = { draft, edit: rows.edit, derive: preparing.derive, endAt: reading.endAt };

  /** @param {Warning} warning */
  function notice(warning) {
    const last = warning.code === "rows_below" && dataset.read_as.suggested_last_row;
    return warningNotice(
      warning,
      last ? button(`End the table at line ${last}`, () => reading.endAt(last), "small") : undefined,
    );
  }

  const size = `${counted(dataset.rows, "row")}, ${counted(dataset.columns.length, "column")}`;
  const about = h("p", { class: "muted" }, `${size}. Read as ${describeReading(dataset.read_as)}.`);
  const details = itemDetails(DATASETS, dataset, signal);
  const form = jobForm(opened, means, sources, likelyPeriod(dataset, sample.rows), rows.tint, signal);
  const file = h("div", { class: "actions file" }, reading.sheet, reading.corrected);
  const content = [
    h("div", { class: "heading" }, h("div", {}, details.title, about), file),
    details.element,
    opened.notices(form.apply),
    reading.offer,
    dataset.warnings.filter(({ code }) => code !== "likely_layout").map(notice),
    reading.status,
    card(
      preparing.steps ? "The table as it was prepared" : "The table as it was read",
      preparing.steps,
      h(
        "p",
        { class: "muted" },
        opened.earlier ? "To ask “what if”, click a cell, change it and run again." : "Click a cell to change it.",
      ),
      rows.element,
      preparing.controls,
      reading.others,
    ),
    form.content,
    deleteButton(DATASETS, dataset, signal),
  ];
  await rows.show(Number(query.get("row")) || 1);
  return { title: datasetName(dataset), content };
}

/**
 * The datasets whose units this one's could be compared with.
 * @param {Dataset} dataset
 * @param {Dataset[]} recent
 * @param {string} [earlier] The reference of the job that the form starts from.
 */
function references(dataset, recent, earlier) {
  const others = recent.filter(({ id }) => id !== dataset.id);
  /** @type {[string, string][]} */
  const choices = others.map((other) => [
    other.id,
    `${datasetName(other)} (${other.prepared.at(-1)?.description ?? when(other.created_at)})`,
  ]);
  if (earlier && !others.some(({ id }) => id === earlier)) choices.push([earlier, "The same reference as before"]);
  return choices;
}

/**
 * @param {import("./opening.js").Opened} opened
 * @param {Omit<import("./remedies.js").Means, "apply">} means
 * @param {import("./controls.js").Sources} sources
 * @param {ReturnType<typeof likelyPeriod>} period
 * @param {() => void} tint Shows the roles in the table above.
 * @param {AbortSignal} signal
 */
function jobForm({ draft, earlier, keep }, means, sources, period, tint, signal) {
  const [stranded, conflicts, errors, ways] = [h("div"), h("div", { role: "status" }), h("div"), h("div")];
  const options = optionForm(draft, sources, changed);
  const roles = roleList(draft, changed);
  const offer =
    period &&
    periodOffer(period, (changes) => apply(() => Object.entries(changes).forEach((change) => draft.enter(...change))));

  function refresh() {
    const settings = draft.settings();
    const conflict = catalogue.conflictIn(settings);
    tint();
    roles.refresh();
    options.refresh();
    options.pointAt(conflict ? [conflict.option] : []);
    if (offer) offer.hidden = Boolean(settings.period);
    fill(stranded, strandedNotices(draft, apply), inputsNotice(draft, apply), setAsideNotice(draft));
    fill(conflicts, conflict && h("p", { class: "notice" }, inPageWords(conflict.reason)));
    fill(errors);
    fill(ways);
  }

  function changed() {
    keep();
    refresh();
  }

  /** @param {() => void} change Made by a notice's button, which then goes and hands the keyboard on. */
  function apply(change) {
    change();
    options.forget();
    changed();
    options.focusModel();
  }

  async function run() {
    const [settings, [unusable]] = [draft.settings(), draft.strandedRoles()];
    if (unusable) {
      stranded.scrollIntoView({ block: "center" });
      const columns = unusable.role.label.toLowerCase();
      const way = unusable.holder
        ? `Tick the ${columns} under “${unusable.holder.label}”`
        : `Choose a model that can use ${columns}`;
      throw new Error(`${way}, or change their role.`);
    }
    if (!draft.recordsWithRoles() && (settings.inputs?.length === 0 || settings.outputs.length === 0)) {
      throw new Error(`Mark at least ${draft.takesInputs() ? "one input and " : ""}one output.`);
    }
    keep();
    fill(conflicts);
    fill(ways);
    const job = await submitJob({ ...draft.spec(), ...draft.labels() }, signal).catch(async (error) => {
      if (error instanceof ApiError) {
        const { detail, errors = [] } = error.problem;
        options.pointAt([...errors.flatMap(({ field }) => field?.split(/\W/)[0] ?? []), ...optionsNamedIn(detail)]);
        fill(ways, await remedies(error.problem, { ...means, apply }));
      }
      throw error;
    });
    keep(true);
    // After Back, the next run is compared with this one.
    remember({ from: job.id });
    location.hash = `#/jobs/${job.id}${earlier ? `?before=${earlier.id}` : ""}`;
  }

  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    whileBusy(runButton, () => attempt(errors, run)).then(() => errors.scrollIntoView({ block: "nearest" }));
  }

  const runButton = h("button", { class: "button primary large" }, "Run");
  refresh();
  const content = [
    offer,
    h(
      "form",
      { class: "columns", submit },
      card("Inputs and outputs", roles.element, options.besideRoles),
      card("Model", options.front, stranded, options.folds, conflicts, errors, ways, runButton),
    ),
  ];
  return { content, apply };
}
