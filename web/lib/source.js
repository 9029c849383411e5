// From what a caller gives as an image to bytes, and a description of them for web/src/source.rs.

import { describe } from "./describe.js";

/** @import { Image } from "./types.js" */

/**
 * NRRD's name for the values of each typed array.
 * @type {Record<string, string | undefined>}
 */
const SAMPLES = {
  Uint8Array: "uint8",
  Uint8ClampedArray: "uint8",
  Int8Array: "int8",
  Uint16Array: "uint16",
  Int16Array: "int16",
  Uint32Array: "uint32",
  Int32Array: "int32",
  Float32Array: "float",
  Float64Array: "double",
};

/** @param {Image} image */
export async function toSource(image) {
  if (image instanceof Blob) {
    const name = "name" in image ? String(image.name) : "the file";
    return { source: { kind: "file", name }, bytes: new Uint8Array(await image.arrayBuffer()) };
  }
  if (typeof image !== "object" || image === null || !("data" in image)) {
    throw new TypeError(
      `an image is an ImageData, a File, a Blob or { data, width, height }, not ${describe(image)}`,
    );
  }

  const { data, width, height, depth } = image;
  // Unlike `instanceof`, the tag also knows an array that another frame has made.
  const type = ArrayBuffer.isView(data) ? String(Reflect.get(data, Symbol.toStringTag)) : "";
  const sample = SAMPLES[type];
  if (!sample) {
    throw new TypeError(`data must be one of ${Object.keys(SAMPLES).join(", ")}, not ${describe(data)}`);
  }
  const sides = depth === undefined ? { width, height } : { width, height, depth };
  for (const [name, side] of Object.entries(sides)) {
    if (!Number.isSafeInteger(side) || side < 1) {
      throw new TypeError(`${name} must be a whole number of 1 or more, not ${describe(side)}`);
    }
  }

  const sizes = Object.values(sides);
  const pixels = sizes.reduce((product, side) => product * side);
  const isRgba = type === "Uint8ClampedArray" && depth === undefined && data.length === 4 * pixels;
  if (!isRgba && data.length !== pixels) {
    const other =
      depth === undefined ? "; RGBA must be a Uint8ClampedArray, and a volume needs its depth" : "";
    throw new RangeError(`${sizes.join("x")} takes ${pixels} values, but data has ${data.length}${other}`);
  }
  return {
    source: isRgba ? { kind: "rgba", width, height } : { kind: "array", sample, sizes },
    bytes: new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
  };
}
