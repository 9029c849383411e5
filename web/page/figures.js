// The picture's name and the result's figures.

import { create, element } from "./dom.js";

/** @import { Settings, Shown } from "./jobs.js" */

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const rounded = new Intl.NumberFormat("en", {
  maximumFractionDigits: 0,
  maximumSignificantDigits: 4,
  roundingPriority: "morePrecision",
});

/**
 * @param {Settings} settings
 * @param {Shown} shown
 */
export function showFigures({ picture, iteration }, { foreground, backend, count, strokes }) {
  const { width, height, depth, spacing, unit } = foreground;
  element("name").textContent = element("name").title = picture.file.name;
  element("size").textContent = depth
    ? `${width} × ${height} × ${depth}, seen along z`
    : `${width} × ${height}`;

  const cells = depth ? "voxels" : "pixels";
  const lengthUnit = unit ?? (spacing.every((size) => size === 1) ? "px" : "units");
  const left = iteration === undefined ? "Skeleton" : "Still left";
  const rows = strokes
    ? [
        row("Branches", whole.format(strokes.starts.length - 1), "line"),
        row("Junctions", whole.format(strokes.junctions.length / 2), "junction"),
        row("Ends", whole.format(strokes.ends.length / 2), "end"),
        row("Length", `${rounded.format(strokes.length)} ${lengthUnit}`),
      ]
    : [
        row("Foreground", `${whole.format(foreground.count)} ${cells}`, "foreground"),
        row(left, `${whole.format(count)} ${cells}`, "skeleton"),
        row("Thinned on", `the ${backend.toUpperCase()}`),
      ];
  element("figures").replaceChildren(...rows);
}

/**
 * @param {string} name
 * @param {string} value
 * @param {string} mark The class that draws what stands for it on the stage.
 */
function row(name, value, mark = "") {
  return Object.assign(create("div", create("dt", name), create("dd", value)), { className: mark });
}
