// Conditions on any field of the results, such as an efficiency below 0.8.

import { button, field, fill, h, select } from "../lib/dom.js";
import { TESTS } from "../lib/wording.js";

/**
 * @param {Map<string, string>} labels By the name of a field or column.
 * @param {string[]} start Conditions as `where` takes them.
 * @param {(conditions: string[]) => unknown} changed
 */
export function filterControls(labels, start, changed) {
  let conditions = start;
  const chips = h("div", { class: "actions" });

  /** @param {string} condition */
  function inWords(condition) {
    for (const [name, label] of labels) {
      const test = TESTS.find(([sign]) => condition.startsWith(name + sign));
      if (test) return `${label} ${test[1]} ${condition.slice(name.length + test[0].length) || "empty"}`;
    }
    return condition;
  }

  function draw() {
    const buttons = conditions.map((condition) => {
      const remove = () => [set(conditions.filter((other) => other !== condition)), opener.focus()];
      const chip = button(inWords(condition), remove, "small chip");
      chip.ariaLabel = `Remove the filter: ${inWords(condition)}`;
      return chip;
    });
    fill(chips, buttons);
  }

  /** @param {string[]} wanted */
  function set(wanted) {
    conditions = [...new Set(wanted)];
    draw();
    changed(conditions);
  }

  const [name, test, value] = [select([...labels], undefined, () => {}), select(TESTS, "=", () => {}), h("input")];
  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    set([...conditions, name.value + test.value + value.value.trim()]);
    value.value = "";
  }
  const form = h(
    "form",
    { class: "filter inset", hidden: true, submit },
    field("Field", name),
    field("Test", test),
    field("Value", value),
    h("button", { class: "button" }, "Apply"),
  );
  const opener = button("Filter", () => {
    form.hidden = !form.hidden;
    opener.ariaExpanded = String(!form.hidden);
    name.focus();
  });
  opener.ariaExpanded = "false";
  draw();
  return { opener, form, chips };
}
