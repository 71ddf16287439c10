// What the service accepts as the name, tags and note of a job or a dataset.

export const LABEL_LIMITS = { name: 200, note: 2000, tags: 20, tag: 50 };

/** @param {string} text Tags with commas between them. */
export const splitTags = (text) => [...new Set(text.split(",").flatMap((tag) => tag.trim() || []))];

/**
 * Why the service would refuse these tags, or "" if it would not.
 * @param {string[]} tags
 */
export function faultOfTags(tags) {
  if (tags.length > LABEL_LIMITS.tags) return `Give at most ${LABEL_LIMITS.tags} tags. These are ${tags.length}.`;
  const long = tags.find((tag) => [...tag].length > LABEL_LIMITS.tag);
  return long ? `A tag may have ${LABEL_LIMITS.tag} characters, and "${long}" has more.` : "";
}
