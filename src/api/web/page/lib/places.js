// Where the user was in each entry of the browser's history, so that Back returns there. The browser cannot do this
// itself, as it would scroll before the view has been fetched.

/** @typedef {{ top: number, link: string | null, memory: Visit["memory"] }} Place */

history.scrollRestoration = "manual";

/** @type {Map<string, Place>} */
const places = new Map();
/** @type {{ keys: string[], show: (query: URLSearchParams) => void, signal: AbortSignal } | undefined} */
let overlay;

export const addressQuery = () => new URLSearchParams(location.hash.split("?")[1]);

/**
 * Tells the current entry from the others. Marking an entry can undo a move that the user has just begun, so that is
 * left to browsers which have no key of their own.
 */
function entryKey() {
  const key = window.navigation?.currentEntry?.key;
  if (key) return key;
  if (!history.state?.key) history.replaceState({ ...history.state, key: String(Math.random()) }, "");
  return history.state.key;
}

/** The place of the entry that is current, which starts at the top. */
export function currentPlace() {
  // An entry keeps its key when another view replaces it.
  const key = entryKey() + location.hash.split("?")[0];
  const place = places.get(key) ?? { top: 0, link: null, memory: {} };
  places.set(key, place);
  return place;
}

export const forgetPlaces = () => places.clear();

/** @param {Place} place That of the view which is being left. */
export function notePlace(place) {
  place.top = scrollY;
  place.link = document.activeElement?.closest("main a")?.getAttribute("href") ?? null;
}

/**
 * @param {Place} place
 * @param {HTMLElement} main Holds the view.
 */
export function returnTo({ top, link }, main) {
  // Tables and plots arrive later. Until then the page needs their room, and must not move as they fill it.
  main.style.minHeight = top > 0 ? `${top + innerHeight - main.offsetTop}px` : "";
  main.style.overflowAnchor = top > 0 ? "none" : "";
  scrollTo(0, top);
  const followed = [...main.querySelectorAll("a")].find((anchor) => anchor.getAttribute("href") === link);
  /** @type {HTMLElement} */
  const target = main.querySelector("input[autofocus]") ?? followed ?? main;
  target.focus({ preventScroll: true });
}

/**
 * Lets something that lies over a view follow Back and Forward, while the view stays as it is.
 * @param {string[]} keys The overlay's part of the address.
 * @param {(query: URLSearchParams) => void} show
 * @param {AbortSignal} signal The view's.
 */
export function registerOverlay(keys, show, signal) {
  overlay = { keys, show, signal };
}

/**
 * Hands a change of address to the overlay, if it concerns nothing else.
 * @param {HashChangeEvent} change
 */
export function passToOverlay({ oldURL, newURL }) {
  if (!overlay || overlay.signal.aborted) return false;
  const { keys, show } = overlay;
  const [before, after] = [oldURL, newURL].map((url) => {
    const [path, search] = new URL(url).hash.split("?");
    const query = new URLSearchParams(search);
    for (const key of keys) query.delete(key);
    query.sort();
    return `${path}?${query}`;
  });
  if (before === after) show(addressQuery());
  return before === after;
}
