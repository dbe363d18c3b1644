// Keeps what was typed into the console in the browser's storage. A token is never part of it.

/** @typedef {{ id: number, query: string, variables: string }} Draft */

const KEY = "fonds:drafts";
const MAX_DRAFTS = 20;

/**
 * Stands in for the storage once that has refused a write, because it is blocked or full.
 * @type {Draft[] | undefined}
 */
let unsaved;

/** @returns {Draft[]} the last one typed first */
export function loadDrafts() {
  try {
    /** @type {Draft[]} */
    const drafts = unsaved ?? JSON.parse(localStorage.getItem(KEY) ?? "[]");
    return drafts.filter(({ query, variables }) => typeof query === "string" && typeof variables === "string");
  } catch {
    return [];
  }
}

/**
 * Replaces the draft with the same id. The others are read again, since another window may have added some.
 * @param {Draft} draft
 */
export function saveDraft(draft) {
  const drafts = [draft, ...loadDrafts().filter(({ id }) => id !== draft.id)].slice(0, MAX_DRAFTS);
  try {
    localStorage.setItem(KEY, JSON.stringify(drafts));
    unsaved = undefined;
  } catch {
    unsaved = drafts;
  }
}
