// The parts of the API's answers that the page reads, for the type checker. See openapi/ for all of them.

declare function SwaggerUIBundle(options: object): unknown;

interface Window {
  navigation?: { currentEntry: { key: string } | null };
}

type Scalar = string | number | boolean;
type Query = Record<string, Scalar | string[] | null | undefined>;
type List<Item> = { items: Item[]; next: string | null };

/**
 * What a view is given: the parts of its address, a memory that it finds again after Back, and a signal that fires when
 * the user leaves.
 */
type Visit = { id: string; query: URLSearchParams; memory: Record<string, unknown>; signal: AbortSignal };
type View = { title: string; content: Child };
type Child = Node | string | false | null | undefined | Child[];

type Warning = { code: string; message: string; units?: string[] };
type Place = { field?: string; file?: string; line?: number; row?: number; column?: string; message: string };
type Problem = { code: string; detail: string; errors?: Place[] };

type Column = { name: string; kind: string; min?: number | null; max?: number | null; missing: number; holds?: string };

type Me = { name: string | null; admin: boolean; stored_bytes: number; max_stored_bytes: number | null };

/** What jobs and datasets have in common. */
interface Item {
  id: string;
  name: string | null;
  owner: string | null;
  shared: boolean;
  tags: string[];
  note: string | null;
  created_at: string;
}

/** How the page treats jobs, or datasets. */
interface Kind<Listed extends Item> {
  /** In the API, and in the page's addresses. */
  path: "jobs" | "datasets";
  title: string;
  noun: string;
  /** What a search looks through. */
  searched: string;
  statuses: string[];
  /** What sharing one reveals. */
  sharing: string;
  nameOf: (item: Listed) => string;
  about: (item: Listed) => string;
  isChanging: (item: Listed) => boolean;
  /** The list's columns that only this kind has. */
  headers: () => Child;
  cells: (item: Listed) => Child;
}

interface Dataset extends Item {
  rows: number;
  columns: Column[];
  id_column: string | null;
  inputs: string[];
  outputs: string[];
  undesirable?: string[];
  read_as: {
    format: string;
    encoding?: string | null;
    separator?: string | null;
    decimal?: string | null;
    header_row?: number | null;
    sheet?: string | null;
    sheets?: string[] | null;
    layout?: string;
    periods?: number | null;
    suggested_layout?: SuggestedLayout | null;
    suggested_last_row?: number;
  };
  prepared: { step: string; description: string; rows: number }[];
  warnings: Warning[];
}

type SuggestedLayout = { layout: string; periods?: number | null };
type Cell = number | string | null;
type RowsPage = { total: number; offset: number; columns: string[]; rows: Cell[][] };

/** Options by name, as a spec has them. */
type Settings = Record<string, any>;

type When =
  { is: { option: string; values: unknown[] } } | { set: string } | { all: When[] } | { any: When[] } | { not: When };
type Choice = { value: string; label: string; help: string };
type Offer = { when: When; default: any; required: boolean };
type Conflict = { option: string; when: When; reason: string };
type Field = {
  name: string;
  label: string;
  kind: "ratio" | "distance" | "index" | "difference" | "money" | "count" | "text";
  help: string;
};
type Model = {
  name: string;
  label: string;
  help: string;
  questions: string[];
  abilities: string[];
  score: Field;
  money: Money | null;
};
type Money = { better: "larger" | "smaller"; gain_label: string };
type ExhibitName = { name: string; title: string; shows_data: boolean };

interface Option {
  name: string;
  label: string;
  help: string;
  section: string;
  control:
    | "choice"
    | "switch"
    | "number"
    | "text"
    | "column"
    | "columns"
    | "variables"
    | "dataset"
    | "choices"
    | "units"
    | "input_prices"
    | "output_prices"
    | "steps"
    | "by_variable"
    | "settings"
    | "records";
  choices: Choice[];
  schema: Schema;
  offers: Offer[];
}

interface Schema {
  type?: string | string[];
  description?: string;
  default?: any;
  enum?: string[];
  oneOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  minimum?: number;
  maximum?: number;
  maxLength?: number;
}

interface Spec {
  dataset: string;
  inputs?: string[];
  outputs: string[];
  undesirable?: string[];
  fixed?: string[];
  model?: string;
  rts?: string;
  orientation?: string;
  detail?: string;
  procedure?: string;
  reference?: string;
  name?: string;
  [option: string]: any;
}

interface Summary {
  units: number;
  frontier_size: number;
  scored: number;
  infeasible: number;
  unbounded: number;
  skipped: number;
  efficient: number | null;
  weakly_efficient: number | null;
  mean_score: number | null;
  geometric_mean_score?: number | null;
  mean_efficiency: number | null;
  max_efficiency: number | null;
}

interface Job extends Item {
  /** The service gives this in lists only. */
  dataset_name?: string;
  status: "queued" | "running" | "succeeded" | "failed" | "cancelled";
  spec: Spec;
  queue_position: number | null;
  started_at: string | null;
  finished_at: string | null;
  progress: { step: string; done: number; total: number; lps: number; frontier_size: number } | null;
  summary: Summary | null;
  warnings: Warning[];
  error: Problem | null;
  plots: Record<string, string>;
  tables: Record<string, string>;
}

interface Unit {
  row: number;
  id: string;
  status: string;
  score: number | null;
  efficiency: number | null;
  class?: string | null;
  peers?: Peer[] | null;
  slacks?: Record<string, number> | null;
  targets?: Record<string, number> | null;
  weights?: Record<string, number> | null;
  intercept?: number | null;
  data?: Record<string, Cell>;
  [extra: string]: unknown;
}

type Peer = { row: number; id: string; weight: number; period?: string };
type ResultsPage = { total: number; offset: number; units: Unit[] };

interface Group {
  key?: string | null;
  count: number;
  scored: number;
  means: Record<string, number | null>;
}

type Summaries = { all: Group; total: number; groups: Group[] };

type Suggestion = { label: string; spec: Spec; warning: string | null };
type Finding = { title: string; sentences: string[]; tables: string[]; plot: string | null; suggestions: Suggestion[] };

type TableColumn = {
  name: string;
  label: string;
  kind: "name" | "word" | "number" | "ratio" | "amount" | "change" | "share" | "probability";
};
type TableRow = Record<string, Cell>;

interface TablePage {
  title: string;
  note: string;
  columns: TableColumn[];
  rows: TableRow[];
  overall: TableRow | null;
  total: number;
}

interface ComparedScores {
  compared: "score" | "efficiency";
  differing: number;
  max_difference: number;
  matched: number;
  rank_correlation: number | null;
  scatter: { x_label: string; y_label: string; points: { id: string; period: string | null; x: number; y: number }[] };
}

type Phase = { lps: number; lp_size_avg: number; seconds: number };

interface ComparedJob {
  id: string;
  spec: Spec;
  summary: Summary;
  metrics: { phase1: Phase; phase2: Phase };
  frontier: { kind: string; extra: number; missing: number };
  matched_by: "row" | "name";
  scores: ComparedScores | null;
}

interface Comparison {
  frontiers_agree: boolean;
  jobs: ComparedJob[];
  rank_correlations: (number | null)[][];
  notes: string[];
}

/** It also has `efficiency_1`, `rank_1` and so on, and the figures across the jobs. */
type ComparedUnit = { id: string; period?: string | null } & Record<string, any>;
type ComparedUnits = { total: number; jobs: { id: string; label: string }[]; notes: string[]; units: ComparedUnit[] };
