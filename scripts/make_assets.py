"""Draws the sample files in assets/ and the pictures in docs/. Run it with .venv/bin/python."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image, ImageDraw

import wirethin

ROOT = Path(__file__).resolve().parents[1]
Mask = NDArray[np.bool_]


def tree(
    rng: np.random.Generator, start: list[float], heading: list[float], radius: float, length: int
) -> Iterator[tuple[NDArray[np.float64], float]]:
    """The balls of a wandering, tapering tube that throws off side branches."""
    place, direction = np.array(start), np.array(heading)
    for step in range(length):
        direction = direction + rng.normal(0, 0.035, len(start))
        direction /= np.linalg.norm(direction)
        place = place + direction
        here = radius * (1 - 0.6 * step / length)
        yield place, here
        if here > 2.6 and step % (length // 5) == length // 6:
            sideways = rng.normal(size=len(start))
            sideways -= direction * (sideways @ direction)
            turned = direction + 1.3 * sideways / np.linalg.norm(sideways)
            yield from tree(rng, list(place), list(turned), 0.7 * here, int(0.48 * length))


def grown(shape: tuple[int, ...], balls: Iterator[tuple[NDArray[np.float64], float]]) -> Mask:
    mask, axes = np.zeros(shape, bool), np.indices(shape, sparse=True)
    for centre, radius in balls:
        mask |= sum((axis - at) ** 2 for axis, at in zip(axes, centre, strict=True)) <= radius**2
    return mask


def shapes() -> Mask:
    """What tells the algorithms apart: corners, even widths, diagonals, a hole, a 2x2 block, the frame."""
    picture = Image.new("1", (72, 48))
    pen = ImageDraw.Draw(picture)
    pen.rectangle((3, 3, 10, 28), fill=1)
    pen.rectangle((3, 21, 26, 28), fill=1)
    pen.ellipse((32, 3, 56, 27), outline=1, width=7)
    pen.rectangle((18, 7, 19, 8), fill=1)
    pen.rectangle((0, 36, 30, 42), fill=1)
    for step in range(12):
        pen.line((38 + step, 33 + step, 39 + step, 33 + step), fill=1)
    pen.line((67, 12, 59, 43), fill=1, width=5)
    return np.array(picture)


def overlay(mask: Mask, skeleton: Mask, zoom: int) -> Image.Image:
    palette = np.array([(255, 255, 255), (205, 212, 222), (205, 30, 60)], np.uint8)
    return Image.fromarray(palette[mask.astype(int) + skeleton].repeat(zoom, 0).repeat(zoom, 1))


def plate_and_rod() -> Mask:
    z, y, x = np.indices((52, 40, 40))
    plate = (abs(z - 44) <= 2) & (abs(y - 19.5) < 18) & (abs(x - 19.5) < 18)
    rod = (z < 44) & (np.hypot(y - 20, x - 20) < 4.5)
    return np.asarray(plate | rod)


def oblique_view(volume: Mask) -> Mask:
    """The volume's shadow, from a little above and to one side."""
    depth, height, width = volume.shape
    z, y, x = np.nonzero(volume)
    view = np.zeros((depth + height // 2, width + height // 2 + 4), bool)
    view[depth - 1 - z + y // 2, x + (height - y) // 2] = True
    return view


def draw_plate_and_rod(path: Path) -> None:
    solid = plate_and_rod()
    skeletons = [np.zeros_like(solid), wirethin.thin(solid, "lee"), wirethin.thin(solid, "surface")]
    views = np.hstack([oblique_view(skeleton) for skeleton in skeletons])
    overlay(np.tile(oblique_view(solid), 3), views, 3).save(path, optimize=True)


def draw_doc_pictures() -> None:
    folder = ROOT / "docs/pictures"
    folder.mkdir(exist_ok=True)
    draw_plate_and_rod(folder / "plate-and-rod.png")
    for algo in wirethin.algorithms():
        overlay(shapes(), wirethin.thin(shapes(), algo.name), 4).save(
            folder / f"{algo.name}.png", optimize=True
        )


def main() -> None:
    roots = grown((300, 400), tree(np.random.default_rng(4), [140, -5], [0, 1], 14, 380))
    vessels = grown((40, 56, 80), tree(np.random.default_rng(2), [20, 28, -2], [0, 0, 1], 6.5, 76))
    Image.fromarray(roots).save(ROOT / "assets/roots.png", optimize=True)
    Image.fromarray(shapes()).save(ROOT / "assets/shapes.png", optimize=True)
    tifffile.imwrite(
        ROOT / "assets/vessels.tif",
        vessels.astype(np.uint8) * 255,
        imagej=True,
        compression="zlib",
        resolution=(2, 2),
        metadata={"axes": "ZYX", "spacing": 0.5, "unit": "um"},
    )
    draw_doc_pictures()


if __name__ == "__main__":
    main()
