/**
 * The element with this id, which must be of this type.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) {
    throw new Error(`index.html has no fitting #${id}`);
  }
  return /** @type {T} */ (found);
}

/**
 * A new element. Text goes in as text, never as markup.
 * @param {string} tag
 * @param {(string | Node)[]} children
 */
export function create(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}
