"""Usage: python -m scripts.accuracy. Rewrites the table and the picture of docs/centerlines.md."""

import re
from collections import Counter
from importlib.metadata import version
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from . import phantoms
from .tools import Answer, by_skan, by_wirethin, errors

DOCS = Path(__file__).resolve().parents[2] / "docs"
SEEDS = range(30)
# The spacing, and the outline's roughness.
KINDS: dict[str, tuple[tuple[float, ...], float]] = {
    "images": ((1, 1), 0),
    "images, rough": ((1, 1), 0.12),
    "volumes": ((1, 1, 1), 0),
    "volumes, rough": ((1, 1, 1), 0.12),
    "volumes, slices 3 apart": ((3, 1, 1), 0),
}


def table() -> str:
    rows = ["| | line, px | radius, px | length | true graph |", "| --- | ---: | ---: | ---: | ---: |"]
    for kind, (spacing, roughness) in KINDS.items():
        shapes = [phantoms.make(seed, spacing, roughness) for seed in SEEDS]
        ours, theirs = (
            np.nanmean([errors(tool(shape), shape) for shape in shapes], axis=0)
            for tool in (by_wirethin, by_skan)
        )
        forms = ("{:.2f}", "{:.2f}", "{:.1f}%", "{:.0f}%")
        cells = (
            f"**{form.format(one)}** ({form.format(other)})"
            for form, one, other in zip(forms, ours, theirs, strict=True)
        )
        rows.append(f"| {kind} | {' | '.join(cells)} |")
    peers = f"scikit-image {version('scikit-image')} with skan {version('skan')}"
    return "\n".join([f"In brackets: {peers}, and SciPy's distance transform for the radii.", "", *rows, ""])


def caption(name: str, answer: Answer, phantom: phantoms.Phantom) -> str:
    counts = Counter(min(degree, 3) for degree in answer.degrees)
    error = answer.length / phantom.length - 1
    junctions = f"{counts[3]} junction{'s' * (counts[3] != 1)}"
    return f"{name}\n{counts[1]} ends, {junctions}, length {error:+.1%}"


def picture(path: Path) -> None:
    phantom = phantoms.make(2, (1, 1), 0.12)
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    tools = {"scikit-image and skan": by_skan, "wirethin centerlines": by_wirethin}
    rows = np.flatnonzero(phantom.mask.any(axis=1))
    for panel, (name, tool) in zip(figure.subplots(1, 2), tools.items(), strict=True):
        answer = tool(phantom)
        panel.imshow(phantom.mask, cmap="Greys", vmax=4, interpolation="nearest")
        for branch in answer.branches:
            panel.plot(branch[:, 1], branch[:, 0], color="#d6143c", linewidth=1.6)
            panel.plot(branch[[0, -1], 1], branch[[0, -1], 0], "o", color="#1b2430", markersize=4)
        panel.set_title(caption(name, answer, phantom))
        panel.set_ylim(rows[-1] + 2, rows[0] - 2)
        panel.axis("off")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    picture(DOCS / "pictures/centerlines.png")
    page = DOCS / "centerlines.md"
    between_marks = re.compile(r"(?<=<!-- measured -->\n).*(?=\n<!-- end -->)", re.DOTALL)
    page.write_text(between_marks.sub(table(), page.read_text()))
