// Saving what is shown.

import { element } from "./dom.js";
import { Engine } from "./engine.js";
import { showError, showWarnings } from "./notices.js";

/** @import { FileFormat } from "../lib/types.js" */
/** @import { Settings, Shown } from "./jobs.js" */

/** A browser may start to read a download some time after the click. */
const LINK_MILLISECONDS = 60_000;

const pixels = element("save-pixels", HTMLButtonElement);
const lines = ["save-svg", "save-csv"].map((id) => element(id, HTMLButtonElement));

/**
 * @param {Settings} settings
 * @param {Shown} shown
 */
export function offerDownloads(settings, shown) {
  // A PNG holds no volume.
  pixels.value = shown.foreground.depth ? "tif" : "png";
  pixels.textContent = shown.foreground.depth ? "TIFF" : "PNG";
  // What is only half thinned has no lines yet.
  lines.forEach((button) => (button.disabled = settings.iteration !== undefined));
  for (const button of [pixels, ...lines]) {
    button.onclick = () => download(button, settings, shown);
  }
}

/**
 * @param {HTMLButtonElement} button
 * @param {Settings} settings
 * @param {Shown} shown
 */
async function download(button, settings, shown) {
  if (button.getAttribute("aria-busy") === "true") {
    return;
  }
  const format = /** @type {FileFormat} */ (button.value);
  const stem = settings.picture.file.name.replace(/\.[^.]*(\.gz)?$/, "");
  const content = settings.showsLines && button !== pixels ? "centerlines" : "skeleton";
  const step = settings.iteration === undefined ? "" : `-${settings.iteration}`;

  // With a worker of its own, a download is not outdated by the next change of a setting.
  const engine = new Engine();
  button.setAttribute("aria-busy", "true");
  try {
    const written = await engine.ask("write", { ...settings, algo: shown.algo, format });
    if (written) {
      save(written.blob, `${stem}-${content}${step}.${format}`);
      showWarnings([...shown.warnings, ...written.warnings]);
    }
  } catch (error) {
    showError(error);
  } finally {
    button.setAttribute("aria-busy", "false");
    engine.close();
  }
}

/**
 * @param {Blob} blob
 * @param {string} name
 */
function save(blob, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), LINK_MILLISECONDS);
}
