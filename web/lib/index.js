// What users import. types.d.ts documents it.

import { openGpu } from "./gpu.js";
import { CENTERLINE_OPTIONS, READ_OPTIONS, THIN_OPTIONS, checkOptions } from "./options.js";
import { toSource } from "./source.js";
import { withModule } from "./module.js";

/** @import * as api from "./types.js" */
/** @import { Checks } from "./options.js" */

/** @type {typeof api.thin} */
export const thin = async (image, options) => run(await toJob(image, options, THIN_OPTIONS));

/** @type {typeof api.centerlines} */
export const centerlines = async (image, options) => {
  const job = await toJob(image, options, CENTERLINE_OPTIONS);
  job.options.centerlines = true;
  return run(job);
};

/** @type {typeof api.read} */
export const read = async (image, options) => {
  const job = await toJob(image, options, READ_OPTIONS);
  return withModule((wasm) => wasm.read(job.source, job.bytes, job.options));
};

/** @type {typeof api.adapter} */
export const adapter = async () => {
  const gpu = await openGpu();
  return gpu && { name: gpu.name, isSoftware: gpu.isSoftware };
};

/** @type {typeof api.algorithms} */
export const algorithms = () => withModule((wasm) => wasm.algorithms());

/**
 * @param {api.Image} image
 * @param {object | undefined} given
 * @param {Checks} checks
 */
async function toJob(image, given, checks) {
  const options = checkOptions(given, checks);
  const { source, bytes } = await toSource(image);
  // An array is a mask, as in Python. Only pictures are searched for a threshold.
  if (source.kind === "array" && options.label === undefined) {
    options.threshold ??= "nonzero";
  }
  return { source, bytes, options };
}

/** @param {Awaited<ReturnType<typeof toJob>>} job */
async function run({ source, bytes, options }) {
  const gpu = await gpuFor(options.backend);
  return withModule((wasm) => (gpu ?? wasm).run(source, bytes, options));
}

/**
 * The device to thin on, or null for the CPU.
 * @param {unknown} backend
 */
async function gpuFor(backend) {
  if (backend === "cpu") {
    return null;
  }
  if (backend !== "gpu") {
    const gpu = await openGpu().catch(() => null);
    return gpu && !gpu.isSoftware ? gpu.handle : null;
  }
  const gpu = await openGpu();
  if (!gpu) {
    throw new Error(
      'there is no WebGPU adapter; it needs a browser that has WebGPU, and a page on HTTPS or localhost. The backend "cpu" gives the same pixels',
    );
  }
  return gpu.handle;
}
