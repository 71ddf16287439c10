// Every field of a job's spec: how it is asked for, and when it applies.
//
// The service refuses a field that does not apply, so the form shows and sends only those that do.
// The browser test holds this list to the OpenAPI document.

import { forModel, forProcedure, isFdh, isFrontierOnly, isPlainRadial, isSet, unless, when } from "./conditions.js";

/**
 * @typedef {import("./draft.js").Draft} Draft
 * @typedef {[value: string, label: string][]} Choices The first is the default.
 *
 * @typedef {object} Field
 * @property {string} name As in the spec; a dot leads into an object.
 * @property {string} label
 * @property {"main" | "options" | "procedure" | "job"} group
 * @property {"choice" | "flag" | "number" | "text" | "columns" | "prices" | "steps"} kind
 * @property {(draft: Draft) => Choices} [choices] For a choice, or the columns that the last three kinds list.
 * @property {(draft: Draft) => boolean} [applies] Always, if absent.
 * @property {(draft: Draft) => string | undefined} [hint]
 * @property {string} [placeholder]
 */

/** @type {Record<string, [label: string, hint: string]>} */
const MODELS = {
  radial: ["Radial (CCR, BCC)", "Shrinks all inputs, or grows all outputs, in proportion."],
  sbm: ["Slacks-based (SBM)", "Counts every excess and shortfall, each as a share of its value."],
  directional: ["Directional distance", "Cuts inputs and raises outputs at once. 0 is the best score."],
  additive: ["Additive", "Adds up all slacks. 0 is the best score."],
  cost: ["Cost efficiency", "The least cost of the unit's outputs over its own cost."],
  revenue: ["Revenue efficiency", "The unit's own revenue over the most its inputs could earn."],
  malmquist: ["Malmquist index", "Productivity change from each period to the next."],
};

/** @type {Choices} */
const RETURNS = [
  ["vrs", "Variable (VRS)"],
  ["crs", "Constant (CRS)"],
  ["nirs", "Non-increasing (NIRS)"],
  ["ndrs", "Non-decreasing (NDRS)"],
  ["fdh", "Free disposal hull (FDH)"],
];

/** @type {Choices} */
const ORIENTATIONS = [
  ["none", "Both sides"],
  ["input", "Input: use less"],
  ["output", "Output: deliver more"],
];

/**
 * @param {string[]} names
 * @returns {Choices}
 */
const named = (names) => names.map((name) => [name, name]);
/** @param {Record<string, string>} labels */
const among = (labels) => () => Object.entries(labels);
/** @param {Draft} draft */
const allColumns = (draft) => named(draft.dataset.columns.map((column) => column.name));

/** @type {Field[]} */
export const FIELDS = [
  {
    name: "model",
    label: "Model",
    group: "main",
    kind: "choice",
    choices: () => Object.entries(MODELS).map(([model, [label]]) => [model, label]),
    hint: (draft) => MODELS[String(draft.value("model"))][1],
  },
  {
    name: "rts",
    label: "Returns to scale",
    group: "main",
    kind: "choice",
    choices: (draft) => RETURNS.filter(([rts]) => rts !== "fdh" || !forModel("sbm")(draft)),
    applies: unless(forModel("malmquist")),
  },
  {
    name: "orientation",
    label: "Orientation",
    group: "main",
    kind: "choice",
    choices: (draft) => ORIENTATIONS.slice(forModel("sbm")(draft) ? 0 : 1),
    applies: forModel("radial", "sbm", "malmquist"),
  },
  {
    name: "direction",
    label: "Direction",
    group: "main",
    kind: "choice",
    choices: among({
      observed: "The unit's own values",
      ones: "One in every column",
      mean: "Each column's mean",
      steps: "My own steps",
    }),
    applies: forModel("directional"),
  },
  {
    name: "direction.*",
    label: "Step in each column",
    group: "main",
    kind: "steps",
    choices: (draft) => named(draft.variables()),
    applies: when("direction", "steps"),
  },
  {
    name: "slack_weights",
    label: "Weights on slacks",
    group: "main",
    kind: "choice",
    choices: among({ ones: "Plain sum", mip: "By own value (MIP)", ram: "By range (RAM)" }),
    applies: forModel("additive"),
  },
  {
    name: "input_prices",
    label: "The price of each input",
    group: "main",
    kind: "prices",
    choices: (draft) => named(draft.marked("input")),
    applies: forModel("cost"),
  },
  {
    name: "output_prices",
    label: "The price of each output",
    group: "main",
    kind: "prices",
    choices: (draft) => named(draft.marked("output")),
    applies: forModel("revenue"),
  },
  {
    name: "period",
    label: "Period",
    group: "main",
    kind: "choice",
    choices: (draft) => [["", "Choose a column"], ...allColumns(draft)],
    applies: forModel("malmquist"),
  },
  {
    name: "undesirable",
    label: "Outputs where less is better",
    group: "main",
    kind: "columns",
    choices: (draft) => named(draft.marked("output")),
    applies: forModel("sbm", "directional"),
  },

  {
    name: "id",
    label: "Unit names",
    group: "options",
    kind: "choice",
    choices: (draft) => [
      ["", draft.dataset.id_column ?? "Row numbers"],
      ...allColumns(draft).filter(([name]) => name !== draft.dataset.id_column),
    ],
  },
  {
    name: "missing",
    label: "Units with an empty cell",
    group: "options",
    kind: "choice",
    choices: among({ error: "Refuse the job", skip: "Leave them out" }),
  },
  {
    name: "detail",
    label: "Detail",
    group: "options",
    kind: "choice",
    choices: among({ full: "Scores, peers and targets", scores: "Scores only", frontier: "The frontier only" }),
  },
  {
    name: "period",
    label: "A frontier for each",
    group: "options",
    kind: "choice",
    choices: (draft) => [["", "One for all rows"], ...allColumns(draft)],
    applies: unless(forModel("malmquist")),
  },
  {
    name: "reference",
    label: "Compare with the units of",
    group: "options",
    kind: "choice",
    choices: (draft) => [["", "This data"], ...draft.references],
    applies: unless(isSet("period")),
  },
  {
    name: "fixed",
    label: "Columns that a unit cannot change",
    group: "options",
    kind: "columns",
    choices: (draft) => named(draft.variables()),
  },
  {
    name: "super_efficiency",
    label: "Super-efficiency: rank the efficient units too",
    group: "options",
    kind: "flag",
    applies: (draft) => forModel("radial", "sbm")(draft) && unless(isFrontierOnly, isSet("reference"))(draft),
  },
  {
    name: "scale",
    label: "Add scale efficiency and returns to scale",
    group: "options",
    kind: "flag",
    applies: isPlainRadial,
  },
  {
    name: "bootstrap",
    label: "Bootstrap: correct for bias, with intervals",
    group: "options",
    kind: "flag",
    applies: (draft) => isPlainRadial(draft) && unless(isSet("reference"), isSet("fixed"))(draft),
  },
  {
    name: "bootstrap.replications",
    label: "Replications",
    group: "options",
    kind: "number",
    placeholder: "2000",
    applies: when("bootstrap", true),
  },
  {
    name: "bootstrap.alpha",
    label: "Alpha",
    group: "options",
    kind: "number",
    placeholder: "0.05",
    applies: when("bootstrap", true),
  },
  {
    name: "bootstrap.seed",
    label: "Bootstrap seed",
    group: "options",
    kind: "number",
    placeholder: "1",
    applies: when("bootstrap", true),
  },

  {
    name: "procedure",
    label: "Procedure",
    group: "procedure",
    kind: "choice",
    choices: among({
      auto: "Automatic (fastest)",
      buildhull: "BuildHull",
      ehd: "EHD",
      hd: "HD",
      rbe: "Restricted basis entry",
      standard: "One full LP per unit",
    }),
    applies: unless(isFdh),
  },
  {
    name: "solver",
    label: "Solver",
    group: "procedure",
    kind: "choice",
    choices: among({ native: "Native", "highs-dual": "HiGHS, dual", "highs-primal": "HiGHS, primal" }),
    applies: unless(isFdh),
  },
  { name: "threads", label: "Threads", group: "procedure", kind: "number", placeholder: "All" },
  {
    name: "order",
    label: "Order of tests",
    group: "procedure",
    kind: "choice",
    choices: among({
      prescore_ascending: "Least promising first",
      prescore_descending: "Most promising first",
      row: "As in the file",
      random: "Random",
    }),
    applies: forProcedure("buildhull"),
  },
  {
    name: "seed",
    label: "Seed",
    group: "procedure",
    kind: "number",
    placeholder: "1",
    applies: when("order", "random"),
  },
  {
    name: "init",
    label: "First partial frame",
    group: "procedure",
    kind: "choice",
    choices: among({ dimension_sorting: "The best of each column", single: "A single unit" }),
    applies: forProcedure("buildhull"),
  },
  {
    name: "subset_size",
    label: "Subset size",
    group: "procedure",
    kind: "number",
    placeholder: "√units",
    applies: forProcedure("ehd"),
  },
  {
    name: "block_size",
    label: "Block size",
    group: "procedure",
    kind: "number",
    placeholder: "250",
    applies: forProcedure("hd"),
  },
  {
    name: "block_growth",
    label: "Block growth",
    group: "procedure",
    kind: "number",
    placeholder: "1.5",
    applies: forProcedure("hd"),
  },
  {
    name: "switch_point",
    label: "Switch point",
    group: "procedure",
    kind: "number",
    placeholder: "0.8",
    applies: forProcedure("hd"),
  },
  {
    name: "inner",
    label: "Within a subset",
    group: "procedure",
    kind: "choice",
    choices: among({ lp: "One LP per unit", buildhull: "BuildHull" }),
    applies: forProcedure("ehd", "hd"),
  },

  { name: "name", label: "Job name", group: "job", kind: "text" },
  { name: "time_limit", label: "Time limit in seconds", group: "job", kind: "number" },
  {
    name: "shared",
    label: "Let the team read this job",
    group: "job",
    kind: "flag",
    hint: () =>
      "Its results reveal the units' names and every value in the columns that it uses, even if the data is not " +
      "shared. They also name the units of a reference. Other columns stay private.",
  },
];
