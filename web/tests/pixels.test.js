// Every algorithm in Chromium against the native command, on each kind of adapter and on none.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";

import { algorithms } from "../lib/index.js";
import { useBrowser } from "./support/browser.js";
import { asset, blobs, digest, nativePixels } from "./support/native.js";

// The blobs span several tiles and cells of each engine, and end within one.
const IMAGES = [asset("shapes.png"), asset("roots.png"), blobs(333, 251).path];
const VOLUMES = [asset("vessels.tif"), blobs(70, 45, 38).path];

const cases = (await algorithms()).map((algorithm) => {
  const inputs = algorithm.thinsVolumes ? [...IMAGES, ...VOLUMES] : IMAGES;
  const expected = inputs.map((input) => digest(nativePixels(input, "--algo", algorithm.name)));
  return { algorithm, inputs, expected };
});

/** An empty page with the package loaded, and `thinFile` for the tests' use. */
async function openEmpty(openTab, test) {
  const page = await openTab(test, { html: "" });
  await page.evaluate(async () => {
    globalThis.wirethin = await import("./lib/index.js");
    globalThis.thinFile = async (base64, options) => {
      const file = new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
      const { data, backend, warnings } = await wirethin.thin(file, options);
      const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", data));
      return {
        digest: [...hash].map((byte) => byte.toString(16).padStart(2, "0")).join(""),
        backend,
        warnings,
      };
    };
  });
  return page;
}

function thinFile(page, path, options) {
  return page.evaluate(([file, options]) => thinFile(file, options), [readFileSync(path, "base64"), options]);
}

/** The shaders take another shape on hardware, and `auto` takes nothing else. */
function poseAsHardware(page) {
  return page.evaluate(() => {
    Object.defineProperty(GPUAdapterInfo.prototype, "isFallbackAdapter", { get: () => false });
  });
}

async function checkEveryAlgorithm(test, page, { backend, hasGpu }) {
  for (const { algorithm, inputs, expected } of cases) {
    await test.test(algorithm.name, async () => {
      // All at once, as calls share one device.
      const found = await Promise.all(
        inputs.map((path) => thinFile(page, path, { algo: algorithm.name, backend })),
      );
      assert.deepEqual(
        found.map((result) => result.digest),
        expected,
      );
      const used = hasGpu && algorithm.runsOnGpu ? "gpu" : "cpu";
      assert.deepEqual(
        found.map((result) => result.backend),
        inputs.map(() => used),
      );
    });
  }
}

describe("without WebGPU", () => {
  const openTab = useBrowser({ webgpu: false });

  test("the CPU gives the native pixels", async (test) => {
    const page = await openEmpty(openTab, test);
    assert.equal(await page.evaluate(() => wirethin.adapter()), null);
    await checkEveryAlgorithm(test, page, { hasGpu: false });
    await assert.rejects(thinFile(page, IMAGES[0], { backend: "gpu" }), /there is no WebGPU adapter/);
  });

  test("a canvas's ImageData gives the pixels of its file", async (test) => {
    const page = await openEmpty(openTab, test);
    const found = await page.evaluate(async () => {
      const bitmap = await createImageBitmap(await (await fetch("samples/leaf.png")).blob());
      const pen = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d");
      pen.drawImage(bitmap, 0, 0);
      const { data } = await wirethin.thin(pen.getImageData(0, 0, bitmap.width, bitmap.height), {
        invert: true,
      });
      return data.join("");
    });
    assert.equal(digest(found), digest(nativePixels(asset("leaf.png"), "--invert").join("")));
  });
});

describe("with WebGPU", () => {
  const openTab = useBrowser({ webgpu: true });
  const roots = digest(nativePixels(asset("roots.png")));

  test("the shaders for a software adapter give the native pixels", async (test) => {
    const page = await openEmpty(openTab, test);
    const adapter = await page.evaluate(() => wirethin.adapter());
    assert.match(adapter.name, /swiftshader/i);
    assert.equal(adapter.isSoftware, true);
    assert.equal((await thinFile(page, IMAGES[0], {})).backend, "cpu");
    await checkEveryAlgorithm(test, page, { backend: "gpu", hasGpu: true });
  });

  test("the shaders for hardware give the native pixels", async (test) => {
    const page = await openEmpty(openTab, test);
    await poseAsHardware(page);
    await checkEveryAlgorithm(test, page, { hasGpu: true });
  });

  test("centre lines on the GPU are those on the CPU, with long pixels too", async (test) => {
    const page = await openEmpty(openTab, test);
    const [gpu, cpu] = await page.evaluate(async () => {
      const file = await (await fetch("samples/roots.png")).blob();
      const run = async (backend) => {
        const lines = await wirethin.centerlines(file, { backend, spacing: [1, 3], files: ["csv"] });
        return { backend: lines.backend, csv: new TextDecoder().decode(lines.files.csv) };
      };
      return [await run("gpu"), await run("cpu")];
    });
    assert.deepEqual(gpu, { backend: "gpu", csv: cpu.csv });
    assert.ok(cpu.csv.split("\n").length > 20);
  });

  test("work that the device drops is never a result", async (test) => {
    const page = await openEmpty(openTab, test);
    await poseAsHardware(page);
    await page.evaluate(() => void (GPUQueue.prototype.submit = () => {}));
    await assert.rejects(thinFile(page, asset("roots.png"), { backend: "gpu" }), /dropped or aborted/);
    const { digest, backend, warnings } = await thinFile(page, asset("roots.png"), {});
    assert.deepEqual([digest, backend], [roots, "cpu"]);
    assert.match(warnings[0], /the CPU finished the work/);
  });

  test("the CPU takes over from a lost device, and the next call opens a new one", async (test) => {
    const page = await openEmpty(openTab, test);
    await poseAsHardware(page);
    await page.evaluate(() => {
      const { createCommandEncoder } = GPUDevice.prototype;
      GPUDevice.prototype.createCommandEncoder = function (descriptor) {
        GPUDevice.prototype.createCommandEncoder = createCommandEncoder;
        globalThis.lost = this.lost;
        this.destroy();
        return this.createCommandEncoder(descriptor);
      };
    });
    const first = await thinFile(page, asset("roots.png"), {});
    await page.evaluate(() => lost);
    const second = await thinFile(page, asset("roots.png"), {});
    assert.deepEqual(
      [first.digest, first.backend, second.digest, second.backend],
      [roots, "cpu", roots, "gpu"],
    );
  });
});
