"""Times the command line from file to file."""

import filecmp
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import nibabel
import numpy as np
import tifffile
from PIL import Image

from .workloads import Mask

# A child's peak memory starts from its parent's, so a small process of its own launches each run.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:])
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class FileRun:
    case: str
    pixels: int
    seconds: float
    stages: dict[str, float]
    peak_bytes: int


def run(binary: str, case: str, source: Path, output: str, *arguments: str, repeats: int = 9) -> FileRun:
    """The run of median length. `arguments` start with the subcommand."""
    command = [sys.executable, "-S", "-c", LAUNCHER, binary, *arguments, str(source), "--json"]
    runs = []
    for _ in range(repeats):
        done = subprocess.run([*command, "-o", str(source.with_name(output))], capture_output=True, text=True)
        if done.returncode != 0:
            raise SystemExit(f"{case}: {done.stderr}")
        record_line, usage_line = done.stdout.splitlines()
        record, (seconds, peak) = json.loads(record_line), usage_line.split()
        pixels = record["width"] * record["height"] * (record["depth"] or 1)
        runs.append(FileRun(case, pixels, float(seconds), record["seconds"], int(peak)))
    return sorted(runs, key=lambda one: one.seconds)[repeats // 2]


def everyday(binary: str, folder: Path, strokes: Mask, vessels: Mask) -> list[FileRun]:
    grey = strokes.astype(np.uint8) * 255
    Image.fromarray(grey[:256, :256]).save(folder / "small.png")
    Image.fromarray(grey).save(folder / "grey.png")
    Image.fromarray(strokes).save(folder / "bits.png")
    tifffile.imwrite(folder / "grey.tif", grey, compression="zlib")
    np.save(folder / "strokes.npy", strokes)
    scan = np.pad(np.tile(vessels, (2, 1, 1)), [(0, 0), (64, 64), (64, 64)])
    nibabel.save(nibabel.Nifti1Image(scan.T.astype(np.uint8), np.eye(4)), folder / "scan.nii.gz")
    thin = ("thin", "--backend", "cpu")
    return [
        run(binary, "256x256 PNG", folder / "small.png", "out.png", *thin),
        run(binary, "`strokes`, 1-bit PNG", folder / "bits.png", "out.png", *thin),
        run(binary, "`strokes`, 8-bit PNG", folder / "grey.png", "out.png", *thin),
        run(binary, "`strokes`, 8-bit deflate TIFF", folder / "grey.tif", "out.tif", *thin),
        run(binary, "`strokes`, NPY traced to JSON", folder / "strokes.npy", "out.json", "trace"),
        run(binary, "`vessels` twice, 512x512x768 .nii.gz", folder / "scan.nii.gz", "out.nii.gz", *thin),
    ]


def write_tiled(path: Path, tile: Mask, side: int) -> None:
    """A PBM file of `tile` repeated. A set bit is black there, and so background."""
    band = np.packbits(~np.tile(tile, (1, -(-side // tile.shape[1])))[:, :side], axis=1)
    with path.open("wb") as file:
        file.write(f"P4 {side} {side}\n".encode())
        for top in range(0, side, len(band)):
            file.write(band[: side - top].tobytes())


def large(binary: str, folder: Path, strokes: Mask, adapter: str | None) -> list[FileRun]:
    runs, source = [], folder / "large.pbm"
    for side in (21_187, 34_000, 67_000):
        write_tiled(source, strokes, side)
        case = f"`strokes` tiled to {side:,} x {side:,}, PBM"
        runs.append(run(binary, case, source, "cpu.pbm", "thin", "--backend", "cpu", repeats=3))
        if side == 34_000 and adapter:
            runs.append(
                run(
                    binary, f"the same on {adapter}", source, "gpu.pbm", "thin", "--backend", "gpu", repeats=1
                )
            )
            if not filecmp.cmp(folder / "cpu.pbm", folder / "gpu.pbm", shallow=False):
                raise SystemExit(f"wrong pixels: {case} on the adapter")
    return runs
