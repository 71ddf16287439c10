// Fitting a choice that was made for one table to another, which may lack some of its columns.

import { bare, isAskedBy, recordSchema } from "./schema.js";

/**
 * An option's value, less whatever names a column that the table lacks.
 * @param {Option} option
 * @param {any} value
 * @param {(column: string) => boolean} has
 */
export function fitted(option, value, has) {
  if (value == null) return value;
  switch (option.control) {
    case "column":
      return has(value) ? value : undefined;
    case "columns":
    case "variables":
      return value.filter(has);
    case "input_prices":
    case "output_prices": {
      /** @param {unknown} price */
      const isLost = (price) => typeof price === "string" && price !== "" && !has(price);
      return Object.fromEntries(Object.entries(value).filter(([, price]) => !isLost(price)));
    }
    case "by_variable":
      return Object.fromEntries(Object.entries(value).filter(([column, number]) => number == null || has(column)));
    case "records":
      return value.flatMap((/** @type {Settings} */ record) => fittedRecord(recordSchema(option), record, has) ?? []);
    default:
      return value;
  }
}

/**
 * A record that is about a missing column goes as a whole. One that only lists it loses it from the list.
 * @param {Schema} schema
 * @param {Settings} record
 * @param {(column: string) => boolean} has
 */
function fittedRecord({ properties = {} }, record, has) {
  /** @param {Option["control"]} control */
  const membersFor = (control) =>
    Object.keys(properties).filter((name) => record[name] != null && isAskedBy(bare(properties[name]), control));
  if (membersFor("column").filter((name) => !has(record[name])).length > 0) return undefined;
  return { ...record, ...Object.fromEntries(membersFor("columns").map((name) => [name, record[name].filter(has)])) };
}
