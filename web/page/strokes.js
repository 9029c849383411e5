// Centre lines as a few flat arrays, which a worker can post and a canvas can draw quickly.

/** @import { Centerlines, Node } from "../lib/types.js" */
/** @import { Box } from "./camera.js" */
/** @typedef {ReturnType<typeof toStrokes>} Strokes */

/** With more points in view, drawing lines would make panning stutter. */
const MOST_POINTS = 40_000;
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
 * The lines that pass through a box, or undefined if there are too many to draw.
 * @param {Strokes} strokes
 * @param {Box} box
 */
export function linesIn({ points, starts }, { left, top, right, bottom }) {
  const path = new Path2D();
  let count = 0;
  for (let branch = 0; branch + 1 < starts.length; branch++) {
    let isPenDown = false;
    for (let at = starts[branch]; at + 2 < starts[branch + 1]; at += 2) {
      const x = points[at];
      const y = points[at + 1];
      const nextX = points[at + 2];
      const nextY = points[at + 3];
      const isInView =
        Math.max(x, nextX) >= left &&
        Math.min(x, nextX) <= right &&
        Math.max(y, nextY) >= top &&
        Math.min(y, nextY) <= bottom;
      if (isInView) {
        if (++count > MOST_POINTS) {
          return undefined;
        }
        if (!isPenDown) {
          path.moveTo(x, y);
        }
        path.lineTo(nextX, nextY);
      }
      isPenDown = isInView;
    }
  }
  return path;
}

/**
 * A disc at each of the places that lie in a box.
 * @param {Float32Array} places
 * @param {Box} box
 * @param {number} radius
 */
export function discsIn(places, { left, top, right, bottom }, radius) {
  const path = new Path2D();
  for (let at = 0; at < places.length; at += 2) {
    const x = places[at];
    const y = places[at + 1];
    if (x >= left && x <= right && y >= top && y <= bottom) {
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    }
  }
  return path;
}
