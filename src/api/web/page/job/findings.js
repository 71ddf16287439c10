// What a job found. The service writes every sentence, and the page only lays them out.

import { h } from "../lib/dom.js";
import { figure } from "./plots.js";
import { resultTable } from "./tables.js";

const PAGE = 8;

/**
 * A card for each finding, with its plot beside it. A table that several rest on stands under the first.
 * @param {import("./result.js").Result} result
 * @param {Finding[]} findings
 * @param {(suggestion: Suggestion) => Child} rerunButton
 */
export function findingCards(result, findings, rerunButton) {
  return findings.map(({ title, sentences: [answer, ...rest], tables, plot, suggestions }, at) => {
    const own = tables.filter((name) => findings.findIndex((other) => other.tables.includes(name)) === at);
    // The others stand with the warnings that they answer.
    const reruns = suggestions.filter(({ warning }) => !warning).map(rerunButton);
    return h(
      "section",
      { class: "card finding", "aria-label": title },
      h(
        "div",
        {},
        h("small", {}, title),
        h("h2", {}, answer),
        rest.length > 0 && h("p", { class: "muted" }, rest.join(" ")),
        reruns.length > 0 && h("div", { class: "actions" }, reruns),
      ),
      plot && figure(result.job, plot, result.signal),
      own.map((name) => resultTable(result, name, { size: PAGE })),
    );
  });
}
