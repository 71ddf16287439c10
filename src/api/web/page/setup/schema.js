// Reading the JSON Schemas of options that are objects, or lists of them.

import { catalogue } from "../lib/catalogue.js";

/**
 * A schema without the null that an optional member allows.
 * @param {Schema} schema
 * @returns {Schema}
 */
export function bare(schema) {
  const [only, ...others] = schema.oneOf?.filter(({ type }) => type !== "null") ?? [];
  return only && others.length === 0 ? bare({ ...only, ...schema, oneOf: only.oneOf }) : schema;
}

/**
 * Whether a member has the type of the options that are asked for by this control.
 * @param {Schema} schema
 * @param {Option["control"]} control
 */
export function isAskedBy({ oneOf }, control) {
  const like = catalogue.options.find((option) => option.control === control);
  return oneOf !== undefined && JSON.stringify(oneOf) === JSON.stringify(like?.schema.oneOf);
}

/** @param {Option} option A list of records. */
export const recordSchema = ({ schema }) => bare(bare(schema).items ?? {});
