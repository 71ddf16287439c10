// What went into a job: which column had which role.

import { catalogue, isSet } from "../lib/catalogue.js";
import { h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { brief, optionLabel, valueLabel } from "../lib/wording.js";

/** The controls that name columns or units. The other options are in the model's name. */
const NAMING = ["column", "columns", "variables", "input_prices", "output_prices", "by_variable", "units", "records"];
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
      option.control === "units" &&
      value.length > MAX_NAMED_UNITS &&
      ` and ${number(value.length - MAX_NAMED_UNITS)} more`;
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
