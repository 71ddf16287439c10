// The service writes its messages for programmers. This takes out what is of no use on the page, such as a route to
// call, and rephrases what would make no sense with a control's label in place of a field's name.

/** Text in double quotes is the user's own. A full stop within it, or within backticks, ends no sentence. */
const SENTENCE = /(?:"[^"]*"|`[^`]*`|[^.?]|[.?](?!\s|$))+[.?]?\s*/g;
/** A route, a parameter of an address, a header or a flag, or advice on curl. */
const FOR_PROGRAMMERS =
  /[ `]\/v1\/|`\??\w+=(true|false)`|`(Authorization|Allow|Idempotency-Key)\b|`--\w|`curl |With curl/;

/** @type {[RegExp, string][]} */
const REPHRASINGS = [
  [/\bhave `--[\w-]+` raised/, "ask whoever runs the service to raise its limit"],
  [/this service's `--[\w-]+`/, "this service allows"],
  [/You have no dataset `([^`]*)`\./, "There is no data “$1” that you may read. It may be deleted, or not shared."],
  [/You have no job `([^`]*)`\./, "There is no job “$1” that you may read. It may be deleted, or not shared."],
  [/`(dataset|from)` is not the id of a dataset that you can read\./, "The data is deleted, or not shared with you."],
  [
    /`reference` is not the id of a dataset that you can read\./,
    "The data under `reference` is deleted, or not shared.",
  ],
  [/A dataset in `from` was/, "The data was"],
  [/`jobs` must hold (\d+ to \d+) job ids, separated by commas/, "Choose $1 jobs to compare"],
  [/`from` must have the ids of (\d+ to \d+) datasets/, "A table can be made of $1 files"],
  [/The job has the status `(\w+)`, and so no results/, "The job has no results, because its status is “$1”"],
  [/^`name` must be/, "A name must be"],
  [/The warning `\w+` may quote/, "A warning is withheld, because it may quote"],

  // Filters and sorting. `where` also keeps some rows of a table, under another label.
  [/`where` cannot compare `(?:data\.)?([^`]*)` with/, "“$1” cannot be compared with"],
  [/`where` takes a name, one of [^`]*`[^`]*`\./, "A test needs a column, a sign and a value."],
  [/`(?:data\.)?([^`]*)` in `\w+` is no field of this job's results/, "“$1” is no field of this job's results"],
  [/^`where` takes at most \d+ tests, and has \d+/, "There are too many filters. Remove some"],
  [/and `\w+` would give a different answer for each/, "and the outcome would differ"],
  [/ in `(with|sort|by)`/, ""],
  [/ The table `means` takes any column as `by`\./, ""],
  [/, with `by`\./, "."],
  [/(?:ask for|try) the format `csv`/, "download it as CSV"],

  // Reading and preparing a table.
  [/The file is a single line\. .* Otherwise, give/, "The file is a single line. Give"],
  [/set `combine`: to `rows` to stack them, or to `columns` to set/, "stack their rows, or set"],
  [/`key` applies only with `combine: columns`/, "`key` applies only to files that are set side by side"],
  [/in the file or with `set`/, "in the file or on the page"],
  [/tell them apart by `row`/, "tell them apart by their rows"],
  [/read the file with `total_by`, and derive a dataset with this layout from that/, "use `total_by` first"],
  [/, as in `pay=staff\*wage`/, ""],
  [/`([^`]*)` cannot be read: .*/, "`$1` cannot be read."],

  // Models. Some names of options serve as nouns and verbs, which their labels cannot.
  [/\b(a|smaller) `reference`/g, "$1 reference dataset"],
  [/\ba `group`/, "a group"],
  [/hold `fixed` columns/, "hold `fixed`"],
  [/or `exclude` it/, "or name it under `exclude`"],
  [/to correct or `exclude`/, "to correct or leave out"],
  [/Make them `covariates` instead of inputs or outputs/, "Tick them under `covariates` and take away their roles"],
  [
    /Set `undesirable` to say so, or to an empty list, `\[\]`, to leave them out/,
    "Change their role to leave them out",
  ],
  [/the sbm or the directional measure/, "the measure `sbm` or `directional`"],
  [/with the model sbm or directional/, "with the model `sbm` or `directional`"],
  [/data and the spec\b/, "data and the options"],
];

/** @param {string} message */
export function forThePage(message) {
  const rephrased = REPHRASINGS.reduce((text, [pattern, words]) => text.replace(pattern, words), message);
  const kept = rephrased.replace(SENTENCE, (one) => (FOR_PROGRAMMERS.test(one.replace(/"[^"]*"/g, "")) ? "" : one));
  return kept.trim() || (message && "The service has refused this.");
}
