// The package's functions, in Node.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { adapter, algorithms, centerlines, read, thin } from "../lib/index.js";
import { WEB, asFile, asset, blobs, digest, native, nativePixels } from "./support/native.js";

/** A bar of 7x3 in a frame of 9x5. */
function bar(Type, ink, ground = 0) {
  const isInside = (index) => index % 9 > 0 && index % 9 < 8 && index > 9 && index < 36;
  const data = Type.from({ length: 45 }, (_, index) => (isInside(index) ? ink : ground));
  return { data, width: 9, height: 5 };
}
const BAR_SKELETON = Uint8Array.from({ length: 45 }, (_, index) => index >= 20 && index < 25);

test("every typed array is a mask of its non-zero values", async () => {
  for (const [Type, ink] of [
    [Uint8Array, 1],
    [Uint8ClampedArray, 255],
    [Int8Array, -1],
    [Uint16Array, 256],
    [Int16Array, -256],
    [Uint32Array, 2 ** 31],
    [Int32Array, -7],
    [Float32Array, 0.25],
    [Float64Array, 1e-60],
  ]) {
    const { data, count, backend, warnings } = await thin(bar(Type, ink));
    assert.deepEqual(
      { data, count, backend, warnings },
      { data: BAR_SKELETON, count: 5, backend: "cpu", warnings: [] },
      Type.name,
    );
  }
});

test("a view is read from its own part of a buffer, and left as it is", async () => {
  const whole = new Uint16Array(60).fill(9);
  whole.set(bar(Uint16Array, 1).data, 7);
  const before = whole.slice();
  assert.deepEqual((await thin({ data: whole.subarray(7, 52), width: 9, height: 5 })).data, BAR_SKELETON);
  assert.deepEqual(whole, before);
});

test("threshold, invert and label choose the foreground", async () => {
  for (const [image, options] of [
    [bar(Float32Array, 0.9, 0.2), { threshold: 0.5 }],
    [bar(Uint8Array, 200, 30), { threshold: "otsu" }],
    [bar(Int16Array, -500, 40), { threshold: -100, invert: true }],
    [bar(Uint32Array, 4, 5), { label: 4 }],
  ]) {
    assert.deepEqual((await thin(image, options)).data, BAR_SKELETON, JSON.stringify(options));
  }
});

test("RGBA is read as a picture is", async () => {
  const rgba = (ink, ground) => {
    const pixels = [...bar(Uint8Array, 1).data].flatMap((isInk) => (isInk ? ink : ground));
    return { data: Uint8ClampedArray.from(pixels), width: 9, height: 5 };
  };
  const blackOnWhite = rgba([0, 0, 0, 255], [255, 255, 255, 255]);
  assert.deepEqual((await thin(blackOnWhite, { invert: true })).data, BAR_SKELETON);
  assert.match((await thin(blackOnWhite)).warnings[0], /add `invert`/);
  assert.deepEqual((await thin(rgba([0, 0, 0, 255], [0, 0, 0, 0]))).data, BAR_SKELETON);
  assert.deepEqual((await thin(rgba([200, 0, 0, 255], [0, 255, 0, 255]), { channel: 0 })).data, BAR_SKELETON);
});

test("no short axis of a volume is taken for colour", async () => {
  for (const sides of [
    [3, 8, 9],
    [9, 8, 3],
    [4, 4, 4],
    [9, 8, 1],
  ]) {
    const [width, height, depth] = sides;
    const data = Uint8Array.from({ length: width * height * depth }, (_, index) => index % 5 < 2);
    const mask = await read({ data, width, height, depth });
    assert.deepEqual([mask.width, mask.height, mask.depth], sides);
    assert.deepEqual(mask.data, data);
  }
});

test("each option does what its flag does", async () => {
  const image = blobs(150, 120);
  const volume = blobs(40, 30, 20);
  for (const [{ path, image: pixels }, options, ...flags] of [
    [image, { maxIterations: 2 }, "--max-iterations", 2],
    [image, { minBranch: 12 }, "--min-branch", 12],
    [image, { minBranch: 12, spacing: [3, 3] }, "--min-branch", 12, "--spacing", "3,3"],
    [image, { fillHoles: "all" }, "--fill-holes", "all"],
    [image, { fillHoles: 1 }, "--fill-holes", 1],
    [image, { minObject: 5 }, "--min-object", 5],
    [image, { reachEdge: true }, "--reach-edge"],
    [volume, { slices: true }, "--slices"],
  ]) {
    const found = digest((await thin(pixels, options)).data);
    assert.equal(found, digest(nativePixels(path, ...flags)), flags.join(" "));
    assert.notEqual(found, digest(nativePixels(path)), `${flags.join(" ")} changes nothing`);
  }
});

test("files are those of the command, with the input's geometry", async () => {
  const formats = { thin: ["npy"], trace: ["svg", "csv", "json", "swc", "vtp"] };
  for (const input of [asset("roots.png"), asset("vessels.tif")]) {
    const { files } = await thin(asFile(input), { files: Object.values(formats).flat() });
    for (const [command, extensions] of Object.entries(formats)) {
      for (const format of extensions) {
        assert.equal(digest(files[format]), digest(native(command, input, format)), format);
      }
    }
  }
});

test("a skeleton's file reads back as the skeleton", async () => {
  const formats = ["png", "tif", "npy", "nii.gz", "nrrd"];
  const { files } = await thin(bar(Uint8Array, 1), { files: formats });
  for (const format of formats) {
    assert.deepEqual((await read(new Blob([files[format]]))).data, BAR_SKELETON, format);
  }
});

test("centre lines are those of the command", async () => {
  // The platforms' mathematical functions may differ in the last bit.
  const assertNear = (found, expected) =>
    assert.ok(Math.abs(found - expected) < 2e-3, `${found} is not ${expected}`);
  for (const [input, options, ...flags] of [
    [asset("roots.png"), { root: [390, 150], closeGaps: 6 }, "--root", "390,150", "--close-gaps", 6],
    [asset("shapes.png"), { extendEnds: true }, "--extend-ends"],
    [asset("vessels.tif"), { spacing: [1, 1, 2] }, "--spacing", "1,1,2"],
  ]) {
    const found = await centerlines(asFile(input), options);
    const expected = JSON.parse(native("centerlines", input, "json", ...flags));
    assert.deepEqual(
      found.nodes.map(({ kind, degree }) => [kind, degree]),
      expected.nodes.map(({ kind, degree }) => [kind, degree]),
    );
    found.nodes.forEach(({ position }, index) => {
      expected.nodes[index].position.forEach((value, axis) => assertNear(position[axis], value));
    });
    assert.equal(found.branches.length, expected.branches.length);
    found.branches.forEach((branch, index) => {
      const { source, target, order, length, mean_radius } = expected.branches[index];
      assert.deepEqual([branch.source, branch.target, branch.order], [source, target, order]);
      assertNear(branch.length, length);
      assertNear(branch.meanRadius, mean_radius);
      assert.equal(branch.points.length, 3 * branch.radii.length);
      assert.deepEqual([...branch.points.subarray(0, 3)], found.nodes[source].position);
      assert.deepEqual([...branch.points.subarray(-3)], found.nodes[target].position);
    });
  }
});

test("bad input is an error that gives the cause", async () => {
  const image = bar(Uint8Array, 1);
  const volume = { ...image, height: 1, depth: 5 };
  const truncated = new File([readFileSync(asset("roots.png")).subarray(0, 900)], "cut.png");
  for (const [input, options, message] of [
    [undefined, {}, /an image is an ImageData, .* not undefined/],
    [image.data, {}, /\{ data, width, height \}, not this Uint8Array/],
    [{ ...image, data: [...image.data] }, {}, /data must be one of Uint8Array, .* not this Array/],
    [{ ...image, data: new BigInt64Array(45) }, {}, /not this BigInt64Array/],
    [{ ...image, width: "9" }, {}, /width must be a whole number of 1 or more, not "9"/],
    [{ ...image, depth: 0 }, {}, /depth must be a whole number of 1 or more, not 0/],
    [{ ...image, height: 6 }, {}, /9x6 takes 54 values, but data has 45/],
    [{ ...image, data: new Uint8Array(180) }, {}, /RGBA must be a Uint8ClampedArray/],
    [image, "lee", /the options are an object/],
    [image, { algorithm: "lee" }, /unknown option "algorithm"; this call takes .*algo/],
    [image, { closeGaps: 3 }, /unknown option "closeGaps"/],
    [image, { algo: "zhang" }, /zhang-suen/],
    [image, { invert: "no" }, /invert must be true or false, not "no"/],
    [image, { threshold: NaN }, /threshold must be a number or one of "auto", .* not NaN/],
    [image, { maxIterations: -1 }, /maxIterations must be a whole number of 0 or more/],
    [image, { minBranch: -1 }, /a branch cannot be -1 long/],
    [image, { spacing: [0, 1] }, /positive sizes/],
    [image, { files: ["pdf"] }, /files must be an array of some of "png"/],
    [image, { maxPixels: 10 }, /9x5 is past the limit of 10 pixels; raise it with `maxPixels`/],
    [image, { backend: "gpu" }, /there is no WebGPU adapter/],
    [volume, { algo: "guo-hall" }, /thin each slice with `slices`/],
    [volume, { files: ["png"] }, /volume/],
    [new File(["hello"], "notes.txt"), {}, /^notes\.txt: /],
    [truncated, {}, /^cut\.png: /],
    [new Blob(["P5 70000 70000 255 "]), {}, /^the file: /],
  ]) {
    await assert.rejects(thin(input, options), { message });
  }
  await assert.rejects(centerlines(image, { root: [50, 0] }), /lies outside/);
  assert.deepEqual((await thin(image)).data, BAR_SKELETON);
});

test("Node has no adapter", async () => {
  assert.equal(await adapter(), null);
});

test("the types name every algorithm, and the package has the crate's version", async () => {
  const text = (path) => readFileSync(join(WEB, path), "utf8");
  const declared = text("lib/types.d.ts")
    .match(/type AlgorithmName =([^;]*)/)[1]
    .match(/[\w-]+/g);
  assert.deepEqual(declared.sort(), (await algorithms()).map(({ name }) => name).sort());
  assert.equal(
    JSON.parse(text("package.json")).version,
    text("../Cargo.toml").match(/^version = "(.*)"/m)[1],
  );
});
