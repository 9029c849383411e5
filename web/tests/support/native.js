// The inputs of the tests, and what the native command makes of them.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const WEB = fileURLToPath(new URL("../..", import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "wirethin-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const asset = (name) => join(WEB, "../assets", name);
export const asFile = (path) => new File([readFileSync(path)], basename(path));
export const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** Runs the command on the CPU, and returns the bytes of its output. */
export function native(command, input, format, ...flags) {
  if (!process.env.WIRETHIN) {
    throw new Error("WIRETHIN must be the path of the native command; scripts/web test sets it");
  }
  const output = join(scratch, `native.${format}`);
  const flagsOfAll = ["--backend", "cpu", "--quiet", "-o", output];
  execFileSync(process.env.WIRETHIN, [command, input, ...flagsOfAll, ...flags.map(String)], {
    stdio: "pipe",
  });
  return readFileSync(output);
}

/** The native skeleton, as a byte for each pixel. */
export function nativePixels(input, ...flags) {
  const npy = native("thin", input, "npy", ...flags);
  return new Uint8Array(npy.subarray(10 + npy.readUInt16LE(8)));
}

/** Seeded balls of many sizes, some cut by the frame, with flipped pixels for holes and specks. */
export function blobs(width, height, depth) {
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const balls = Array.from({ length: 25 }, () => ({
    centre: [width, height, depth ?? 0].map((side) => random() * side),
    radius: (random() * Math.max(width, height)) / 8,
  }));
  const data = Uint8Array.from({ length: width * height * (depth ?? 1) }, (_, index) => {
    const point = [index % width, Math.floor(index / width) % height, Math.floor(index / width / height)];
    const isInside = balls.some(({ centre: [x, y, z], radius }) => {
      return Math.hypot(point[0] - x, point[1] - y, point[2] - z) < radius;
    });
    return isInside !== random() < 0.002;
  });

  const shape = [depth, height, width].filter(Boolean);
  const header = `{'descr': '|b1', 'fortran_order': False, 'shape': (${shape})}\n`;
  const path = join(scratch, `blobs-${shape.join("x")}.npy`);
  writeFileSync(
    path,
    Buffer.concat([
      Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, "latin1"),
      data,
    ]),
  );
  return { path, image: { data, width, height, depth } };
}
