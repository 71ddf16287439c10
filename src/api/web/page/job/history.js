// One unit's results in every period of a panel.

import { lineChart } from "../lib/chart.js";
import { h, table, td, th, tr } from "../lib/dom.js";
import { shown } from "./result.js";

/** A longer table is folded away, and leaves the story to the chart. */
const MAX_UNFOLDED_RECORDS = 10;
/** Of the model's fields, those that fit beside each other. */
const MAX_HISTORY_FIELDS = 5;

/**
 * The field to plot. A model that scores a unit's whole path repeats that score in every period, so its line would be
 * flat. The first field of the same kind that such a model adds is the period's own score.
 * @param {import("./result.js").Result} result
 */
function plottedField({ model, main, measures }) {
  if (!model.abilities.includes("path")) return main;
  return measures.find((field) => field !== main && field.kind === main.kind) ?? main;
}

/**
 * @param {import("./result.js").Result} result
 * @param {Unit} unit
 * @param {(unit: Unit, label: string) => Child} link
 */
export async function unitHistory(result, unit, link) {
  const { measures } = result;
  const plotted = plottedField(result);
  const [{ units }, { groups }] = await Promise.all([result.units({ id: unit.id }), result.summary("period")]);
  if (units.length < 2) return undefined;
  const periods = groups.flatMap(({ key }) => key ?? []);
  /** @param {Unit} record */
  const place = (record) => periods.indexOf(String(record.period));
  const records = units.toSorted((one, other) => place(one) - place(other));

  /** @param {string} period In a window analysis, the mean over the windows that hold it. */
  function ownIn(period) {
    const values = records
      .flatMap((record) => (record.period === period ? (record[plotted.name] ?? []) : []))
      .map(Number);
    return values.length > 0 ? values.reduce((sum, value) => sum + value) / values.length : null;
  }
  const everyone = groups.filter(({ key }) => key !== null).map(({ means }) => means[plotted.name]);
  const chart = lineChart(plotted.label, periods, [
    { label: unit.id, values: periods.map(ownIn), kind: "own" },
    { label: "Mean of all units", values: everyone, kind: "others" },
  ]);

  const fields = [...result.labels.filter(({ name }) => name === "window"), ...measures.slice(0, MAX_HISTORY_FIELDS)];
  const rows = records.map((record) => {
    const isThis = record.row === unit.row && record.window === unit.window;
    const period = String(record.period);
    const cells = fields.map((field) => td(shown(field, record[field.name]), "number"));
    return tr(td(isThis ? h("strong", {}, period) : link(record, period)), cells);
  });
  const list = table("History", [th("Period"), fields.map(({ label }) => th(label, "number wrap"))], rows);
  const isLong = records.length > MAX_UNFOLDED_RECORDS;
  return [h("h3", {}, "History"), chart, isLong ? h("details", {}, h("summary", {}, "Every period"), list) : list];
}
