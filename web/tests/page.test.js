// The page: from a picture, through the settings, to the figures and the downloads.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";

import { centerlines, read } from "../lib/index.js";
import { useBrowser } from "./support/browser.js";
import { asFile, asset, digest, native, nativePixels, scratch } from "./support/native.js";
import { countOf, downloaded, figure, ink, raced, settled, takeSample } from "./support/page.js";

const LEAF = asset("leaf.png");
const ROOTS = asset("roots.png");
const VESSELS = asset("vessels.tif");

const pixelsOf = async (bytes) => digest((await read(new Blob([bytes]))).data);

describe("without WebGPU", () => {
  const openTab = useBrowser({ webgpu: false });
  const open = async (test, options) => {
    const page = await openTab(test, options);
    await settled(page);
    return page;
  };
  const assertShows = async (page, input, ...flags) => {
    assert.equal(await figure(page, "Skeleton"), countOf(nativePixels(input, ...flags)), flags.join(" "));
  };

  test("it opens on a sample, and says that the CPU does the work", async (test) => {
    const page = await open(test);
    await assertShows(page, LEAF, "--invert");
    assert.ok((await ink(page)).count > 1000);
    const times = await raced(page);
    assert.match(times["cpu-time"], /^[\d.,]+ ms$/);
    assert.deepEqual([times["gpu-time"], times.verdict], ["No WebGPU", "Not compared"]);
  });

  test("a picture can be picked, dropped or pasted", async (test) => {
    const page = await open(test, { permissions: ["clipboard-read", "clipboard-write"] });
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click("#pick")]);
    await settled(page, chooser.setFiles(ROOTS));
    await assertShows(page, ROOTS);

    const devtools = await page.context().newCDPSession(page);
    const data = { items: [], files: [VESSELS], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await devtools.send("Input.dispatchDragEvent", { type, x: 600, y: 300, data });
    }
    await settled(page, page.waitForSelector('#name:text-is("vessels.tif")'));
    await assertShows(page, VESSELS);

    await page.evaluate(async () => {
      const png = await (await fetch("samples/shapes.png")).blob();
      await navigator.clipboard.write([new ClipboardItem({ "image/png": png })]);
    });
    await page.keyboard.press("ControlOrMeta+V");
    await settled(page, page.waitForSelector('#size:text-is("72 × 48")'));
    await assertShows(page, asset("shapes.png"));

    await page.evaluate(() => navigator.clipboard.writeText("some words"));
    await page.keyboard.press("ControlOrMeta+V");
    await page.waitForSelector("#error:has-text('the clipboard holds no picture')");
  });

  test("threshold, invert and algorithm give the native skeleton", async (test) => {
    const page = await open(test);
    await settled(page, page.fill("#threshold", "80"));
    await assertShows(page, LEAF, "--invert", "--threshold", 80);
    assert.equal(await page.inputValue("#threshold-number"), "80");

    await page.fill("#threshold-number", "230.5");
    await settled(page, page.keyboard.press("Enter"));
    await assertShows(page, LEAF, "--invert", "--threshold", 230.5);

    await settled(page, page.check("#automatic"));
    await settled(page, page.selectOption("#algo", "k3m"));
    await assertShows(page, LEAF, "--invert", "--algo", "k3m");
    assert.equal(await page.textContent("#warnings"), "");

    await settled(page, page.uncheck("#invert"));
    await assertShows(page, LEAF, "--algo", "k3m");
    assert.match(await page.textContent("#warnings"), /most of the frame is foreground.*tick Invert/);
    await page.click("#warnings button");
    assert.equal(await page.textContent("#warnings"), "");
  });

  test("after a burst of changes the last one is shown", async (test) => {
    const page = await open(test);
    const drag = page.$eval("#threshold", (slider) => {
      for (let value = 200; value >= 90; value--) {
        slider.value = value;
        slider.dispatchEvent(new Event("input"));
      }
    });
    await settled(page, drag);
    await assertShows(page, LEAF, "--invert", "--threshold", 90);
  });

  test("the iterations can be stepped through, played and saved", async (test) => {
    const page = await open(test);
    await takeSample(page, "roots.png");
    const last = Number(await page.getAttribute("#iteration", "max"));
    const inkAtEnd = (await ink(page)).count;
    for (const [action, iteration] of [
      [() => page.click("#back"), last - 1],
      [() => page.fill("#iteration", "0"), 0],
      [() => page.click("#forward"), 1],
      [() => page.press("canvas", "."), 2],
    ]) {
      await settled(page, action());
      assert.equal(await page.textContent("#progress"), `Iteration ${iteration} of ${last}`);
      assert.equal(
        await figure(page, "Still left"),
        countOf(nativePixels(ROOTS, "--max-iterations", iteration)),
      );
    }
    assert.ok((await ink(page)).count > 2 * inkAtEnd);
    const { name, bytes } = await downloaded(page, () => page.click("#save-pixels"));
    assert.equal(name, "roots-skeleton-2.png");
    assert.equal(await pixelsOf(bytes), digest(nativePixels(ROOTS, "--max-iterations", 2)));

    await page.click("#play");
    await settled(page, page.waitForSelector("#play[aria-pressed=false]"));
    await assertShows(page, ROOTS);
  });

  test("the downloads are the command's files", async (test) => {
    const page = await open(test);
    await takeSample(page, "roots.png");
    const png = await downloaded(page, () => page.click("#save-pixels"));
    assert.equal(png.bytes.toString("latin1", 1, 4), "PNG");
    assert.equal(await pixelsOf(png.bytes), digest(nativePixels(ROOTS)));

    // Centre lines can differ a little between platforms, so theirs are compared with the package's.
    const { files } = await centerlines(asFile(ROOTS), { files: ["svg", "csv"] });
    for (const [radio, content, expected] of [
      ["#show-skeleton", "skeleton", (format) => native("trace", ROOTS, format)],
      ["#show-lines", "centerlines", (format) => Buffer.from(files[format])],
    ]) {
      await settled(page, page.check(radio));
      for (const format of ["svg", "csv"]) {
        const { name, bytes } = await downloaded(page, () => page.click(`#save-${format}`));
        assert.equal(name, `roots-${content}.${format}`);
        assert.equal(String(bytes), String(expected(format)));
      }
    }
  });

  test("a volume gets a 3-D algorithm, centre lines in its own unit and a TIFF", async (test) => {
    const page = await open(test);
    await settled(page, page.selectOption("#algo", "hilditch"));
    await takeSample(page, "vessels.tif");
    assert.equal(await page.inputValue("#algo"), "lee");
    const { name, bytes } = await downloaded(page, () => page.click("#save-pixels"));
    assert.deepEqual([name, await pixelsOf(bytes)], ["vessels-skeleton.tif", digest(nativePixels(VESSELS))]);

    await settled(page, page.check("#show-lines"));
    const { nodes, branches, length } = await centerlines(asFile(VESSELS));
    assert.equal(await figure(page, "Branches"), branches.length);
    assert.equal(await figure(page, "Ends"), nodes.filter(({ kind }) => kind === "end").length);
    assert.match(await page.textContent("#figures"), new RegExp(`Length${Number(length.toPrecision(4))} µm`));
    assert.ok((await ink(page)).count > 500);

    await settled(page, page.selectOption("#algo", "surface"));
    assert.match(await page.textContent("#error"), /a sheet has no branches/);
    assert.equal(await page.inputValue("#algo"), "lee");
  });

  test("a file that cannot be read is explained, and the picture stays", async (test) => {
    const page = await open(test);
    for (const [name, buffer, cause] of [
      ["notes.txt", Buffer.from("no picture"), /is not PNG, TIFF.*convert it/],
      ["empty.png", Buffer.alloc(0), /empty/],
      ["cut.png", readFileSync(ROOTS).subarray(0, 900), /cut short|truncated|ends/],
      [
        "huge.pbm",
        Buffer.concat([Buffer.from("P4 16392 16384 "), Buffer.alloc(2049 * 16384)]),
        /past the limit/,
      ],
    ]) {
      writeFileSync(join(scratch, name), buffer);
      await settled(page, page.setInputFiles("#file", join(scratch, name)));
      const message = await page.textContent("[role=alert]");
      assert.ok(message.startsWith(`Error: ${name}: `), message);
      assert.match(message.slice(`Error: ${name}`.length), cause);
      assert.equal(await page.textContent("#name"), "leaf.png");
    }
    await settled(page, page.selectOption("#algo", "lee"));
    await assertShows(page, LEAF, "--invert", "--algo", "lee");
    assert.equal(await page.textContent("[role=alert]"), "");
  });

  test("a file's name stays text", async (test) => {
    const page = await open(test);
    const name = `<b id="markup">&amp;"'<i>${"long".repeat(40)}.png`;
    await settled(
      page,
      page.setInputFiles("#file", { name, buffer: readFileSync(ROOTS), mimeType: "image/png" }),
    );
    assert.equal(await page.textContent("#name"), name);
    await settled(
      page,
      page.setInputFiles("#file", { name, buffer: Buffer.from("text"), mimeType: "image/png" }),
    );
    assert.ok((await page.textContent("#error")).includes(name));
    assert.equal(await page.locator("#markup, i").count(), 0);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  });
});

describe("with WebGPU", () => {
  const openTab = useBrowser({ webgpu: true });

  test("both times are shown, a software adapter's as such, and the pixels agree", async (test) => {
    const page = await openTab(test);
    await takeSample(page, "roots.png");
    const times = await raced(page);
    assert.match(times["cpu-time"], /^[\d.,]+ ms$/);
    assert.match(times["gpu-time"], /^[\d.,]+ ms$/);
    assert.equal(times["gpu-title"], "On a software adapter");
    assert.match(times.adapter, /swiftshader.*not a GPU's time/i);
    assert.deepEqual([times.verdict, times.compared], ["Agree", "All 120,000 are equal"]);

    await settled(page, page.selectOption("#algo", "kmm"));
    const sequential = await raced(page);
    assert.deepEqual([sequential["gpu-time"], sequential.verdict], ["CPU only", "Not compared"]);
  });

  /** Runs `patch` in each worker, before its first job. */
  const openPatched = async (test, patch) => {
    const page = await openTab(test);
    await page.context().route("**/worker.js", async (route) => {
      const body = `${await (await route.fetch()).text()}\n(${patch})();`;
      await route.fulfill({ contentType: "text/javascript", body });
    });
    await page.reload();
    await takeSample(page, "roots.png");
    return page;
  };

  test("a hardware adapter makes the picture", async (test) => {
    const page = await openPatched(test, () => {
      Object.defineProperty(GPUAdapterInfo.prototype, "isFallbackAdapter", { get: () => false });
    });
    assert.match(await page.textContent("#figures"), /Thinned onthe GPU/);
    assert.equal(await figure(page, "Skeleton"), countOf(nativePixels(ROOTS)));
    const times = await raced(page);
    assert.deepEqual([times["gpu-title"], times.verdict], ["On the GPU", "Agree"]);
  });

  test("an adapter that gives wrong pixels is shown up", async (test) => {
    const page = await openPatched(test, () => {
      const { getMappedRange } = GPUBuffer.prototype;
      GPUBuffer.prototype.getMappedRange = function (...range) {
        const bytes = getMappedRange.apply(this, range);
        if (this.usage & GPUBufferUsage.MAP_READ && bytes.byteLength > 10_000) {
          new Uint8Array(bytes)[0] ^= 0b111;
        }
        return bytes;
      };
    });
    const { verdict, compared } = await raced(page);
    assert.equal(verdict, "Differ");
    assert.match(compared, /^3 of 120,000/);
  });
});
