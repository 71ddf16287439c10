// Builds elements. Text is always added as text, so no name in a user's file can become markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, Scalar | null | undefined | ((event: any) => unknown)>} [attributes]
 *   A function listens for the event that its key names; false and null leave the attribute out.
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, children);
  return element;
}

/**
 * Replaces what an element holds.
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...nodes(children));
}

/**
 * @param {Child} child
 * @returns {(Node | string)[]}
 */
function nodes(child) {
  if (Array.isArray(child)) return child.flatMap(nodes);
  return child ? [child] : [];
}

/**
 * @param {Child} label
 * @param {(event: MouseEvent) => unknown} click
 * @param {string} [kind]
 */
export function button(label, click, kind = "") {
  return h("button", { type: "button", class: `button ${kind}`, click }, label);
}

/**
 * @param {[value: string, label: string][]} options
 * @param {string | undefined} chosen
 * @param {(value: string) => unknown} choose
 */
export function select(options, chosen, choose) {
  const items = options.map(([value, label]) => h("option", { value, selected: value === chosen }, label));
  return h("select", { change: (event) => choose(event.target.value) }, items);
}

let ids = 0;

/**
 * A control under its label.
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Child} [hint]
 */
export function field(label, control, hint) {
  control.id = `field-${++ids}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div",
    { class: "field" },
    h("label", { for: control.id }, label),
    control,
    hint && h("small", { id: `${control.id}-hint` }, hint),
  );
}

/**
 * @param {string} label
 * @param {boolean | undefined} checked
 * @param {(checked: boolean) => unknown} change
 * @param {string} [hint]
 */
export function checkbox(label, checked, change, hint) {
  const box = h("input", { type: "checkbox", checked, change: ({ target }) => change(target.checked) });
  const element = h("label", { class: "check" }, box, label);
  if (!hint) return element;
  const id = `hint-${++ids}`;
  box.setAttribute("aria-describedby", id);
  return h("div", { class: "whole hinted" }, element, h("small", { id }, hint));
}

/**
 * Offers values to pick from whenever the user comes to an input, which must have a parent.
 * @param {HTMLElement} input
 * @param {() => string[]} values
 */
export function suggest(input, values) {
  const list = h("datalist", { id: `list-${++ids}` });
  input.setAttribute("list", list.id);
  input.after(list);
  input.addEventListener("focus", () => list.replaceChildren(...values().map((value) => h("option", { value }))));
}

const TYPING_DELAY_MS = 200;

/**
 * Acts on an input once the user pauses.
 * @param {HTMLElement} input
 * @param {() => unknown} act
 * @param {AbortSignal} signal
 */
export function whenTyped(input, act, signal) {
  let timer = 0;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => signal.aborted || act(), TYPING_DELAY_MS);
  });
}

/**
 * Makes these an element's children. Those that it has already are not moved, so they keep the keyboard.
 * @param {Element} element
 * @param {Element[]} children
 */
export function arrange(element, children) {
  for (const child of [...element.children]) if (!children.includes(child)) child.remove();
  children.forEach(
    (child, at) => element.children[at] === child || element.insertBefore(child, element.children[at] ?? null),
  );
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function card(title, ...children) {
  return h("section", { class: "card", "aria-label": title }, h("h2", {}, title), children);
}

/**
 * A control after its label, on one line.
 * @param {string} label
 * @param {HTMLElement} control
 */
export function labelled(label, control) {
  control.ariaLabel = label;
  return h("label", { class: "inline" }, h("span", {}, label), control);
}

/**
 * A card that is folded away, and built only when it is first opened.
 * @param {string} title
 * @param {() => Child} build
 */
export function fold(title, build) {
  const body = h("div", { class: "unfolded" });
  const element = h("details", { class: "card" }, h("summary", {}, title), body);
  element.addEventListener("toggle", () => fill(body, build()), { once: true });
  return element;
}

/**
 * A button that opens a short list of further controls.
 * @param {string} label
 * @param {Child} items
 * @param {string} [kind]
 * @param {string} [name] For a screen reader, where several have the same label.
 */
export function dropDown(label, items, kind = "", name) {
  const opener = h("summary", { class: `button ${kind}`, "aria-label": name }, label);
  const menu = h("details", { class: "menu" }, opener, h("div", {}, items));
  menu.addEventListener("keydown", ({ key }) => key === "Escape" && (menu.open = false));
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !menu.contains(relatedTarget)) menu.open = false;
  });
  return menu;
}

/**
 * Some figures, each large under its label.
 * @param {([label: string, figure: string, note?: string] | null)[]} items
 * @param {string} [kind]
 */
export function tiles(items, kind = "") {
  const boxes = items
    .filter((item) => item !== null)
    .map(([label, figure, note]) =>
      h("div", {}, h("dt", {}, label), h("dd", {}, figure, note && h("small", {}, note))),
    );
  return h("dl", { class: `tiles ${kind}` }, boxes);
}

/**
 * A table that scrolls sideways, by keyboard too, where it does not fit.
 * @param {string} label
 * @param {Child} headers
 * @param {Child} rows
 */
export function table(label, headers, rows) {
  const content = h("table", {}, h("thead", {}, h("tr", {}, headers)), h("tbody", {}, rows));
  return h("div", { class: "scroller", role: "group", "aria-label": label, tabindex: 0 }, content);
}

/**
 * @param {Child} label
 * @param {string} [kind]
 */
export const th = (label, kind) => h("th", { scope: "col", class: kind }, label);

/**
 * @param {Child} content
 * @param {string} [kind]
 */
export const td = (content, kind) => h("td", { class: kind }, content);

/** @param {Child[]} cells */
export const tr = (...cells) => h("tr", {}, cells);

/**
 * The head of a column by which its table can be sorted.
 * @param {string} label
 * @param {number} sign 1 if the table now ascends by it, -1 if it descends, else 0.
 * @param {() => Promise<unknown>} sort Builds the table anew. The keyboard goes to this head's successor.
 * @param {string} kind
 */
export function sortHeader(label, sign, sort, kind) {
  const click = async () => {
    const [pages, index] = [header.closest(".paged"), header.cellIndex];
    await sort();
    pages?.querySelector("thead")?.rows[0].cells[index].querySelector("button")?.focus();
  };
  const header = th(h("button", { type: "button", class: "sort", click }, label), kind);
  if (sign !== 0) header.ariaSort = sign > 0 ? "ascending" : "descending";
  return header;
}

/**
 * A bar that repeats a number beside it.
 * @param {number} share From 0 to 1.
 * @param {string} [kind]
 */
export function meter(share, kind = "") {
  const bar = h("span", { class: `meter ${kind}`, "aria-hidden": "true" });
  bar.style.setProperty("--share", String(Math.max(0, Math.min(1, share))));
  return bar;
}

/**
 * Records a view's state in its address, without showing the view anew.
 * @param {Query} changes An empty value removes its key.
 */
export function remember(changes) {
  const [path, search] = location.hash.split("?");
  const query = new URLSearchParams(search);
  for (const [key, value] of Object.entries(changes)) {
    query.delete(key);
    for (const item of [value].flat()) if (item) query.append(key, String(item));
  }
  const hash = query.size ? `${path}?${query}` : path;
  // Rewriting the address can undo a move that the user has just begun, so it is not done for nothing.
  if (hash !== location.hash) history.replaceState(history.state, "", hash);
}
