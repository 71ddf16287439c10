// A finished job's report, and its results as files.

import { address, download, token } from "../lib/api.js";
import { dropDown, h } from "../lib/dom.js";
import { actionButton } from "../lib/notices.js";

/**
 * @param {Job} job
 * @param {() => string} stem What the files' names start with, which a new name changes.
 * @param {Element} errors
 */
export function downloads({ id, spec }, stem, errors) {
  const part = spec.detail === "frontier" ? "frontier" : "results";
  /**
   * @param {string} label
   * @param {string} format
   */
  const offer = (label, format) => {
    // Without the mark, Excel takes UTF-8 for a legacy code page.
    const query = { format, bom: format === "csv" && part === "results" ? true : null };
    return actionButton(label, errors, () => download(`jobs/${id}/${part}`, query, `${stem()}-${part}.${format}`));
  };
  if (part === "frontier") return [offer("JSON", "json"), offer("CSV", "csv")];

  const saveReport = () => download(`jobs/${id}/report`, {}, `${stem()}-report.html`);
  const items = [
    offer("Excel workbook", "xlsx"),
    offer("CSV", "csv"),
    offer("Parquet", "parquet"),
    offer("JSON", "json"),
    actionButton("Report as HTML", errors, saveReport),
    spec.proof === true &&
      actionButton("Proof for an auditor", errors, () => download(`jobs/${id}/proof`, {}, `${stem()}-proof.zip`)),
  ];
  // A link cannot send a token.
  const report = token.get()
    ? actionButton("Save the report", errors, saveReport, "primary")
    : h("a", { class: "button primary", href: address(`jobs/${id}/report`), target: "_blank" }, "Open the report");
  return [dropDown("Download", items), report];
}
