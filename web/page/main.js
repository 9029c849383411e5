// The page's one flow: a control changes the settings, a worker does the work, and each part shows the result.

import { showControls, watchControls } from "./controls.js";
import { element } from "./dom.js";
import { offerDownloads } from "./downloads.js";
import { Engine } from "./engine.js";
import { showFigures } from "./figures.js";
import { clearError, showError, showWarnings } from "./notices.js";
import { markSample, watchForPictures } from "./pictures.js";
import { race } from "./race.js";
import { showOnStage } from "./stage.js";
import { showStepper, stopPlaying, watchStepper } from "./stepper.js";

/** @import { Algorithm } from "../lib/types.js" */
/** @import { Settings, Shown } from "./jobs.js" */

const engine = new Engine();
const loading = engine.ask("algorithms");

/**
 * The latest settings. They are ahead of those on the screen while the worker is busy.
 * @type {Settings | undefined}
 */
let wanted;
/**
 * What to go back to after an error.
 * @type {{ settings: Settings, shown: Shown, algorithms: Algorithm[] } | undefined}
 */
let lastGood;
let pictures = 0;

watchForPictures((file, invert) => {
  stopPlaying();
  const picture = { id: ++pictures, file };
  update({ picture, invert, algo: wanted?.algo, showsLines: wanted?.showsLines ?? false });
});
watchControls((changes) => {
  stopPlaying();
  if (wanted) {
    update({ ...wanted, ...changes, iteration: undefined });
  }
});
watchStepper(async (iteration) => wanted && update({ ...wanted, iteration }));

/** @param {Settings} settings */
async function update(settings) {
  wanted = settings;
  clearError();
  element("result").setAttribute("aria-busy", "true");
  try {
    const algorithms = (await loading) ?? [];
    const shown = await engine.ask("show", settings);
    if (shown && settings === wanted) {
      lastGood = { settings, shown, algorithms };
      showEverything(lastGood);
    } else if (shown && settings.picture === wanted.picture) {
      // A slider is on the move. The picture follows it, and the controls are left alone.
      showOnStage(settings, shown);
    }
  } catch (error) {
    if (settings !== wanted) {
      return;
    }
    stopPlaying();
    wanted = lastGood?.settings;
    if (lastGood) {
      showEverything(lastGood);
    }
    showError(error);
  }
  if (wanted === lastGood?.settings) {
    element("result").setAttribute("aria-busy", "false");
  }
}

/** @param {NonNullable<typeof lastGood>} result */
function showEverything({ settings, shown, algorithms }) {
  showOnStage(settings, shown);
  markSample(settings.picture.file);
  showControls(settings, shown, algorithms);
  showStepper(settings, shown);
  showFigures(settings, shown);
  showWarnings(shown.warnings);
  offerDownloads(settings, shown);
  const algorithm = algorithms.find(({ name }) => name === shown.algo);
  if (algorithm) {
    race(settings, algorithm);
  }
}
