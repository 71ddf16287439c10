// A job's tags and note. They say nothing about the analysis, so the catalogue has no options for them.

import { field, h } from "../lib/dom.js";
import { LABEL_LIMITS, faultOfTags, splitTags } from "../lib/labels.js";
import { JOB_LABELS } from "../lib/wording.js";

/** @typedef {(value: any, report: import("./inputs.js").Report) => HTMLElement} LabelControl */

/** @type {LabelControl} */
function tagsControl(value, report) {
  const input = h("input", { value: value?.join(", "), autocomplete: "off", input: () => report(read()) });

  /** @returns {string[]} */
  function read() {
    const tags = splitTags(input.value);
    input.setCustomValidity(faultOfTags(tags));
    return tags;
  }

  read();
  return field(JOB_LABELS.tags, input, "To find the job by, with commas between them");
}

/** @type {LabelControl} */
function noteControl(value, report) {
  const text = h("textarea", { rows: 2, maxlength: LABEL_LIMITS.note }, value);
  text.addEventListener("input", () => report(text.value.trim() || undefined));
  const element = field(JOB_LABELS.note, text, "Whoever can read the job can read this");
  element.classList.add("whole");
  return element;
}

/** @type {Record<string, LabelControl>} */
export const LABEL_CONTROLS = { tags: tagsControl, note: noteControl };
