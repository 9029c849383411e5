// The page's view: zoom and pan, the keyboard, a narrow screen and a large picture.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { useBrowser } from "./support/browser.js";
import { asset, nativePixels } from "./support/native.js";
import { countOf, downloaded, drawn, figure, ink, raced, settled, takeSample } from "./support/page.js";

const assertNear = (found, expected) =>
  assert.ok(Math.abs(found - expected) <= 3, `${found} is not ${expected}`);

async function scaleOf(page) {
  await drawn(page);
  return parseFloat(await page.textContent("#scale"));
}

describe("the view", () => {
  const openTab = useBrowser({ webgpu: true });

  test("zooms about the pointer, pans, and fits again", async (test) => {
    const page = await openTab(test, { colorScheme: "dark" });
    await takeSample(page, "shapes.png");
    const fitted = await ink(page);
    const canvas = await page.locator("canvas").boundingBox();

    await page.mouse.move(canvas.x + fitted.left, canvas.y + fitted.top);
    await page.mouse.wheel(0, 300);
    await page.waitForFunction(() => parseFloat(document.getElementById("scale").textContent) < 1000);
    const halved = await ink(page);
    assertNear(halved.left, fitted.left);
    assertNear(halved.top, fitted.top);
    assertNear(halved.right - halved.left, (fitted.right - fitted.left) / 2);

    await page.mouse.down();
    await page.mouse.move(canvas.x + fitted.left + 90, canvas.y + fitted.top + 50, { steps: 3 });
    await page.mouse.up();
    await page.press("canvas", "ArrowLeft");
    const moved = await ink(page);
    assertNear(moved.left, halved.left + 90 + 60);
    assertNear(moved.top, halved.top + 50);

    await settled(page, page.selectOption("#algo", "opencv-guo-hall"));
    await settled(page, page.selectOption("#algo", "guo-hall"));
    assert.deepEqual(await ink(page), moved, "a setting leaves the view alone");
    await page.click("#fit");
    assert.deepEqual(await ink(page), fitted);
  });

  test("has centre lines through the middles of the pixels", async (test) => {
    const page = await openTab(test);
    const row = (y) => Array.from({ length: 41 }, (_, x) => Number(x >= 5 && x <= 35 && y >= 8 && y <= 12));
    const buffer = Buffer.from(
      `P2 41 21 1 ${Array.from({ length: 21 }, (_, y) => row(y).join(" ")).join(" ")}\n`,
    );
    await settled(page);
    await settled(page, page.setInputFiles("#file", { name: "bar.pgm", buffer, mimeType: "image/x-pgm" }));
    const pixels = await ink(page);
    await settled(page, page.check("#show-lines"));
    const lines = await ink(page);
    assert.ok(lines.count < pixels.count / 2);
    assertNear(lines.top + lines.bottom, pixels.top + pixels.bottom);
    assertNear(lines.left + lines.right, pixels.left + pixels.right);
  });

  test("can be worked by keyboard alone", async (test) => {
    const page = await openTab(test);
    await settled(page);
    const tabTo = async (selector) => {
      for (let presses = 0; presses < 40; presses++) {
        await page.keyboard.press("Tab");
        if (await page.$(`${selector}:focus-visible`)) {
          return;
        }
      }
      assert.fail(`Tab does not reach ${selector}`);
    };
    const press = (key) => settled(page, page.keyboard.press(key));

    await tabTo('[data-sample="roots.png"]');
    await press("Enter");
    await page.waitForSelector('#name:text-is("roots.png")');
    await tabTo("canvas");
    const fitted = await scaleOf(page);
    await press("+");
    assertNear(await scaleOf(page), 1.5 * fitted);
    await press("0");
    assert.equal(await scaleOf(page), fitted);
    await tabTo("#iteration");
    await press("Home");
    assert.match(await page.textContent("#progress"), /^Iteration 0 of/);
    await tabTo("#threshold");
    await press("Home");
    assert.equal(await page.textContent("#rule"), "Foreground is above 0");
    await tabTo("#invert");
    await press("Space");
    assert.match(await page.textContent("#rule"), /inverted/);
    await press("Space");
    await tabTo("#show-skeleton");
    await press("ArrowRight");
    await tabTo("#algo");
    await press("End");
    assert.match(await page.textContent("#summary"), /sheets/);
    await tabTo("#save-svg");
    assert.equal((await downloaded(page, () => page.keyboard.press("Enter"))).name, "roots-centerlines.svg");
  });

  test("fits a narrow screen, and zooms by two fingers", async (test) => {
    const page = await openTab(test, {
      viewport: { width: 320, height: 640 },
      hasTouch: true,
      isMobile: true,
    });
    await takeSample(page, "vessels.tif");
    await raced(page);
    const outside = await page.$$eval("body *", (all) => {
      const sticksOut = ({ left, right }) => left < 0 || right > 320;
      return all.filter((it) => sticksOut(it.getBoundingClientRect())).map((it) => it.outerHTML);
    });
    assert.deepEqual(outside, []);

    await page.locator("canvas").scrollIntoViewIfNeeded();
    const canvas = await page.locator("canvas").boundingBox();
    const fitted = await scaleOf(page);
    const devtools = await page.context().newCDPSession(page);
    const touch = (type, ...xs) => {
      const touchPoints = xs.map((x, id) => ({ id, x, y: canvas.y + canvas.height / 2 }));
      return devtools.send("Input.dispatchTouchEvent", { type, touchPoints });
    };
    await touch("touchStart", 120, 200);
    await touch("touchMove", 80, 240);
    await touch("touchEnd");
    assertNear(await scaleOf(page), 2 * fitted);
  });

  test("leaves a 4096² picture to the workers, and answers meanwhile", async (test) => {
    const page = await openTab(test);
    await takeSample(page, "rivers.png");
    assert.equal(await figure(page, "Skeleton"), countOf(nativePixels(asset("rivers.png"))));
    assert.equal((await raced(page)).compared, "All 16,777,216 are equal");
    assert.ok((await ink(page)).count > 10_000, "lines of one pixel stay whole from afar");

    const fitted = await scaleOf(page);
    const meanwhile = await page.evaluate(async () => {
      document.getElementById("show-lines").click();
      document.getElementById("zoom-in").click();
      await new Promise(requestAnimationFrame);
      const scale = parseFloat(document.getElementById("scale").textContent);
      return { scale, isBusy: document.getElementById("result").getAttribute("aria-busy") };
    });
    assert.equal(meanwhile.isBusy, "true");
    assert.ok(meanwhile.scale > fitted);
    await settled(page);
    assert.ok((await figure(page, "Branches")) > 1000);

    const loaded = await page.evaluate(() =>
      performance.getEntriesByType("resource").map(({ name }) => name),
    );
    assert.ok(loaded.some((url) => url.endsWith("main.js")));
    assert.deepEqual(
      loaded.filter((url) => url.endsWith(".wasm")),
      [],
    );
  });

  test("gives up a job that does not end, once another is wanted", async (test) => {
    const page = await openTab(test);
    await settled(page);
    await raced(page);
    // The first worker makes the picture. It now ignores every message.
    await page.workers()[0].evaluate(() => void (onmessage = null));
    await page.selectOption("#algo", "lee");
    await settled(page, page.selectOption("#algo", "k3m"));
    assert.equal(
      await figure(page, "Skeleton"),
      countOf(nativePixels(asset("leaf.png"), "--invert", "--algo", "k3m")),
    );
  });
});
