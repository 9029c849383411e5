// Working the page as a user does.

import { readFileSync } from "node:fs";

/** Does something, and waits until the page has shown its result. */
export async function settled(page, action) {
  await action;
  await page.waitForSelector("#result[aria-busy=false]");
  await drawn(page);
}

export const drawn = (page) => page.evaluate(() => new Promise(requestAnimationFrame));

export async function takeSample(page, name) {
  await page.click(`[data-sample="${name}"]`);
  await settled(page, page.waitForSelector(`#name:text-is("${name}")`));
}

/** The texts of the timings, once they are whole. */
export async function raced(page) {
  await page.waitForSelector("#race[aria-busy=false]");
  const ids = ["cpu-time", "gpu-title", "gpu-time", "adapter", "verdict", "compared"];
  return Object.fromEntries(await Promise.all(ids.map(async (id) => [id, await page.textContent(`#${id}`)])));
}

/** The number in a row of the result's figures. */
export async function figure(page, name) {
  const text = await page.textContent(`#figures dt:text-is("${name}") + dd`);
  return parseFloat(text.replaceAll(",", ""));
}

export async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

/** Where the canvas has the colour of the lines: how many of its pixels, and the box around them. */
export async function ink(page) {
  await drawn(page);
  return page.$eval("canvas", (canvas) => {
    const hex = getComputedStyle(canvas).getPropertyValue("--line").trim();
    const colour = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const found = { count: 0, left: Infinity, top: Infinity, right: 0, bottom: 0 };
    for (let at = 0; at < data.length / 4; at++) {
      if (colour.every((value, channel) => Math.abs(data[4 * at + channel] - value) < 40)) {
        found.count += 1;
        found.left = Math.min(found.left, at % width);
        found.right = Math.max(found.right, (at % width) + 1);
        found.top = Math.min(found.top, Math.floor(at / width));
        found.bottom = Math.floor(at / width) + 1;
      }
    }
    return found;
  });
}

export const countOf = (pixels) => pixels.reduce((sum, pixel) => sum + pixel, 0);
