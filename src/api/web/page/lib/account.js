// Who is signed in, what they may change, and how much they have stored.

import { call } from "./api.js";
import { fill, h, meter } from "./dom.js";

/** The share of the limit from which the storage is shown as nearly full. */
const NEARLY_FULL = 0.9;

const element = /** @type {HTMLElement} */ (document.querySelector("#account"));
const summary = /** @type {HTMLElement} */ (element.querySelector("p"));

/** @type {Me | undefined} */
let me;

export const account = {
  isKnown: () => me !== undefined,

  /** Null while the service has no tokens, and so no owners and nothing to share. */
  name: () => me?.name ?? null,

  isAdmin: () => me?.admin === true,

  /** @param {Item} item */
  owns: ({ owner }) => me !== undefined && me.name === owner,

  /** @param {Item} item */
  mayChange: (item) => account.isAdmin() || account.owns(item),

  /** @param {AbortSignal} signal */
  async load(signal) {
    me = /** @type {Me} */ (await call("me", { signal }));
    element.hidden = me.name === null;
    fill(summary, h("strong", {}, me.name, me.admin && " (admin)"), storage(me));
  },

  /** @param {AbortSignal} signal A figure that is out of date is no reason to interrupt the user. */
  refresh: (signal) => void account.load(signal).catch(() => {}),

  forget() {
    me = undefined;
    element.hidden = true;
    fill(summary);
  },
};

/** @param {Me} me */
function storage({ stored_bytes: stored, max_stored_bytes: limit }) {
  if (limit == null) return h("span", {}, `${byteSize(stored, false)} stored`);
  // A limit that was set as 256MiB should not read as 268 MB.
  const isBinary = limit % 1024 === 0 && limit % 1000 !== 0;
  const bar = meter(stored / limit, stored >= NEARLY_FULL * limit ? "full" : "");
  return h("span", {}, bar, `${byteSize(stored, isBinary)} of ${byteSize(limit, isBinary)}`);
}

/**
 * @param {number} bytes
 * @param {boolean} isBinary
 */
function byteSize(bytes, isBinary) {
  const base = isBinary ? 1024 : 1000;
  const units = isBinary ? ["bytes", "KiB", "MiB", "GiB", "TiB"] : ["bytes", "kB", "MB", "GB", "TB"];
  const power = units.findLastIndex((_, power) => power === 0 || bytes >= base ** power);
  return `${Number((bytes / base ** power).toPrecision(3))} ${units[power]}`;
}
