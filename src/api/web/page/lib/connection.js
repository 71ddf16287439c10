// Whether the service is there. One watcher asks on behalf of every request that has failed, and tells the window with
// the events `serviceaway` and `serviceback`.

const RETRY_MS = 1000;
const PROBE_TIMEOUT_MS = 5000;

/** @type {Promise<boolean> | undefined} */
let watching;

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

const answers = () =>
  fetch("healthz", { cache: "no-store", signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) }).then(
    (response) => response.ok,
    () => false,
  );

async function watch() {
  if (await answers()) return false;
  dispatchEvent(new Event("serviceaway"));
  do await pause(RETRY_MS);
  while (!(await answers()));
  dispatchEvent(new Event("serviceback"));
  return true;
}

/**
 * Waits until the service answers.
 * @returns {Promise<boolean>} Whether it was away.
 */
export const whenReachable = () => (watching ??= watch().finally(() => (watching = undefined)));
