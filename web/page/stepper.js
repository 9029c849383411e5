// Stepping through the iterations, by hand or as a film.

import { clamp } from "./camera.js";
import { element } from "./dom.js";
import { onKeys } from "./gestures.js";

/** @import { Settings, Shown } from "./jobs.js" */

const FRAME_MILLISECONDS = 120;
/** A longer run is played several iterations to a frame. */
const MOST_FRAMES = 60;

const stepper = element("stepper", HTMLFieldSetElement);
const slider = element("iteration", HTMLInputElement);
const play = element("play");

/**
 * Stands for the film that is playing.
 * @type {symbol | undefined}
 */
let film;

/** @param {(iteration: number | undefined) => Promise<void>} show It gets undefined for the end. */
export function watchStepper(show) {
  const last = () => Number(slider.max);

  /** @param {number} iteration */
  const goTo = (iteration) => {
    slider.valueAsNumber = clamp(iteration, 0, last());
    return show(iteration < last() ? slider.valueAsNumber : undefined);
  };

  /** @param {number} steps */
  const stepBy = (steps) => {
    if (!stepper.disabled) {
      stopPlaying();
      goTo(slider.valueAsNumber + steps);
    }
  };

  const playToEnd = async () => {
    const thisFilm = (film = Symbol());
    play.setAttribute("aria-pressed", "true");
    let iteration = slider.valueAsNumber < last() ? slider.valueAsNumber : 0;
    while (film === thisFilm) {
      if (iteration >= last()) {
        stopPlaying();
      }
      await Promise.all([goTo(iteration), new Promise((wake) => setTimeout(wake, FRAME_MILLISECONDS))]);
      iteration += Math.ceil(last() / MOST_FRAMES);
    }
  };

  slider.oninput = () => stepBy(0);
  element("back").onclick = () => stepBy(-1);
  element("forward").onclick = () => stepBy(1);
  onKeys(element("result"), { ",": () => stepBy(-1), ".": () => stepBy(1) });
  play.onclick = () => (film ? stopPlaying() : playToEnd());
}

export function stopPlaying() {
  film = undefined;
  play.setAttribute("aria-pressed", "false");
}

/**
 * @param {Settings} settings
 * @param {Shown} shown
 */
export function showStepper({ iteration, showsLines }, { iterations }) {
  stepper.disabled = showsLines || iterations === 0;
  slider.max = String(iterations);
  slider.valueAsNumber = iteration ?? iterations;
  element("progress").textContent = `Iteration ${slider.value} of ${iterations}`;
}
