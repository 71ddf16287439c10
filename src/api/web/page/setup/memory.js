// The choices made in this tab's forms, kept in session storage so that they outlast a reload.
//
// They are one person's at a time: they name columns and units, and hold notes. Another person's first look wipes them.

const STORAGE_KEY = "hullmark-drafts";
const MAX_ENTRIES = 20;

/**
 * @typedef {object} Entry
 * @property {string} key What `?draft=` has in the address of its form.
 * @property {string} dataset The last that the form was for.
 * @property {string | null} name That dataset's.
 * @property {import("./draft.js").Choices} choices
 * @property {boolean} isRun Whether a job has been run with these very choices.
 */

/** @type {{ person: string | null, entries: Entry[] } | undefined} It serves alone where the storage is full. */
let memory;

/**
 * @param {string | null} person Null where the service has no tokens.
 * @returns {Entry[]} The latest first.
 */
export function recall(person) {
  try {
    memory ??= JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "");
  } catch {
    // Nothing has been stored yet.
  }
  if (memory?.person !== person) forgetDrafts();
  return memory?.entries ?? [];
}

/**
 * @param {string | null} person
 * @param {Entry} entry
 */
export function memorise(person, entry) {
  const others = recall(person).filter(({ key }) => key !== entry.key);
  memory = { person, entries: [entry, ...others].slice(0, MAX_ENTRIES) };
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(memory));
  } catch {
    // A reload must not bring back older choices as if they were the latest.
    sessionStorage.removeItem(STORAGE_KEY);
  }
}

export function forgetDrafts() {
  memory = undefined;
  sessionStorage.removeItem(STORAGE_KEY);
}
