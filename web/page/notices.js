// Errors and warnings, over the stage.

import { create, element } from "./dom.js";

/** The library's messages have an option's name in backticks. These have no control on the page. */
const ABSENT_OPTION = /`(channel|fillHoles|label|maxPixels|per_label|slices|stack)`/;

let shownWarnings = "";

/** @param {unknown} error */
export function showError(error) {
  const message = error instanceof Error ? error.message : String(error);
  fill(element("error"), "Error", message);
}

export function clearError() {
  element("error").replaceChildren();
}

/**
 * The same warnings as before are left alone, so they stay dismissed and are not read out again.
 * @param {string[]} warnings
 */
export function showWarnings(warnings) {
  const distinct = [...new Set(warnings)].map((text) =>
    text.replace("add `invert`", "tick Invert").replace("drop `invert`", "untick Invert"),
  );
  if (distinct.join() !== shownWarnings) {
    shownWarnings = distinct.join();
    element("warnings").replaceChildren(...distinct.map((text) => fill(create("p"), "Note", text)));
  }
}

/**
 * @param {HTMLElement} notice
 * @param {string} kind
 * @param {string} message
 */
function fill(notice, kind, message) {
  const wayOut = ABSENT_OPTION.test(message)
    ? ". The wirethin command has the options that this page lacks."
    : "";
  const dismiss = Object.assign(create("button"), { ariaLabel: "Dismiss" });
  dismiss.onclick = () => {
    notice.replaceChildren();
    element("canvas").focus({ preventScroll: true });
  };
  notice.replaceChildren(create("strong", `${kind}: `), message + wayOut, dismiss);
  return notice;
}
