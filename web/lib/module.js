// Loading the WebAssembly module, and calling it safely.

import init, * as wasm from "./wasm/wirethin.js";

/** @type {Promise<void> | undefined} */
let loading;
/** @type {Error | undefined} */
let crash;
/** @type {Set<(error: Error) => void>} */
const waiting = new Set();

/**
 * Makes a call once the module has loaded. After a crash its memory cannot be trusted, so every call fails.
 * @template T
 * @param {(module: typeof wasm) => T | Promise<T>} call
 * @returns {Promise<T>}
 */
export async function withModule(call) {
  await (loading ??= load());
  if (crash) {
    throw crash;
  }
  return new Promise((resolve, reject) => {
    waiting.add(reject);
    (async () => call(wasm))()
      .then(resolve, (error) => {
        if (error instanceof WebAssembly.RuntimeError) {
          fail("most likely it ran out of memory");
        }
        reject(error);
      })
      .finally(() => waiting.delete(reject));
  });
}

async function load() {
  const url = new URL("./wasm/wirethin_bg.wasm", import.meta.url);
  // Node cannot fetch a file. Asking for its module in this way leaves nothing for a bundler to resolve.
  const files = url.protocol === "file:" && globalThis.process?.getBuiltinModule("node:fs/promises");
  try {
    await init({ module_or_path: files ? files.readFile(url) : url });
  } catch (cause) {
    loading = undefined;
    throw new Error(`wirethin could not load ${url}: ${cause}`, { cause });
  }
  wasm.onPanic(fail);
}

/** @param {string} cause */
function fail(cause) {
  const error = (crash ??= new Error(
    `wirethin has stopped (${cause}); load it again in a new page or worker`,
  ));
  waiting.forEach((reject) => reject(error));
  waiting.clear();
}
