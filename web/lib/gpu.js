// The one WebGPU device that all calls share.

import { withModule } from "./module.js";

/** @type {ReturnType<typeof open> | undefined} */
let opening;

/** The device, or null if there is no adapter. One that is lost is opened again by the next call. */
export function openGpu() {
  return (opening ??= open());
}

async function open() {
  // Early versions of WebGPU do not say what a device is, and wgpu asks.
  const isCurrent = globalThis.navigator?.gpu && "adapterInfo" in GPUDevice.prototype;
  const handle = isCurrent && (await withModule((wasm) => wasm.Gpu.open()));
  if (!handle) {
    return null;
  }
  /** @type {GPUDevice} */
  const device = handle.device;
  device.lost.then(() => (opening = undefined));

  const { description, vendor, architecture } = device.adapterInfo;
  const name = description || `${vendor} ${architecture}`.trim() || "an unnamed adapter";
  return { handle, name, isSoftware: handle.isSoftware };
}
