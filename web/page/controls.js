// The controls for the foreground and the thinning.

import { element } from "./dom.js";

/** @import { Algorithm, AlgorithmName, Foreground } from "../lib/types.js" */
/** @import { Settings, Shown } from "./jobs.js" */

const slider = element("threshold", HTMLInputElement);
const exact = element("threshold-number", HTMLInputElement);
const automatic = element("automatic", HTMLInputElement);
const invert = element("invert", HTMLInputElement);
const skeleton = element("show-skeleton", HTMLInputElement);
const lines = element("show-lines", HTMLInputElement);
const algo = element("algo", HTMLSelectElement);

/** @param {(changes: Partial<Settings>) => void} change */
export function watchControls(change) {
  slider.oninput = () => change({ threshold: slider.valueAsNumber });
  exact.onchange = () => change({ threshold: exact.value === "" ? undefined : exact.valueAsNumber });
  automatic.onchange = () => change({ threshold: automatic.checked ? undefined : slider.valueAsNumber });
  invert.onchange = () => change({ invert: invert.checked });
  skeleton.onchange = lines.onchange = () => change({ showsLines: lines.checked });
  algo.onchange = () => change({ algo: /** @type {AlgorithmName} */ (algo.value) });
}

/**
 * @param {Settings} settings
 * @param {Shown} shown
 * @param {Algorithm[]} algorithms
 */
export function showControls(settings, { foreground, algo: used }, algorithms) {
  element("controls", HTMLFieldSetElement).disabled = false;

  // The library tells its own threshold only in words. A picture of two values has none.
  const threshold = settings.threshold ?? foreground.rule.match(/above (-?[\d.]+)/)?.[1];
  const { min, max, step } = rangeOf(foreground.sample);
  Object.assign(slider, { min, max, step, value: threshold ?? (min + max) / 2 });
  exact.value = String(threshold ?? "");
  automatic.checked = settings.threshold === undefined;
  invert.checked = settings.invert;
  element("rule").textContent = `Foreground is ${foreground.rule}`;

  (settings.showsLines ? lines : skeleton).checked = true;
  if (algo.length === 0) {
    algo.append(...algorithms.map(({ name }) => new Option(name)));
  }
  const isVolume = (foreground.depth ?? 1) > 1;
  algorithms.forEach(({ thinsVolumes }, index) => (algo.options[index].disabled = isVolume && !thinsVolumes));
  algo.value = used;
  element("summary").textContent = algorithms[algo.selectedIndex].summary;
}

/**
 * The slider's range. The field beside it takes any number.
 * @param {Foreground["sample"]} sample
 */
function rangeOf(sample) {
  if (sample.startsWith("f")) {
    return { min: 0, max: 1, step: 0.005 };
  }
  const values = sample.slice(1) === "8" ? 2 ** 8 : 2 ** 16;
  const min = sample.startsWith("i") ? -values / 2 : 0;
  return { min, max: min + values - 1, step: 1 };
}
