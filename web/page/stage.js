// Drawing the picture, its foreground and the result on the canvas.

import { Camera, clamp } from "./camera.js";
import { element } from "./dom.js";
import { steer } from "./gestures.js";
import { FULL, SKELETON } from "./levels.js";
import { linesIn, placesIn } from "./strokes.js";

/** @import { Settings, Shown } from "./jobs.js" */
/** @import { Level } from "./levels.js" */
/** @import { Strokes } from "./strokes.js" */

const PICTURE_OPACITY = 0.3;
const FOREGROUND_OPACITY = 0.75;
/** Below this scale, marks on the nodes would hide the lines. */
const SCALE_FOR_NODES = 0.5;

const canvas = element("canvas", HTMLCanvasElement);
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
/** Holds the cells that are in view, one to a pixel. */
const sheet = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
const camera = new Camera(redraw);

/** @type {Shown | undefined} */
let shown;
/** @type {{ file: File, bitmap?: ImageBitmap } | undefined} */
let picture;
let isDue = false;

steer(canvas, camera);
new ResizeObserver(([{ contentRect }]) => camera.resize(contentRect)).observe(canvas);

/**
 * @param {Settings} settings
 * @param {Shown} result
 */
export function showOnStage({ picture: { file }, invert }, result) {
  shown = result;
  document.body.classList.toggle("light-ground", invert);
  if (file !== picture?.file) {
    camera.lookAt(result.foreground);
    loadPicture(file, result.foreground);
  }
  redraw();
}

/**
 * Where the browser cannot decode the file as the library did, as with a TIFF, the foreground stands alone.
 * @param {File} file
 * @param {Shown["foreground"]} foreground
 */
async function loadPicture(file, { width, height }) {
  picture?.bitmap?.close();
  picture = { file };
  const bitmap = await createImageBitmap(file).catch(() => undefined);
  if (file === picture.file && bitmap?.width === width && bitmap.height === height) {
    picture.bitmap = bitmap;
    redraw();
  } else {
    bitmap?.close();
  }
}

function redraw() {
  if (!isDue) {
    isDue = true;
    requestAnimationFrame(draw);
  }
}

function draw() {
  isDue = false;
  // Setting the size also clears the canvas.
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (!shown) {
    return;
  }
  const { scale, left, top } = camera;
  element("scale").textContent = `${Math.round(100 * scale) || "<1"}%`;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.transform(scale, 0, 0, scale, left, top);
  pen.imageSmoothingEnabled = scale < 2;

  pen.fillStyle = colour("paper");
  pen.fillRect(0, 0, shown.foreground.width, shown.foreground.height);
  if (picture?.bitmap) {
    pen.globalAlpha = PICTURE_OPACITY;
    pen.drawImage(picture.bitmap, 0, 0);
    pen.globalAlpha = 1;
  }
  // Where there are too many lines to draw, the skeleton looks the same.
  const lines = shown.strokes && linesIn(shown.strokes, camera.box);
  drawCells(shown.levels, palette(!lines));
  if (shown.strokes && lines) {
    drawLines(lines, shown.strokes);
  }
}

/**
 * Draws the level whose cells are nearest to a CSS pixel in size.
 * @param {Level[]} levels
 * @param {Uint32Array} colours
 */
function drawCells(levels, colours) {
  const halvings = clamp(Math.round(-Math.log2(camera.scale)), 0, levels.length - 1);
  const { cells, width, height } = levels[halvings];
  const side = 2 ** halvings;
  const { box } = camera;
  const left = Math.max(0, Math.floor(box.left / side));
  const top = Math.max(0, Math.floor(box.top / side));
  const columns = Math.min(width, Math.ceil(box.right / side)) - left;
  const rows = Math.min(height, Math.ceil(box.bottom / side)) - top;
  if (columns <= 0 || rows <= 0) {
    return;
  }

  const image = new ImageData(columns, rows);
  const pixels = new Uint32Array(image.data.buffer);
  for (let row = 0; row < rows; row++) {
    const start = (top + row) * width + left;
    for (let column = 0; column < columns; column++) {
      pixels[row * columns + column] = colours[cells[start + column]];
    }
  }
  sheet.canvas.width = columns;
  sheet.canvas.height = rows;
  sheet.putImageData(image, 0, 0);
  pen.drawImage(sheet.canvas, left * side, top * side, columns * side, rows * side);
}

/**
 * Each shape is a path of its own, as a canvas draws many small paths faster than one large one.
 * @param {Float32Array[]} lines
 * @param {Strokes} strokes
 */
function drawLines(lines, { junctions, ends, dots }) {
  const { box, scale } = camera;
  const width = clamp(1 + scale / 2, 1, 2.5) / scale;
  pen.lineWidth = width;
  pen.lineJoin = pen.lineCap = "round";
  pen.strokeStyle = colour("line");
  for (const points of lines) {
    pen.beginPath();
    for (let at = 0; at < points.length; at += 2) {
      pen.lineTo(points[at], points[at + 1]);
    }
    pen.stroke();
  }

  /** @type {(places: Float32Array, fill: string, radius: number) => void} */
  const drawDiscs = (places, fill, radius) => {
    pen.fillStyle = colour(fill);
    for (const { x, y } of placesIn(places, box)) {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  };
  drawDiscs(dots, "line", 1.5 * width);
  if (scale >= SCALE_FOR_NODES) {
    drawDiscs(ends, "line", 1.85 * width);
    drawDiscs(ends, "paper", 1.15 * width);
    drawDiscs(junctions, "junction", 1.5 * width);
  }
}

/**
 * The colour of each value of a cell.
 * @param {boolean} showsSkeleton
 */
function palette(showsSkeleton) {
  /** @param {string} name */
  const channels = (name) => [1, 3, 5].map((at) => parseInt(colour(name).slice(at, at + 2), 16));
  const foreground = channels("foreground");
  const line = channels("line");
  const rgba = new Uint8ClampedArray(4 * 256);
  for (let share = 0; share <= FULL; share++) {
    const tint = [...foreground, (255 * FOREGROUND_OPACITY * share) / FULL];
    rgba.set(tint, 4 * share);
    rgba.set(showsSkeleton ? [...line, 255] : tint, 4 * (share | SKELETON));
  }
  return new Uint32Array(rgba.buffer);
}

/**
 * One of theme.css, as `#rrggbb`.
 * @param {string} name
 */
function colour(name) {
  return getComputedStyle(canvas).getPropertyValue(`--${name}`).trim();
}
