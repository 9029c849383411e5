"""Draws the two pictures in assets/ that only the web page uses. Run it with .venv/bin/python."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter
from scipy.spatial import KDTree

ASSETS = Path(__file__).resolve().parents[1] / "assets"
Points = NDArray[np.float64]


def colonise(
    rng: np.random.Generator, start: Points, parents: list[int], targets: Points, step: float
) -> tuple[Points, list[int]]:
    """Grows trees by space colonisation: each target pulls on its nearest node until one comes close.

    The targets come a few at a time, so that long branches grow first and shorter ones between them.
    Returns the nodes and each one's parent, which is -1 for a root and else comes before it.
    """
    nodes = start
    parents = list(parents)
    count = 4
    while count < len(targets):
        distances, nearest = KDTree(nodes).query(targets[:count])
        is_open = distances > 3 * step
        pulling = targets[:count][is_open]
        if not is_open.any():
            count += 1 + count // 12
        nearest = nearest[is_open]
        pulls = np.zeros_like(nodes)
        np.add.at(pulls, nearest, (pulling - nodes[nearest]) / distances[is_open, None])
        growing = np.unique(nearest)
        headings = np.arctan2(pulls[growing, 1], pulls[growing, 0]) + rng.normal(0, 0.22, len(growing))
        shoots = nodes[growing] + step * np.column_stack([np.cos(headings), np.sin(headings)])
        nodes = np.vstack([nodes, shoots])
        parents += growing.tolist()
    return nodes, parents


def draw_trees(picture: Image.Image, nodes: Points, parents: list[int], tip: float, ink: int) -> None:
    """A branch thickens with the number of nodes that it feeds, from the radius `tip`."""
    fed = np.ones(len(nodes))
    for node in reversed(range(len(nodes))):
        if parents[node] >= 0:
            fed[parents[node]] += fed[node]
    pen = ImageDraw.Draw(picture)
    for node, parent in enumerate(parents):
        if parent >= 0:
            for x, y in np.linspace(nodes[parent], nodes[node], 8):
                pen.circle((x, y), tip * fed[node] ** 0.24, fill=ink)


def leaf() -> Image.Image:
    """Dark veins in a pale blade, in continuous tone, so that the threshold matters."""
    rng = np.random.default_rng(3)

    def place(along: Points, across: Points) -> Points:
        """`along` runs from 0 at the stalk to 1 at the tip, and `across` from -1 to 1."""
        half_width = 800 * np.sin(np.pi * along.clip(0) ** 0.8) ** 1.15
        return np.column_stack([420 + 2380 * along, 1060 - 330 * along**2 + across * half_width])

    midrib = place(np.linspace(-0.13, 0.97, 200), np.zeros(200))
    start = [midrib]
    parents = list(range(-1, len(midrib) - 1))
    share = np.linspace(0, 1, 52)[1:]
    for index, fork in enumerate(range(30, 170, 12)):
        along = -0.13 + 1.1 * fork / 199
        vein = place(along + 0.17 * share**1.35, (-1) ** index * 0.86 * share)
        parents += [fork, *range(len(parents), len(parents) + len(vein) - 1)]
        start.append(vein)
    targets = place(rng.beta(1.7, 1.9, 1600), rng.uniform(-1, 1, 1600))
    nodes, parents = colonise(rng, np.vstack(start), parents, targets, 15)

    # It is drawn at four times its size, for soft edges.
    picture = Image.new("L", (2880, 1920), 250)
    edge = np.linspace(0, 0.9999, 200)
    outline = np.vstack([place(edge, np.full(200, 1.03)), place(edge[::-1], np.full(200, -1.03))])
    ImageDraw.Draw(picture).polygon(outline.ravel().tolist(), fill=210)
    draw_trees(picture, nodes, parents, 5, 40)
    soft = picture.filter(ImageFilter.GaussianBlur(4)).reduce(4)
    # Fewer greys make a much smaller file.
    return soft.point(lambda grey: grey // 3 * 3)


def rivers() -> Image.Image:
    rng = np.random.default_rng(5)
    mouths = np.array([(1500.0, 4090.0), (4090.0, 1100.0), (5.0, 700.0)])
    nodes, parents = colonise(rng, mouths, [-1] * len(mouths), rng.uniform(30, 4066, (3500, 2)), 13)
    picture = Image.new("1", (4096, 4096))
    draw_trees(picture, nodes, parents, 3.4, 1)
    return picture


if __name__ == "__main__":
    leaf().save(ASSETS / "leaf.png", optimize=True)
    rivers().save(ASSETS / "rivers.png", optimize=True)
