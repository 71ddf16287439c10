// The top of a finished job's page: what went in, and what came out.

import { catalogue, isSet } from "../lib/catalogue.js";
import { h } from "../lib/dom.js";
import { listed, number } from "../lib/format.js";
import { brief, optionLabel, valueLabel } from "../lib/wording.js";
import { figure, plotsOf } from "./plots.js";

/** The controls that name columns or units. The other options are in the model's name. */
const NAMING = ["column", "columns", "variables", "input_prices", "output_prices", "units", "records"];
const MAX_NAMED_UNITS = 12;

/**
 * Which column had which role, and what else the job named.
 * @param {Spec} spec
 */
export function roleSummary(spec) {
  const roles = catalogue.roles();
  const others = catalogue.options.filter((option) => NAMING.includes(option.control) && !roles.includes(option));
  const used = [...roles, ...others].filter(({ name }) => name !== "id" && isSet(spec[name]));
  const items = used.map((option) => {
    const value = spec[option.name];
    const more =
      option.control === "units" && value.length > MAX_NAMED_UNITS && ` and ${number(value.length - MAX_NAMED_UNITS)} more`;
    const text = [valueLabel(option.name, more ? value.slice(0, MAX_NAMED_UNITS) : value), more];
    return h(
      "div",
      { class: roles.includes(option) && `role ${option.name}` },
      h("dt", {}, brief(option.label)),
      h("dd", {}, text),
    );
  });
  const source = h("dd", {}, h("a", { href: `#/datasets/${spec.reference}` }, "Another dataset"));
  const reference = spec.reference && h("div", {}, h("dt", {}, optionLabel("reference")), source);
  return h("dl", { class: "role-summary", "aria-label": "Roles" }, items, reference);
}

/**
 * How many rows have no score, if any have none.
 * @param {Summary} summary
 */
export function unscoredNote(summary) {
  const statuses = /** @type {const} */ (["infeasible", "unbounded", "skipped"]).filter(
    (status) => summary[status] > 0,
  );
  const counts = listed(statuses.map((status) => `${number(summary[status])} ${status}`));
  return (
    counts &&
    h(
      "p",
      { class: "muted" },
      `Means and totals leave out the rows with no score: ${counts}.`,
      summary.infeasible > 0 && " A row is infeasible if no mix of the others can be compared with it.",
    )
  );
}

/**
 * A card for each finding, with its plot beside it.
 * @param {import("./result.js").Result} result
 * @param {import("./findings.js").Finding[]} findings
 */
export function findingCards({ job, dataset, signal }, findings) {
  const plots = plotsOf(job, dataset);
  return findings.map(({ topic, headline, notes, evidence, plot }) =>
    h(
      "section",
      { class: "card finding", "aria-label": topic },
      h(
        "div",
        {},
        h("small", {}, topic),
        h("h2", {}, headline),
        h("p", { class: "muted" }, notes.filter(Boolean).join(" ")),
        evidence,
      ),
      plot && plots.includes(plot) && figure(job, plot, signal),
    ),
  );
}
