// The table of a list. It is brought up to date in place, so that a refresh disturbs neither keyboard nor ticks.

import { account } from "../lib/account.js";
import { arrange, button, h, table, td, th, tr } from "../lib/dom.js";
import { ABSENT, when } from "../lib/format.js";
import { sharedBadge, tagLinks } from "./details.js";

/**
 * @template {Item} Listed
 * @param {Kind<Listed>} kind
 * @param {Map<string, Listed>} ticked By id, on any page.
 * @param {{ tick: () => void, edit: (item: Listed) => unknown }} on
 */
export function itemTable(kind, ticked, on) {
  const hasOwners = account.name() !== null;
  /** @type {Map<string, { item: Listed, row: HTMLTableRowElement }>} */
  let shown = new Map();

  /**
   * @param {string[]} ids
   * @param {boolean} isOn
   */
  function tick(ids, isOn) {
    for (const [id, { item }] of shown) {
      if (!ids.includes(id)) continue;
      if (isOn) ticked.set(id, item);
      else ticked.delete(id);
    }
    showTicks();
    on.tick();
  }

  function showTicks() {
    for (const [id, { row }] of shown) {
      /** @type {HTMLInputElement} */ (row.querySelector("input")).checked = ticked.has(id);
    }
    const count = [...shown.keys()].filter((id) => ticked.has(id)).length;
    all.checked = count > 0 && count === shown.size;
    all.indeterminate = count > 0 && count < shown.size;
  }

  /** @param {Listed} item */
  function rowOf(item) {
    const { id, owner, note, created_at } = item;
    const name = kind.nameOf(item);
    const box = h("input", { type: "checkbox", "aria-label": `Tick ${name}` });
    box.addEventListener("change", () => tick([id], box.checked));
    const edit = button("Edit", () => on.edit(shown.get(id)?.item ?? item), "small quiet");
    edit.ariaLabel = `Edit ${name}`;
    const inBrief = [hasOwners && owner, hasOwners && (item.shared ? "Shared" : "Private"), when(created_at)];
    const about = [
      h("a", { href: `#/${kind.path}/${id}` }, name),
      tagLinks(kind, item),
      h("small", {}, kind.about(item)),
      note && h("small", { class: "note" }, note),
      h("small", { class: "narrow" }, inBrief.filter(Boolean).join(" · ")),
    ];
    return tr(
      td(box, "tight"),
      td(about, "about"),
      kind.cells(item),
      hasOwners && [td(owner ?? ABSENT, "optional"), td(sharedBadge(item), "optional")],
      td(when(created_at), "number optional"),
      td(account.mayChange(item) && edit, "tight"),
    );
  }

  /** @param {Listed[]} items */
  function show(items) {
    const focused = document.activeElement;
    const [focusedId, earlier] = [...shown].find(([, { row }]) => row.contains(focused)) ?? [];
    const entries = items.map((item) => {
      const [old, row] = [shown.get(item.id)?.row, rowOf(item)];
      if (ticked.has(item.id)) ticked.set(item.id, item);
      return { item, row: old?.isEqualNode(row) ? old : row };
    });
    shown = new Map(entries.map((entry) => [entry.item.id, entry]));
    const rows = entries.map(({ row }) => row);
    arrange(body, rows);
    showTicks();
    element.hidden = items.length === 0;
    if (focusedId && earlier && !earlier.row.isConnected) {
      const cell = shown.get(focusedId)?.row.cells[focused?.closest("td")?.cellIndex ?? 0];
      /** @type {HTMLElement} */ (cell?.querySelector("a, button, input") ?? element).focus({ preventScroll: true });
    }
  }

  const all = h("input", { type: "checkbox", "aria-label": "Tick all on this page" });
  all.addEventListener("change", () => tick([...shown.keys()], all.checked));
  const headers = [
    th(all, "tight"),
    th("Name"),
    kind.headers(),
    hasOwners && [th("Owner", "optional"), th("Sharing", "optional")],
    th("Created", "number optional"),
    th(h("span", { class: "unseen" }, "Edit")),
  ];
  const element = table(kind.title, headers, []);
  const body = /** @type {HTMLElement} */ (element.querySelector("tbody"));
  return { element, show, showTicks };
}
