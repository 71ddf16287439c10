// The token with which this tab acts.
//
// Tabs share the browser's local storage, so a token that was read from it for each request could change under a view,
// which would then show one person's work and act as another. A tab holds its own copy, and changes it only together
// with ending every request made with the old one.

const KEY = "hullmark-token";
/** Reaches the tabs that keep a token to themselves, which no storage event does. */
const signOuts = new BroadcastChannel("hullmark-sign-out");

const stored = () => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
let held = stored();
let requests = new AbortController();

/** @param {string | null} value */
function hold(value) {
  held = value;
  requests.abort();
  requests = new AbortController();
}

export const token = {
  get: () => held,

  /** Fires when the tab stops acting with its present token. */
  signal: () => requests.signal,

  /**
   * @param {string} value
   * @param {boolean} lasting Whether it outlives the tab.
   */
  set(value, lasting) {
    (lasting ? localStorage : sessionStorage).setItem(KEY, value);
    hold(value);
  },

  /** Drops a token that the service refused. Another that a second tab has stored meanwhile stays. */
  discard() {
    for (const storage of [sessionStorage, localStorage]) if (storage.getItem(KEY) === held) storage.removeItem(KEY);
    hold(null);
  },

  signOut() {
    signOuts.postMessage(held);
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(KEY);
    hold(null);
  },

  /** @param {() => void} changed Called once this tab has taken over a sign-in or a sign-out from another. */
  followOtherTabs(changed) {
    const adopt = () => {
      if (stored() === held) return;
      hold(stored());
      changed();
    };
    addEventListener("storage", adopt);
    // A page that comes back from the browser's cache has missed the events.
    addEventListener("pageshow", adopt);
    signOuts.addEventListener("message", ({ data }) => {
      if (sessionStorage.getItem(KEY) === data) sessionStorage.removeItem(KEY);
      adopt();
    });
  },
};
