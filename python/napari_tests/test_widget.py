"""The widget in a real viewer. It needs a display: `scripts/test-napari` starts Xvfb.

With WIRETHIN_SCREENSHOT set to a path, the manual's screenshot is written there.
"""

import os
import re
import threading
import time
from pathlib import Path

import napari
import numpy as np
import pytest
from qtpy.QtWidgets import QApplication

import wirethin
from wirethin._napari import layers

ROOT = Path(__file__).parents[2]
VESSELS = wirethin.read(ROOT / "assets/vessels.tif")
Y, X = np.mgrid[:60, :120]
BARS = (np.hypot(Y - 20, X - X.clip(20, 100)) < 6) * 3 + (np.hypot(Y - 29, X - X.clip(20, 60)) < 4) * 7


@pytest.fixture(scope="module")
def window():
    viewer = napari.Viewer()
    yield viewer
    viewer.close()


@pytest.fixture
def viewer(window):
    yield window
    window.layers.clear()
    window.dims.ndisplay = 2


@pytest.fixture
def widget(viewer):
    dock, widget = viewer.window.add_plugin_dock_widget("wirethin", "Skeleton and centre lines")
    yield widget
    viewer.window.remove_dock_widget(dock)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.005)


def run(widget):
    widget["run"].native.click()
    wait_until(lambda: widget["run"].text == "Run")
    return widget["status"].value


def test_a_skeleton_keeps_the_labels_and_lies_on_its_layer(viewer, widget):
    source = viewer.add_labels(BARS, scale=(2, 0.5), translate=(7, -3), rotate=30)
    widget["product"].value = "skeleton"
    run(widget)
    made = viewer.layers[-1]
    assert np.array_equal(made.data, wirethin.thin(BARS, per_label=True))
    assert np.allclose(made.data_to_world((5, 9)), source.data_to_world((5, 9)))
    widget["source"].value = source
    widget["per_label"].value = False
    run(widget)
    assert np.array_equal(viewer.layers[-1].data, wirethin.thin(BARS))


def test_centre_lines_are_measured_in_the_layers_scale(viewer, widget):
    source = viewer.add_labels((BARS == 3) * 1, scale=(-0.5, 0.5), translate=(7, -3))
    assert run(widget).startswith("1 branches")
    made = viewer.layers[-1]
    assert made.features["length"][0] == pytest.approx(40, abs=1)
    assert made.features["radius"].median() == pytest.approx(2.8, abs=0.3)
    graph = made.metadata["graph"]
    assert np.allclose(made.data[:, 0], graph.points[:-1])
    assert np.allclose(made.data.sum(axis=1), graph.points[1:])
    assert np.allclose(made.data_to_world((5, 9)), source.data_to_world((5, 9)))


def test_each_measure_colours_the_lines_that_are_drawn(viewer, widget):
    viewer.add_labels(VESSELS.array * np.uint8(2), name="vessels", scale=VESSELS.spacing, opacity=0.6)
    viewer.dims.ndisplay = 3
    viewer.scene.camera.set_view_direction((-1, 0.3, 0.2), (0, -1, 0))
    before = viewer.screenshot(flash=False)
    run(widget)
    made = viewer.layers[-1]
    pictures = {before.tobytes()}
    for measure in ("length", "order", "tortuosity", "radius"):
        widget["measure"].value = measure
        low, high = made.edge_color[[made.features[measure].idxmin(), made.features[measure].idxmax()]]
        assert low[2] > low[0] and high[0] > high[2]
        pictures.add(viewer.screenshot(flash=False).tobytes())
    assert len(pictures) == 5
    if path := os.environ.get("WIRETHIN_SCREENSHOT"):
        viewer.window.resize(1400, 700)
        QApplication.processEvents()
        viewer.reset_view(reset_camera_angle=False, margin=0)
        viewer.screenshot(path, canvas_only=False, flash=False)


def test_the_viewer_lives_during_a_run_and_can_cancel_it(viewer, widget, monkeypatch):
    threads = []

    def endless(mask, progress, **options):
        threads.append(threading.current_thread())
        while True:
            progress(0)
            time.sleep(0.005)

    monkeypatch.setattr(layers, "centerlines", endless)
    viewer.add_labels(BARS)
    widget["run"].native.click()
    wait_until(lambda: threads)
    assert threads != [threading.main_thread()] and widget["run"].text == "Cancel"
    assert run(widget) == "Cancelled" and len(viewer.layers) == 1


def test_leading_axes_and_pyramids(viewer, widget):
    full = BARS[None, None, None]
    viewer.add_labels([full, full[..., ::2, ::2]], multiscale=True, scale=(1, 1, 9, 2, 2))
    run(widget)
    made = viewer.layers[-1]
    expected = wirethin.centerlines(BARS, per_label=True, spacing=2)
    assert made.ndim == 5 and np.array_equal(made.metadata["graph"].points, expected.points)


def test_what_cannot_be_done_is_said(viewer, widget):
    assert "Add a labels layer" in run(widget)
    viewer.add_labels(np.zeros((9, 9), int))
    assert "has no labels" in run(widget)
    viewer.layers.clear()
    viewer.add_labels(np.ones((2, 3, 9, 9), int))
    assert "2 or 3 dimensions" in run(widget) and len(viewer.layers) == 1


def test_the_manuals_example(monkeypatch):
    monkeypatch.chdir(ROOT)
    (example,) = re.findall(r"^```python\n(.*?)^```", Path("docs/napari.md").read_text("utf-8"), re.M | re.S)
    names = {}
    exec(example, names)
    viewer = names["viewer"]
    run(viewer.window.add_plugin_dock_widget("wirethin", "Skeleton and centre lines")[1])
    assert viewer.layers[-1].metadata["graph"].spacing == VESSELS.spacing
    viewer.close()
