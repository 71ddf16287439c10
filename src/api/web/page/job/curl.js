// The commands that do from a shell what was just done on the page.

import { address, token } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { actionButton } from "../lib/notices.js";
import { readingOptions } from "../setup/reading.js";

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * @param {Job} job
 * @param {Dataset | undefined} dataset
 */
function commands({ id, spec, status }, dataset) {
  const curl = token.get() ? 'curl -H "Authorization: Bearer $HULLMARK_TOKEN"' : "curl";
  const options = dataset && { ...readingOptions(dataset), shared: null, tags: null, note: null };
  const part = spec.detail === "frontier" ? "frontier" : "results";
  // The job may be a colleague's, and whoever runs these makes a new one.
  const rerun = { ...spec, name: undefined, shared: undefined };
  const steps = [
    dataset?.name &&
      dataset.prepared.length === 0 && [
        "# Store the file. The answer has the dataset's id.",
        `${curl} ${quoted(address("datasets", options))} --data-binary ${quoted(`@${dataset.name.split("/").at(-1)}`)}`,
      ],
    [
      "# Run the job on the stored dataset.",
      `${curl} ${quoted(address("jobs", { wait: 60 }))} -H 'Content-Type: application/json' \\`,
      `  -d ${quoted(JSON.stringify(rerun))}`,
    ],
    status === "succeeded" && [
      `# Fetch this job's ${part}.`,
      `${curl} ${quoted(address(`jobs/${id}/${part}`, { format: "csv" }))} -o ${part}.csv`,
    ],
  ];
  return steps.flatMap((lines) => (lines ? lines.join("\n") : [])).join("\n\n");
}

/**
 * @param {Job} job
 * @param {Dataset | undefined} dataset
 */
export function curlCard(job, dataset) {
  const text = commands(job, dataset);
  const errors = h("div");
  const copy = actionButton(
    "Copy",
    errors,
    () => navigator.clipboard.writeText(text).then(() => (copy.textContent = "Copied")),
    "small",
  );
  // Browsers offer the clipboard only over HTTPS or on localhost.
  copy.hidden = !navigator.clipboard;
  return h("details", { class: "card" }, h("summary", {}, "The same with curl"), h("pre", {}, text), copy, errors);
}
