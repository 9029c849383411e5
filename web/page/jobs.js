// The page's heavy work. It runs in workers; see engine.js.

import * as wirethin from "../lib/index.js";
import { toLevels } from "./levels.js";
import { toStrokes } from "./strokes.js";

/** @import { AlgorithmName, FileFormat } from "../lib/types.js" */

/**
 * What the user has chosen. What is undefined is left to the library.
 * @typedef {object} Settings
 * @property {{ id: number, file: File }} picture A posted file arrives as a new object, so the id tells which it is.
 * @property {number} [threshold]
 * @property {boolean} invert
 * @property {AlgorithmName} [algo]
 * @property {boolean} showsLines
 * @property {number} [iteration] Where the stepper stands, unless that is the end.
 */

/** A square of 16,384. The page holds several bytes for each pixel. */
const MAX_PIXELS = 2 ** 28;
/** Browsers round their clocks, so a quick run is repeated for this long. */
const TIMING_MILLISECONDS = 150;

/**
 * Remembers the last result, so that a change of one setting repeats only the work that follows from it.
 * @template T
 * @param {(keyof Settings)[]} dependencies Those besides the picture.
 * @param {(settings: Settings) => Promise<T>} compute
 */
function remembering(dependencies, compute) {
  /** @type {{ key: string, result: T } | undefined} */
  let last;
  return async (/** @type {Settings} */ settings) => {
    const key = JSON.stringify([settings.picture.id, dependencies.map((name) => settings[name])]);
    if (last?.key !== key) {
      last = { key, result: await compute(settings) };
    }
    return last.result;
  };
}

/** @param {Settings} settings */
const readOptions = ({ threshold, invert }) => ({ threshold, invert, maxPixels: MAX_PIXELS });

const foregroundOf = remembering(["threshold", "invert"], (settings) =>
  wirethin.read(settings.picture.file, readOptions(settings)),
);

const finished = remembering(["threshold", "invert", "algo", "showsLines"], async (settings) => {
  const mask = await foregroundOf(settings);
  // The algorithm may have been chosen for an earlier picture, and give way to the default on a volume.
  const chosen = (await wirethin.algorithms()).find(({ name }) => name === settings.algo);
  const isUsable = chosen?.thinsVolumes || (mask.depth ?? 1) === 1;
  const options = { algo: isUsable ? settings.algo : undefined, spacing: mask.spacing };
  const lines = settings.showsLines ? await wirethin.centerlines(mask, options) : undefined;
  return { skeleton: lines ?? (await wirethin.thin(mask, options)), lines };
});

const thinnedOnCpu = remembering(["threshold", "invert", "algo"], (settings) => timed(settings, "cpu"));

/**
 * The skeleton, and the mean time of the runs after the first, which compiles code.
 * @param {Settings} settings
 * @param {"cpu" | "gpu"} backend
 */
async function timed(settings, backend) {
  const mask = await foregroundOf(settings);
  const run = () => wirethin.thin(mask, { algo: settings.algo, backend });
  const { data } = await run();
  const deadline = performance.now() + TIMING_MILLISECONDS;
  let total = 0;
  let runs = 0;
  do {
    total += (await run()).milliseconds;
    runs += 1;
  } while (performance.now() < deadline);
  return { data, milliseconds: total / runs };
}

export const jobs = {
  algorithms: wirethin.algorithms,
  adapter: wirethin.adapter,

  /** @param {Settings} settings */
  async show(settings) {
    const mask = await foregroundOf(settings);
    const { skeleton, lines } = await finished(settings);
    const maxIterations = settings.iteration;
    const left =
      maxIterations === undefined
        ? skeleton
        : await wirethin.thin(mask, { algo: skeleton.algo, maxIterations });
    const { data, ...foreground } = mask;
    return {
      foreground,
      algo: skeleton.algo,
      backend: skeleton.backend,
      iterations: skeleton.iterations,
      count: left.count,
      levels: toLevels(mask, left),
      strokes: lines && toStrokes(lines),
      warnings: [...mask.warnings, ...skeleton.warnings],
    };
  },

  /** @param {Settings} settings */
  async timeCpu(settings) {
    return { milliseconds: (await thinnedOnCpu(settings)).milliseconds };
  },

  /** @param {Settings} settings */
  async timeGpu(settings) {
    const expected = (await thinnedOnCpu(settings)).data;
    const { data, milliseconds } = await timed(settings, "gpu");
    let differing = 0;
    for (let index = 0; index < data.length; index++) {
      differing += data[index] ^ expected[index];
    }
    return { milliseconds, differing, compared: data.length };
  },

  /**
   * It starts again from the file, whose place on a map or in a scanner the download then keeps.
   * @param {Settings & { format: FileFormat }} settings
   */
  async write(settings) {
    const { picture, algo, iteration, format } = settings;
    const run = settings.showsLines ? wirethin.centerlines : wirethin.thin;
    const options = { ...readOptions(settings), algo, maxIterations: iteration, files: [format] };
    const { files, warnings } = await run(picture.file, options);
    return { blob: new Blob([files[format]]), warnings };
  },
};

/** @typedef {Awaited<ReturnType<typeof jobs.show>>} Shown */
