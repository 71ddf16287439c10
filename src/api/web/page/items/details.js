// The name, tags, note and sharing of a job or a dataset: how they are shown, and how their owner changes them.

import { account } from "../lib/account.js";
import { call } from "../lib/api.js";
import { button, checkbox, field, fill, h } from "../lib/dom.js";
import { LABEL_LIMITS, faultOfTags, splitTags } from "../lib/labels.js";
import { modal } from "../lib/modal.js";
import { actionButton, badge } from "../lib/notices.js";

/** @param {Item} item */
export const sharedBadge = ({ shared }) => badge(shared ? "shared" : "private");

/**
 * Each leads to the list of all that have the tag.
 * @param {Kind<any>} kind
 * @param {Item} item
 */
export const tagLinks = ({ path }, { tags }) =>
  tags.map((tag) => h("a", { class: "tag", href: `#/${path}?${new URLSearchParams({ tag })}` }, tag));

/**
 * @param {Kind<any>} kind
 * @param {Item} item Takes on the details as the service stored them.
 * @param {Partial<Item>} changes
 * @param {AbortSignal} signal
 */
async function change({ path }, item, changes, signal) {
  const answer = await call(`${path}/${item.id}`, { method: "PATCH", json: changes, signal });
  // The rest of the answer may be older than what a running job has reported meanwhile.
  const { name, shared, tags, note, spec } = answer;
  Object.assign(item, { name, shared, tags, note }, spec && { spec });
}

/**
 * Asks for an item's details, and saves them.
 * @param {Kind<any>} kind
 * @param {Item} item Is changed in place.
 * @param {AbortSignal} signal
 */
export function editDetails(kind, item, signal) {
  const name = h("input", { value: item.name, maxlength: LABEL_LIMITS.name });
  const tags = h("input", { value: item.tags.join(", ") });
  const note = h("textarea", { rows: 4, maxlength: LABEL_LIMITS.note }, item.note);
  let { shared } = item;

  const entered = () => ({ name: name.value.trim(), tags: splitTags(tags.value), note: note.value.trim(), shared });
  /** @type {Record<string, unknown>} */
  const initial = entered();

  async function work() {
    // Only what was edited is sent, so that a stale form cannot share again what was unshared elsewhere.
    const edited = Object.entries(entered()).filter(([key, value]) => String(value) !== String(initial[key]));
    const changes = Object.fromEntries(edited);
    const fault = faultOfTags(entered().tags);
    if (fault) throw new Error(fault);
    if (edited.length > 0) await change(kind, item, changes, signal);
  }

  const content = [
    field("Name", name),
    field("Tags", tags, "With commas between them, such as: monthly, north"),
    field("Note", note),
    account.name() && checkbox("Shared with the team", shared, (checked) => (shared = checked), kind.sharing),
  ];
  return modal(`Edit this ${kind.noun}`, content, { label: "Save", work }, signal);
}

/**
 * The heading of an item's own page, and the line that goes under it.
 * @param {Kind<any>} kind
 * @param {Item} item Is changed in place.
 * @param {AbortSignal} signal
 */
export function itemDetails(kind, item, signal) {
  const [title, facts, note, errors] = [h("h1"), h("div", { class: "facts" }), h("p", { class: "note" }), h("div")];

  async function toggleSharing() {
    const work = () => change(kind, item, { shared: !item.shared }, signal);
    if (item.shared) await work();
    else await modal(`Share this ${kind.noun}?`, h("p", {}, kind.sharing), { label: "Share", work }, signal);
    showChange();
  }

  const share = actionButton("Share", errors, toggleSharing, "small");
  const edit = button("Edit details", () => editDetails(kind, item, signal).then(showChange), "small");

  function show() {
    const owner = item.owner && h("span", { class: "muted" }, account.owns(item) ? "Yours" : `By ${item.owner}`);
    fill(title, kind.nameOf(item));
    fill(facts, account.name() && [owner, sharedBadge(item)], tagLinks(kind, item));
    fill(note, item.note);
    fill(share, item.shared ? "Stop sharing" : "Share");
  }

  function showChange() {
    if (signal.aborted) return;
    show();
    document.title = `${kind.nameOf(item)} · Hullmark`;
  }

  show();
  const line = h("div", { class: "actions" }, facts, account.mayChange(item) && [account.name() && share, edit]);
  return { title, element: h("div", { class: "details" }, line, note, errors) };
}
