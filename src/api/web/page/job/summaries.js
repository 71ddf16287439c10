// Means and totals by period, unit, group or any column.

import { download } from "../lib/api.js";
import { card, fill, h, labelled, remember, select, sortHeader, table } from "../lib/dom.js";
import { change, number } from "../lib/format.js";
import { actionButton } from "../lib/notices.js";
import { paged } from "../lib/paging.js";
import { figure } from "./plots.js";
import { moneyGap } from "./result.js";
import { countOf, groupRow, meanOf } from "./tables.js";

/**
 * @typedef {import("./result.js").Result} Result
 * @typedef {import("./tables.js").Figure} Figure
 */

const PAGE = 12;

/**
 * @param {Result} result
 * @returns {Figure[]}
 */
function means(result) {
  const { efficient, money } = result.all;
  /** @type {(Figure | false)[]} */
  const figures = [
    countOf(result),
    efficient != null && { label: "Efficient", value: (group) => group.efficient, text: number },
    ...result.measures.filter(({ kind }) => kind !== "money").map(meanOf),
    money != null && {
      label: `Could ${moneyGap(result.spec, money).verb}`,
      value: (group) => group.money && moneyGap(result.spec, group.money).gap,
      text: number,
    },
  ];
  return figures.filter((figure) => figure !== false);
}

/**
 * @param {Result} result
 * @returns {Figure[]}
 */
function totals({ all }) {
  /**
   * @param {string} name
   * @param {Figure["value"]} actual
   * @param {Figure["value"]} target
   * @returns {Figure[]}
   */
  const trio = (name, actual, target) => [
    { label: `${name}, actual`, value: actual, text: number },
    { label: `${name}, target`, value: target, text: number },
    {
      label: `${name}, change`,
      value: (group) => {
        const [from, to] = [actual(group), target(group)];
        return from && to != null ? (to - from) / Math.abs(from) : null;
      },
      text: change,
    },
  ];
  return [
    ...(all.money
      ? trio(
          "Money",
          ({ money }) => money?.actual,
          ({ money }) => money?.optimal,
        )
      : []),
    ...Object.keys(all.target ?? {}).flatMap((column) =>
      trio(
        column,
        ({ actual }) => actual?.[column],
        ({ target }) => target?.[column],
      ),
    ),
  ];
}

/**
 * @param {Result} result
 * @param {URLSearchParams} query
 * @param {(id: string) => Child} link To a unit's own view.
 */
export function summariesCard(result, query, link) {
  const { job, all, signal } = result;
  const fields = [
    ...(result.has("period") ? ["id"] : []),
    ...result.labels.map(({ name }) => name),
    ...(result.has("tier") ? ["tier"] : []),
    ...(result.hasPeers ? ["class"] : []),
  ];
  /** @type {Map<string, string>} */
  const keys = new Map([
    ...fields.map((name) => /** @type {const} */ ([name, result.field(name).label])),
    ...result.ownColumns().map((name) => /** @type {const} */ ([name, name])),
  ]);
  if (keys.size === 0) return undefined;
  const asked = query.get("by") ?? "";
  let by = keys.has(asked) ? asked : result.has("period") ? "id" : "";
  let figures = means(result);
  /** @type {{ figure: Figure, sign: number } | undefined} */
  let order;
  const [note, plot, errors] = [h("small"), h("div"), h("div")];

  /** @param {Figure} figure */
  function header(figure) {
    const sign = order?.figure === figure ? order.sign : 0;
    const sort = () => {
      order = sign > 0 ? undefined : { figure, sign: sign === 0 ? -1 : 1 };
      return pages.show(0);
    };
    return sortHeader(figure.label, sign, sort, "number wrap");
  }

  /** @param {Group[]} groups Those without the figure come last. */
  function sorted(groups) {
    if (!order) return groups;
    const { figure, sign } = order;
    /** @param {Group} group */
    const rank = (group) => sign * (figure.value(group) ?? sign * Number.MAX_VALUE);
    return groups.toSorted((one, other) => rank(one) - rank(other));
  }

  const pages = paged(
    PAGE,
    async (offset, wanted) => {
      const { groups, total } = await result.summary(by);
      wanted.throwIfAborted();
      const rows = sorted(groups)
        .slice(offset, offset + PAGE)
        .map((group) => groupRow(by, group, figures, by === "id" && group.key ? link(group.key) : undefined));
      const isIndex = result.main.kind === "index";
      fill(
        note,
        isIndex ? "Means of indices are geometric. " : "Scores are means, and amounts are totals. ",
        total > groups.length &&
          `These are the first ${number(groups.length)} of ${number(total)} groups. The CSV has all.`,
      );
      const isPlotted = total > 1 && total <= PAGE && !["id", "group", "class", "period", "period_from"].includes(by);
      if (plot.dataset.by !== by) fill(plot, isPlotted && figure(job, "groups", signal, { by }));
      plot.dataset.by = by;
      const headers = [h("th", { scope: "col" }, keys.get(by)), figures.map(header)];
      return { total: groups.length, content: table("Summary", headers, [rows, groupRow(by, all, figures, "All")]) };
    },
    signal,
  );

  const save = actionButton(
    "Save CSV",
    errors,
    () => {
      return download(`jobs/${job.id}/summary`, { by, format: "csv", bom: true }, `${result.stem}-by-${by}.csv`);
    },
    "small",
  );
  save.ariaLabel = "Save CSV: summary";
  const body = h("div", {}, errors, pages.element, note, plot);
  const view =
    all.actual &&
    all.target &&
    labelled(
      "Show",
      select(
        [
          ["means", "Means"],
          ["totals", "Totals against targets"],
        ],
        "means",
        (chosen) => {
          [figures, order] = [chosen === "means" ? means(result) : totals(result), undefined];
          pages.show(0);
        },
      ),
    );

  function update() {
    for (const element of [body, save, view]) if (element) element.hidden = !by;
    if (by) pages.show(0);
  }
  const menu = select([["", "Choose a column"], ...keys], by, (chosen) => {
    remember({ by: (by = chosen) });
    update();
  });
  update();
  const element = card("Summaries", h("div", { class: "actions" }, labelled("Summarise by", menu), view, save), body);
  element.classList.add("toolbar");
  return element;
}
