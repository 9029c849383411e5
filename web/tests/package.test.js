// The packed package, installed outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";

import { useBrowser } from "./support/browser.js";
import { WEB, asset, digest, nativePixels, scratch } from "./support/native.js";

const project = join(scratch, "project");
const run = (program, ...args) => execFileSync(program, args, { cwd: project, encoding: "utf8" });
const write = (name, text) => writeFileSync(join(project, name), text);

mkdirSync(project);
write("package.json", '{ "type": "module" }');
copyFileSync(asset("roots.png"), join(project, "roots.png"));
// `scripts/web test` has built it already.
const tarball = run("npm", "pack", "--ignore-scripts", "--silent", WEB).trim();
run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${tarball}`);

describe("the installed package", () => {
  const openTab = useBrowser({ webgpu: true, folder: project });
  const expected = digest(nativePixels(asset("roots.png")).join(""));

  test("holds the library and its papers, and needs no other package", () => {
    const list = (folder) => readdirSync(join(project, folder)).filter((name) => !name.startsWith("."));
    assert.deepEqual(list("node_modules"), ["wirethin"]);
    assert.deepEqual(list("node_modules/wirethin"), [
      "LICENSE-APACHE",
      "LICENSE-MIT",
      "README.md",
      "lib",
      "package.json",
    ]);
  });

  test("thins a picture in Node", () => {
    write(
      "thin.js",
      `import { openAsBlob } from "node:fs";
       import { thin } from "wirethin";
       console.log((await thin(await openAsBlob("roots.png"))).data.join(""));`,
    );
    assert.equal(digest(run(process.execPath, "thin.js").trim()), expected);
  });

  test("thins a picture in a browser", async (test) => {
    const imports = { wirethin: "./node_modules/wirethin/lib/index.js" };
    const page = await openTab(test, {
      html: `<script type="importmap">${JSON.stringify({ imports })}</script>`,
    });
    const found = await page.evaluate(async () => {
      const { thin } = await import("wirethin");
      const { data, backend } = await thin(await (await fetch("roots.png")).blob(), { backend: "gpu" });
      return [data.join(""), backend];
    });
    assert.deepEqual([digest(found[0]), found[1]], [expected, "gpu"]);
  });

  test("has types that take the README's example, and refuse mistakes", () => {
    const [, example] = readFileSync(join(WEB, "README.md"), "utf8").match(/```js\n([^]*?)```/);
    write(
      "use.ts",
      `declare const context: CanvasRenderingContext2D;
       ${example}
       const voxels = { data: new Float32Array(8), width: 2, height: 2, depth: 2 };
       // @ts-expect-error
       await thin(voxels, { algo: "zhang" });
       // @ts-expect-error
       await thin(voxels, { closeGaps: 3 });
       // @ts-expect-error
       await thin({ ...voxels, data: [0, 1] });
       // @ts-expect-error
       (await thin(voxels, { files: ["csv"] })).files.svg;`,
    );
    const tsc = join(WEB, "node_modules/.bin/tsc");
    assert.equal(
      run(tsc, "--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "use.ts"),
      "",
    );
  });
});
