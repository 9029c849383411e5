/**
 * A wrong value, as an error shows it.
 * @param {unknown} value
 * @returns {string}
 */
export function describe(value) {
  if (typeof value === "string") {
    return JSON.stringify(value);
  }
  if (Array.isArray(value) && value.length <= 4) {
    return `[${value.map(describe).join(", ")}]`;
  }
  if (typeof value === "object" && value !== null) {
    return `this ${value.constructor?.name ?? "object"}`;
  }
  return String(value);
}
