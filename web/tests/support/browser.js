// Chromium, and a server for the built page.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before } from "node:test";
import { chromium } from "playwright-core";

import { serve } from "../../serve.js";
import { WEB } from "./native.js";

/** Shaders compile slowly on a software adapter and a busy machine. */
const TIMEOUT_MILLISECONDS = 180_000;
const WITH_WEBGPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];
const WITHOUT_WEBGPU = ["--disable-gpu"];

/**
 * Gives the current suite a browser and a server. Returns a function that opens a tab for one test, which
 * then also fails on an uncaught error, on a request to another origin and on one that is no plain GET.
 */
export function useBrowser({ webgpu, folder = join(WEB, "dist") }) {
  let browser;
  let server;
  before(async () => {
    server = await serve(folder);
    const args = ["--disable-quic", ...(webgpu ? WITH_WEBGPU : WITHOUT_WEBGPU)];
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
  });
  after(async () => {
    await browser?.close();
    server?.close();
  });

  return async (test, { html, ...options } = {}) => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    context.setDefaultTimeout(TIMEOUT_MILLISECONDS);
    const faults = [];
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("request", (request) => {
      if (new URL(request.url()).origin !== new URL(server.url).origin || request.method() !== "GET") {
        faults.push(`${request.method()} ${request.url()}`);
      }
    });
    context.on("console", (message) => {
      // A request that the page's policy stops shows only here.
      if (message.text().includes("Content Security Policy")) {
        faults.push(message.text());
      }
    });
    test.after(async () => {
      await context.close();
      assert.deepEqual(faults, []);
    });

    const page = await context.newPage();
    if (html !== undefined) {
      await page.route(server.url, (route) => route.fulfill({ contentType: "text/html", body: html }));
    }
    await page.goto(server.url);
    return page;
  };
}
