// The tests by which fields.js says when a field applies. A field may depend only on those before it.

/** @typedef {(draft: import("./draft.js").Draft) => boolean} Condition */

/** @type {(name: string, ...values: unknown[]) => Condition} */
export const when =
  (name, ...values) =>
  (draft) =>
    values.includes(draft.value(name));

/** @type {(name: string) => Condition} */
export const isSet = (name) => (draft) => draft.isSet(name);

/** @type {(...conditions: Condition[]) => Condition} */
export const unless =
  (...conditions) =>
  (draft) =>
    !conditions.some((holds) => holds(draft));

/** @type {(...models: string[]) => Condition} */
export const forModel = (...models) => when("model", ...models);

/** @type {(...procedures: string[]) => Condition} */
export const forProcedure = (...procedures) => when("procedure", ...procedures);

export const isFdh = when("rts", "fdh");
export const isFrontierOnly = when("detail", "frontier");

/** @type {Condition} Radial scores of at most 1, on a convex technology. */
export const isPlainRadial = (draft) =>
  forModel("radial")(draft) && unless(isFdh, isFrontierOnly, isSet("super_efficiency"))(draft);
