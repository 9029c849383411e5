// Checking the names and types of options. Whether their values make sense is the library's to say.

import { describe } from "./describe.js";

/** @import { CenterlineOptions, ReadOptions, ThinOptions } from "./types.js" */

/**
 * @typedef {object} Check
 * @property {string} expected
 * @property {(value: any) => boolean} accepts
 * @property {(value: any) => unknown} [convert] To the form that web/src/options.rs takes.
 */
/** @typedef {Record<string, Check>} Checks */

const FILE_FORMATS = ["png", "tif", "npy", "nii.gz", "nrrd", "svg", "csv", "json", "swc", "vtp", "geojson"];

/** @type {Check} */
const SWITCH = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
/** @type {Check} */
const NUMBER = { expected: "a number", accepts: Number.isFinite };
/** @type {Check} */
const COUNT = {
  expected: "a whole number of 0 or more",
  accepts: (value) => Number.isSafeInteger(value) && value >= 0,
};
/** @type {Check} */
const POINT = {
  expected: "an array of two or three numbers",
  accepts: (value) => Array.isArray(value) && [2, 3].includes(value.length) && value.every(Number.isFinite),
};

/**
 * @param {string[]} names
 * @param {Check} [number] What it may be instead.
 * @returns {Check}
 */
function oneOf(names, number) {
  const list = `one of ${names.map(describe).join(", ")}`;
  return {
    expected: number ? `${number.expected} or ${list}` : list,
    accepts: (value) => names.includes(value) || Boolean(number?.accepts(value)),
    convert: String,
  };
}

/** @type {Record<keyof ReadOptions, Check>} */
export const READ_OPTIONS = {
  threshold: oneOf(["auto", "otsu", "nonzero"], NUMBER),
  invert: SWITCH,
  label: { expected: "a whole number", accepts: Number.isSafeInteger },
  channel: COUNT,
  stack: SWITCH,
  maxPixels: COUNT,
  spacing: POINT,
};

/** @type {Record<keyof ThinOptions, Check>} */
export const THIN_OPTIONS = {
  ...READ_OPTIONS,
  algo: { expected: "an algorithm's name", accepts: (value) => typeof value === "string" },
  backend: oneOf(["auto", "gpu", "cpu"]),
  slices: SWITCH,
  fillHoles: oneOf(["none", "auto", "all"], COUNT),
  minObject: COUNT,
  maxIterations: COUNT,
  minBranch: NUMBER,
  reachEdge: SWITCH,
  files: {
    expected: `an array of some of ${FILE_FORMATS.map(describe).join(", ")}`,
    accepts: (value) => Array.isArray(value) && value.every((format) => FILE_FORMATS.includes(format)),
  },
};

/** @type {Record<keyof CenterlineOptions, Check>} */
export const CENTERLINE_OPTIONS = {
  ...THIN_OPTIONS,
  closeGaps: NUMBER,
  extendEnds: SWITCH,
  root: { ...POINT, convert: ([x, y, z = 0]) => [x, y, z] },
};

/**
 * A copy of the options that are set. An unknown one is an error, as it would else pass for one that worked.
 * @param {unknown} options
 * @param {Checks} checks
 */
export function checkOptions(options = {}, checks) {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new TypeError(`the options are an object, as in { invert: true }, not ${describe(options)}`);
  }
  /** @type {Record<string, unknown>} */
  const checked = {};
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(checks, name)) {
      throw new TypeError(
        `unknown option ${describe(name)}; this call takes ${Object.keys(checks).join(", ")}`,
      );
    }
    if (value === undefined) {
      continue;
    }
    const { expected, accepts, convert } = checks[name];
    if (!accepts(value)) {
      throw new TypeError(`${name} must be ${expected}, not ${describe(value)}`);
    }
    checked[name] = convert ? convert(value) : value;
  }
  return checked;
}
