// Timing the thinning on the CPU and on the GPU, and comparing their pixels.

import { element } from "./dom.js";
import { Engine } from "./engine.js";

/** @import { Algorithm } from "../lib/types.js" */
/** @import { Settings } from "./jobs.js" */

/** While a slider moves, the picture gets the processor. */
const QUIET_MILLISECONDS = 200;

/** A worker of its own, so that a slow GPU never holds up the picture. */
const engine = new Engine();
const panel = element("race");
const milliseconds = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });

/** What the latest race is about. */
let latest = { key: "" };

/**
 * Starts a race, unless the last was the same.
 * @param {Settings} settings
 * @param {Algorithm} algorithm
 */
export async function race(settings, algorithm) {
  const key = JSON.stringify([settings.picture.id, settings.threshold, settings.invert, algorithm.name]);
  if (key === latest.key) {
    return;
  }
  const thisRace = (latest = { key });
  const isCurrent = () => latest === thisRace;
  panel.setAttribute("aria-busy", "true");
  write({ "cpu-time": "…", "gpu-time": "…" });
  showVerdict("…", "");

  await new Promise((wake) => setTimeout(wake, QUIET_MILLISECONDS));
  try {
    await runRace({ ...settings, algo: algorithm.name }, algorithm, isCurrent);
  } catch (error) {
    if (isCurrent()) {
      write({ "gpu-time": "Failed" });
      showVerdict("Not compared", error instanceof Error ? error.message : String(error));
    }
  }
  if (isCurrent()) {
    panel.setAttribute("aria-busy", "false");
  }
}

/**
 * @param {Settings} settings
 * @param {Algorithm} algorithm
 * @param {() => boolean} isCurrent Once it is not, nothing more is asked or shown.
 */
async function runRace(settings, algorithm, isCurrent) {
  const cpu = isCurrent() && (await engine.ask("timeCpu", settings));
  if (!cpu || !isCurrent()) {
    return;
  }
  write({ "cpu-time": `${milliseconds.format(cpu.milliseconds)} ms` });

  const adapter = await engine.ask("adapter");
  if (!isCurrent()) {
    return;
  }
  if (!adapter) {
    const reason = isSecureContext ? "This browser offers no adapter" : "It needs HTTPS or localhost";
    write({ "gpu-time": "No WebGPU", adapter: `${reason}, so the CPU does it all` });
    return showVerdict("Not compared", "That needs WebGPU");
  }
  write(
    adapter.isSoftware
      ? { "gpu-title": "On a software adapter", adapter: `${adapter.name}, run by the CPU: not a GPU's time` }
      : { "gpu-title": "On the GPU", adapter: `${adapter.name}, with upload and read-back` },
  );
  if (!algorithm.runsOnGpu) {
    write({ "gpu-time": "CPU only" });
    return showVerdict("Not compared", `${algorithm.name} is sequential`);
  }

  const gpu = await engine.ask("timeGpu", settings);
  if (!gpu || !isCurrent()) {
    return;
  }
  write({ "gpu-time": `${milliseconds.format(gpu.milliseconds)} ms` });
  const all = gpu.compared.toLocaleString("en");
  if (gpu.differing === 0) {
    showVerdict("Agree", `All ${all} are equal`, "agrees");
  } else {
    showVerdict("Differ", `${gpu.differing.toLocaleString("en")} of ${all}; please report this`, "differs");
  }
}

/**
 * @param {string} verdict
 * @param {string} compared
 */
function showVerdict(verdict, compared, className = "") {
  write({ verdict, compared });
  element("verdict").className = `figure ${className}`;
}

/** @param {Record<string, string>} texts By the ids of their elements. */
function write(texts) {
  Object.entries(texts).forEach(([id, text]) => (element(id).textContent = text));
}
