// A table that holds one page at a time, so that a million rows cost what twenty do.

import { button, fill, h } from "./dom.js";
import { number } from "./format.js";
import { attempt } from "./notices.js";

/**
 * @param {number} size Rows on a page.
 * @param {(offset: number, signal: AbortSignal) => Promise<{ total: number, content: Child }>} load
 * @param {AbortSignal} signal
 */
export function paged(size, load, signal) {
  const [body, errors, position] = [h("div"), h("div"), h("span", { role: "status" })];
  let [offset, total] = [0, 0];
  let latest = new AbortController();

  const lastOffset = () => Math.max(0, Math.ceil(total / size) - 1) * size;
  /** @type {[string, () => number][]} */
  const moves = [
    ["First", () => 0],
    ["Previous", () => Math.max(0, offset - size)],
    ["Next", () => Math.min(lastOffset(), offset + size)],
    ["Last", lastOffset],
  ];
  const buttons = moves.map(([label, target]) => button(label, () => target() !== offset && show(target()), "small"));
  const controls = h("div", { class: "actions" }, buttons);

  /** @param {number} wanted */
  async function show(wanted) {
    latest.abort();
    const own = (latest = new AbortController());
    body.ariaBusy = "true";
    await attempt(errors, async () => {
      const page = await load(wanted, AbortSignal.any([signal, own.signal]));
      [offset, total] = [wanted, page.total];
      fill(body, page.content);
      const range = `${number(offset + 1)}–${number(Math.min(total, offset + size))} of ${number(total)}`;
      fill(position, total > 0 ? range : "Nothing matches");
      controls.hidden = total <= size;
      moves.forEach(([, target], index) => (buttons[index].ariaDisabled = String(target() === offset)));
    });
    if (own === latest) body.ariaBusy = null;
  }

  const actions = h("div", { class: "actions" }, controls);
  const pager = h("div", { class: "pager" }, position, actions);
  return { element: h("div", { class: "paged" }, errors, body, pager), actions, show };
}
