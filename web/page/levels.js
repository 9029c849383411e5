// A mask and its skeleton at every zoom, so that drawing costs what the screen does, not the picture.
//
// Each level halves the one before. A cell is one byte: how much of it is foreground, and whether any
// of it is skeleton. So a line of one pixel stays whole however far out one zooms.

/** @import { Mask } from "../lib/types.js" */
/** @typedef {{ cells: Uint8Array<ArrayBuffer>, width: number, height: number }} Level */

/** The share of a cell that is all foreground. */
export const FULL = 64;
/** The bit of a cell that holds some skeleton. The bits below it are the share. */
export const SKELETON = 128;
const SMALLEST_SIDE = 64;

/**
 * @param {Mask} mask
 * @param {Mask} skeleton
 */
export function toLevels(mask, skeleton) {
  let level = fromAbove(mask, skeleton.data);
  const levels = [level];
  while (Math.max(level.width, level.height) > SMALLEST_SIDE) {
    level = halved(level);
    levels.push(level);
  }
  return levels;
}

/**
 * A volume is seen along z.
 * @param {Mask} mask
 * @param {Uint8Array} skeleton
 * @returns {Level}
 */
function fromAbove({ data, width, height }, skeleton) {
  const cells = new Uint8Array(width * height);
  for (let slice = 0; slice < data.length; slice += cells.length) {
    for (let index = 0; index < cells.length; index++) {
      cells[index] |= data[slice + index] * FULL + skeleton[slice + index] * SKELETON;
    }
  }
  return { cells, width, height };
}

/**
 * @param {Level} fine
 * @returns {Level}
 */
function halved(fine) {
  const width = Math.ceil(fine.width / 2);
  const height = Math.ceil(fine.height / 2);
  const cells = new Uint8Array(width * height);
  const share = SKELETON - 1;
  for (let y = 0; y < height; y++) {
    // An odd last row or column counts twice.
    const upper = 2 * y * fine.width;
    const lower = Math.min(2 * y + 1, fine.height - 1) * fine.width;
    for (let x = 0; x < width; x++) {
      const right = Math.min(2 * x + 1, fine.width - 1);
      const a = fine.cells[upper + 2 * x];
      const b = fine.cells[upper + right];
      const c = fine.cells[lower + 2 * x];
      const d = fine.cells[lower + right];
      const meanShare = ((a & share) + (b & share) + (c & share) + (d & share) + 2) >> 2;
      cells[y * width + x] = meanShare | ((a | b | c | d) & SKELETON);
    }
  }
  return { cells, width, height };
}
