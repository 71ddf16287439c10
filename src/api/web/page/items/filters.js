// The filters of a list. The address holds them, so that a filtered list can be reloaded and passed on.

import { account } from "../lib/account.js";
import { button, field, h, remember, select, suggest, whenTyped } from "../lib/dom.js";
import { splitTags } from "../lib/labels.js";
import { words } from "../lib/format.js";
import { addressQuery } from "../lib/places.js";

const MAX_SEARCH_LENGTH = 200;
const KEYS = ["search", "tag", "owner", "shared", "status", "dataset", "from", "to"];

/**
 * When a day begins where the user is, since that is how the list shows its times.
 * @param {string | null} date As a date input gives it.
 * @param {number} [daysLater]
 */
function startOf(date, daysLater = 0) {
  const time = new Date(`${date}T00:00`);
  time.setDate(time.getDate() + daysLater);
  return time.getUTCFullYear() <= 9999 ? time.toISOString() : null;
}

export const isFiltered = () => KEYS.some((key) => addressQuery().get(key));

/**
 * The address's filters, as the service takes them.
 * @param {Kind<any>} kind
 * @returns {Query}
 */
export function filterQuery({ path }) {
  const query = addressQuery();
  return {
    search: query.get("search"),
    tag: query.getAll("tag"),
    owner: query.get("owner"),
    shared: query.get("shared"),
    since: startOf(query.get("from")),
    before: startOf(query.get("to"), 1),
    ...(path === "jobs" && { status: query.get("status"), dataset: query.get("dataset") }),
  };
}

/**
 * @param {Kind<any>} kind
 * @param {() => Item[]} seen Their tags and owners are suggested.
 * @param {() => unknown} changed Called once the address has the new filters.
 * @param {Child} datasetLabel Names the dataset to which the address keeps the list, if any.
 * @param {AbortSignal} signal
 */
export function filterBar(kind, seen, changed, datasetLabel, signal) {
  const query = addressQuery();
  /** @param {string} key */
  const given = (key) => query.get(key) ?? "";

  /** @param {Query} changes */
  function apply(changes) {
    remember({ ...changes, after: null });
    clear.hidden = !isFiltered();
    changed();
  }

  /**
   * @param {string} key
   * @param {Record<string, Scalar>} attributes
   * @param {(text: string) => string | string[]} [read]
   */
  function input(key, attributes, read = (text) => text.trim()) {
    const element = h("input", { value: query.getAll(key).join(", "), ...attributes });
    whenTyped(element, () => apply({ [key]: read(element.value) }), signal);
    return element;
  }

  /**
   * @param {string} key
   * @param {[string, string][]} choices
   */
  const menu = (key, choices) => select([["", "Any"], ...choices], given(key), (value) => apply({ [key]: value }));

  const search = input("search", { type: "search", placeholder: kind.searched, maxlength: MAX_SEARCH_LENGTH });
  const [tags, owner] = [input("tag", { placeholder: "Any" }, splitTags), input("owner", { placeholder: "Anyone" })];
  const sharing = menu("shared", [
    ["true", "Shared"],
    ["false", "Private"],
  ]);
  const status = menu(
    "status",
    kind.statuses.map((name) => [name, words(name)]),
  );
  const [from, to] = ["from", "to"].map((key) => input(key, { type: "date", max: "9999-12-31" }));

  /** @param {Query} changes Made by a button that then goes, and hands the keyboard on. */
  function widen(changes) {
    chip.hidden = true;
    apply(changes);
    search.focus();
  }
  const chip = button(["On ", datasetLabel], () => widen({ dataset: null }), "small chip");
  const clear = button(
    "Clear the filters",
    () => {
      for (const control of [search, tags, owner, sharing, status, from, to]) control.value = "";
      widen(Object.fromEntries(KEYS.map((key) => [key, null])));
    },
    "small quiet",
  );
  [chip.hidden, clear.hidden] = [!datasetLabel, !isFiltered()];

  const fields = [
    field("Search", search),
    field("Tags", tags),
    account.name() && [field("Owner", owner), field("Sharing", sharing)],
    kind.statuses.length > 0 && field("Status", status),
    field("From", from),
    field("To", to),
  ];
  suggest(tags, () => [...new Set(seen().flatMap(({ tags }) => tags))].sort());
  suggest(owner, () => [...new Set([account.name(), ...seen().map(({ owner }) => owner)].flatMap((it) => it ?? []))]);
  const element = h("div", { class: "list-filters", role: "search" }, fields);
  return { element, inUse: [chip, clear] };
}
