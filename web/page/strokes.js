// Centre lines as a few flat arrays, which a worker can post and a canvas can draw quickly.

/** @import { Centerlines, Node } from "../lib/types.js" */
/** @import { Box } from "./camera.js" */
/** @typedef {ReturnType<typeof toStrokes>} Strokes */

/** With more points in view, drawing lines would make panning stutter. */
const MOST_POINTS = 20_000;
const MOST_PLACES = 2_000;
/** The library has a pixel's centre at whole numbers, and a canvas has its corner there. */
const CENTRE = 0.5;

/**
 * All points are pairs of x and y. A volume is seen along z.
 * @param {Centerlines} lines
 */
export function toStrokes({ branches, nodes, length }) {
  const points = new Float32Array(branches.reduce((sum, { radii }) => sum + 2 * radii.length, 0));
  /** Where each branch starts in `points`, and where the last ends. */
  const starts = new Uint32Array(branches.length + 1);
  let end = 0;
  branches.forEach((branch, index) => {
    for (let at = 0; at < branch.points.length; at += 3) {
      points[end++] = branch.points[at] + CENTRE;
      points[end++] = branch.points[at + 1] + CENTRE;
    }
    starts[index + 1] = end;
  });

  /** @param {Node["kind"]} kind */
  const places = (kind) =>
    Float32Array.from(
      nodes.filter((node) => node.kind === kind).flatMap(({ position: [x, y] }) => [x + CENTRE, y + CENTRE]),
    );
  return {
    points,
    starts,
    junctions: places("junction"),
    ends: places("end"),
    dots: places("isolated"),
    length,
  };
}

/**
 * The stretches of line that pass through a box, or undefined if there are too many to draw.
 * @param {Strokes} strokes
 * @param {Box} box
 */
export function linesIn({ points, starts }, { left, top, right, bottom }) {
  /** @param {number} at The first point of a segment. */
  const isInView = (at) =>
    Math.max(points[at], points[at + 2]) >= left &&
    Math.min(points[at], points[at + 2]) <= right &&
    Math.max(points[at + 1], points[at + 3]) >= top &&
    Math.min(points[at + 1], points[at + 3]) <= bottom;

  const stretches = [];
  let count = 0;
  for (let branch = 0; branch + 1 < starts.length; branch++) {
    const last = starts[branch + 1] - 2;
    for (let at = starts[branch]; at < last; at += 2) {
      const first = at;
      while (at < last && isInView(at)) {
        at += 2;
      }
      if (at > first) {
        stretches.push(points.subarray(first, at + 2));
        count += (at - first) / 2;
      }
    }
    if (count > MOST_POINTS) {
      return undefined;
    }
  }
  return stretches;
}

/**
 * The places that lie in a box, or none if there are too many to draw.
 * @param {Float32Array} places
 * @param {Box} box
 */
export function placesIn(places, { left, top, right, bottom }) {
  const found = [];
  for (let at = 0; at < places.length && found.length <= MOST_PLACES; at += 2) {
    const x = places[at];
    const y = places[at + 1];
    if (x >= left && x <= right && y >= top && y <= bottom) {
      found.push({ x, y });
    }
  }
  return found.length <= MOST_PLACES ? found : [];
}
