// The service's public API. EventSource, images and links cannot send a bearer token, so events,
// plots and downloads are fetched like everything else.

import { pause, whenReachable } from "./connection.js";
import { token } from "./token.js";

export { token };

const RECONNECT_MS = 1000;
/** Seconds. A job as quick as this goes straight to its results. */
const BRIEF_WAIT = 0.4;
const UNREACHABLE = { code: "unreachable", detail: "The service does not answer. Check that it is running." };
/** What a proxy answers for a service that is not there. */
const GATEWAY_STATUSES = [502, 503, 504];

/** A refusal, with the service's problem document. */
export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @param {unknown} error */
export const isAbort = (error) => error instanceof DOMException && error.name === "AbortError";

/** @param {Job} job */
export const hasEnded = (job) => job.status !== "queued" && job.status !== "running";

/**
 * Relative to the page, so that a proxy may serve both under a prefix.
 * @param {string} path
 * @param {Query} [query]
 */
export function address(path, query = {}) {
  const url = new URL(`v1/${path}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) {
    for (const item of [value].flat()) if (item != null && item !== "") url.searchParams.append(name, String(item));
  }
  return url.href;
}

/** @returns {Record<string, string>} */
const authorization = () => (token.get() ? { Authorization: `Bearer ${token.get()}` } : {});

/**
 * @param {number} status
 * @param {string} body
 */
function refusal(status, body) {
  if (status === 401) dispatchEvent(new Event("unauthorized"));
  try {
    const problem = JSON.parse(body);
    if (problem.detail) return new ApiError(problem);
  } catch {
    // A proxy answered in the service's place.
  }
  if (GATEWAY_STATUSES.includes(status)) return new ApiError(UNREACHABLE);
  return new ApiError({ code: "unexpected", detail: `The service answered with status ${status}.` });
}

/** @typedef {{ method?: string, query?: Query, json?: object, signal?: AbortSignal }} Options */

/**
 * Sends a request and reads its answer. While the service is away, a request that only reads for a view waits for it.
 * Any other fails, as it must not take effect long after the user has given up.
 * @template Answer
 * @param {string} path
 * @param {Options} options
 * @param {(response: Response) => Answer | Promise<Answer>} read
 * @returns {Promise<Answer>}
 */
async function exchange(path, { method = "GET", query, json, signal: view }, read) {
  const headers = { ...authorization(), ...(json && { "Content-Type": "application/json" }) };
  const body = json && JSON.stringify(json);
  const signal = AbortSignal.any(view ? [view, token.signal()] : [token.signal()]);
  for (let failures = 1; ; failures++) {
    try {
      const response = await fetch(address(path, query), { method, headers, body, signal });
      if (!response.ok) throw refusal(response.status, await response.text());
      return await read(response);
    } catch (error) {
      signal.throwIfAborted();
      if (!isUnreachable(error)) throw error;
    }
    const wasAway = whenReachable();
    // If the service is there and the request fails again, then the fault is this request's own.
    if (method !== "GET" || !view || (!(await wasAway) && failures > 1)) throw new ApiError(UNREACHABLE);
  }
}

/** @param {unknown} error Fetch reports a failure of the network as a TypeError. */
const isUnreachable = (error) =>
  error instanceof TypeError || (error instanceof ApiError && error.problem.code === UNREACHABLE.code);

/**
 * @param {string} path
 * @param {Options} [options]
 */
export const request = (path, options = {}) => exchange(path, options, (response) => response);

/**
 * @param {string} path
 * @param {Options} [options]
 * @returns {Promise<any>}
 */
export const call = (path, options = {}) => exchange(path, options, (response) => response.json());

/**
 * A job may be shared while its dataset is not.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Dataset | undefined>}
 */
export const datasetIfReadable = (id, signal) =>
  call(`datasets/${encodeURIComponent(id)}`, { signal }).catch((error) => {
    if (isAbort(error)) throw error;
  });

/**
 * @param {Spec} spec
 * @param {AbortSignal} signal
 * @returns {Promise<Job>}
 */
export const submitJob = (spec, signal) =>
  call("jobs", { method: "POST", query: { wait: BRIEF_WAIT }, json: spec, signal });

/**
 * Stores a file, or several, as a dataset. Only XMLHttpRequest reports how much has been sent.
 * @param {File[]} files
 * @param {Query} options
 * @param {(share: number) => void} report
 * @param {AbortSignal} signal
 * @returns {Promise<Dataset>}
 */
export function upload(files, options, report, signal) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const xhr = new XMLHttpRequest();
    xhr.open("POST", address("datasets", options));
    for (const [name, value] of Object.entries(authorization())) xhr.setRequestHeader(name, value);
    xhr.upload.onprogress = (event) => report(event.loaded / (event.total || 1));
    xhr.onload = () =>
      xhr.status === 201 ? resolve(JSON.parse(xhr.responseText)) : reject(refusal(xhr.status, xhr.responseText));
    const detail = "The upload broke off. The file may be too large or unreadable, or the service may be down.";
    xhr.onerror = () => reject(new ApiError({ code: "unreachable", detail }));
    xhr.onabort = () => reject(signal.reason);
    signal.addEventListener("abort", () => xhr.abort());
    const form = new FormData();
    for (const file of files) form.append("file", file);
    xhr.send(form);
  });
}

/**
 * Saves an answer as a file.
 * @param {string} path
 * @param {Query} query
 * @param {string} name
 */
export async function download(path, query, name) {
  const url = URL.createObjectURL(await exchange(path, { query }, (response) => response.blob()));
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/**
 * Reports each change of a job until it ends, and outlasts a restart of the service.
 * @param {string} id
 * @param {(job: Job) => void} report
 * @param {AbortSignal} signal
 * @returns {Promise<Job>}
 */
export async function follow(id, report, signal) {
  for (;;) {
    try {
      for await (const job of events(await request(`jobs/${id}/events`, { signal }))) {
        if (hasEnded(job)) return job;
        report(job);
      }
    } catch (error) {
      const isPassing = !(error instanceof ApiError) || ["unreachable", "unexpected"].includes(error.problem.code);
      if (isAbort(error) || !isPassing) throw error;
    }
    if (!(await whenReachable())) await pause(RECONNECT_MS);
  }
}

/**
 * The data of each server-sent event.
 * @param {Response} response
 * @returns {AsyncGenerator<Job>}
 */
async function* events(response) {
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (unfinished + chunk.value).split("\n");
    unfinished = lines.pop() ?? "";
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice("data:".length));
  }
}
