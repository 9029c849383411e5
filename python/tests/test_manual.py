"""The manual's examples, run as they stand."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


def run_examples(page):
    """Runs a page's Python blocks in turn, here and with the assets at hand. Returns what they define."""
    shutil.copytree(ROOT / "assets", "assets")
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)
    assert blocks
    names = {"__name__": "__main__"}
    for block in blocks:
        exec(compile(block, page, "exec"), names)
    return names


@pytest.fixture
def manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return run_examples("docs/python.md")


def test_the_examples_run(manual):
    assert manual["again"].branches["length"].sum() == manual["lines"].branches["length"].sum() > 0
    assert Path("skeleton.nii.gz").exists()


def test_cl_dice_is_always_a_number(manual):
    cl_dice = manual["cl_dice"]
    z, y, x = np.mgrid[:40, :16, :40]
    cylinder = ((np.hypot(y - 7.5, x - 7.5) < 4) & (z > 3) & (z < 36))[None, None]
    empty = np.zeros_like(cylinder)
    assert cl_dice(cylinder, cylinder) == cl_dice(empty, empty) == 1
    assert cl_dice(empty, cylinder) == cl_dice(cylinder, empty) == cl_dice(cylinder[..., ::-1], cylinder) == 0
    assert 0.5 < cl_dice(cylinder & (z < 20), cylinder) < 0.8
