"""The dock widget: its controls, its worker thread, and the layers that it adds."""

import threading
from typing import Any

import napari
import numpy as np
from magicgui import widgets
from napari.qt.threading import create_worker
from napari.utils.colormaps import ensure_colormap

from .._options import Options
from . import layers

CENTRE_LINES = "centre lines"
SKELETON = "skeleton"
_DEFAULT = "default"
_COLORMAP = "turbo"
# A loop has no tortuosity.
_NO_VALUE = (0.6, 0.6, 0.6, 1.0)
_LONGEST = 1e9
# In the layer's metadata.
_GRAPH = "graph"


class _Cancelled(Exception):
    """Ends a run from its progress callback."""


class SkeletonWidget(widgets.Container):  # type: ignore[misc]
    """Turns a labels layer into a skeleton, or into centre lines that are coloured by a measure."""

    def __init__(self, napari_viewer: Any) -> None:
        self._viewer = napari_viewer
        self._cancel: threading.Event | None = None
        self._lines: Any = None
        self._notes: list[str] = []

        self._source = widgets.create_widget(annotation=napari.layers.Labels, name="source", label="Labels")
        self._product = widgets.ComboBox(name="product", label="Make", choices=[CENTRE_LINES, SKELETON])
        self._per_label = widgets.CheckBox(name="per_label", text="Keep labels apart", value=True)
        self._fill_holes = widgets.ComboBox(
            name="fill_holes", label="Fill holes", choices=[_DEFAULT, "none", "auto", "all"]
        )
        self._min_object = widgets.SpinBox(name="min_object", label="Min. object (pixels)", max=int(_LONGEST))
        self._min_branch = widgets.FloatSpinBox(
            name="min_branch", label="Min. branch", max=_LONGEST, step=0.001, tooltip="In the layer's scale"
        )
        self._measure = widgets.ComboBox(name="measure", label="Colour by", choices=layers.MEASURES)
        self._run = widgets.PushButton(name="run", text="Run")
        self._legend = widgets.Label(name="legend", label="Colours")
        self._status = widgets.TextEdit(name="status", label="Result")
        self._status.read_only = True
        super().__init__(
            widgets=[
                self._source,
                self._product,
                self._per_label,
                self._fill_holes,
                self._min_object,
                self._min_branch,
                self._measure,
                self._run,
                self._legend,
                self._status,
            ]
        )
        self._run.clicked.connect(self._run_or_cancel)
        self._measure.changed.connect(self._recolour)
        self._product.changed.connect(self._enable_measure)

    def _enable_measure(self) -> None:
        self._measure.enabled = self._product.value == CENTRE_LINES

    def _run_or_cancel(self) -> None:
        if self._cancel is not None:
            self._cancel.set()
            return
        source = self._source.value
        if source is None:
            self._say("Add a labels layer first. An image layer's menu has Convert to Labels.")
            return
        job = self._job(source)
        cancel = self._cancel = threading.Event()

        def check(_: int) -> None:
            if cancel.is_set():
                raise _Cancelled

        worker = create_worker(layers.run, job, check, _start_thread=False, _ignore_errors=True)
        worker.returned.connect(lambda result: self._show(source, result))
        worker.errored.connect(self._fail)
        worker.warned.connect(self._note)
        worker.finished.connect(self._finish)
        self._notes = []
        self._run.text = "Cancel"
        self._say("Running...")
        worker.start()

    def _job(self, source: Any) -> layers.Job:
        options: Options = {
            "per_label": self._per_label.value,
            "fill_holes": None if self._fill_holes.value == _DEFAULT else self._fill_holes.value,
            "min_object": self._min_object.value or None,
            "min_branch": self._min_branch.value or None,
        }
        return layers.Job(
            data=source.data[0] if source.multiscale else source.data,
            scale=tuple(source.scale),
            fits_lines=self._product.value == CENTRE_LINES,
            options=options,
        )

    def _show(self, source: Any, result: Any) -> None:
        if self._cancel is not None and self._cancel.is_set():
            self._fail(_Cancelled())
            return
        placement = {
            name: getattr(source, name) for name in ("scale", "translate", "rotate", "shear", "units")
        }
        placement["affine"] = source.affine.affine_matrix
        if not isinstance(result, layers.Lines):
            self._viewer.add_labels(result, name=f"{source.name} skeleton", opacity=1, **placement)
            self._say(f"{np.count_nonzero(result)} pixels")
            return
        graph = result.graph
        self._lines = self._viewer.add_vectors(
            result.vectors,
            name=f"{source.name} centre lines",
            features=result.features,
            metadata={_GRAPH: graph},
            vector_style="line",
            opacity=1,
            # The lines lie inside the labels, which would hide them in 3-D.
            blending="translucent_no_depth",
            **placement,
        )
        self._recolour()
        self._say(f"{len(graph.branches)} branches, {graph.branches['length'].sum():.5g} long in all")

    def _recolour(self) -> None:
        """Colours the newest centre lines, from the measure's least value to its greatest."""
        self._legend.value = ""
        if self._lines is None or self._lines not in self._viewer.layers:
            return
        values = self._lines.features[self._measure.value].to_numpy(float)
        known = np.isfinite(values)
        colours = np.tile(_NO_VALUE, (len(values), 1))
        if known.any():
            least = values[known].min()
            greatest = values[known].max()
            # Both ends of the colour map are too dark for the viewer's black.
            shares = np.interp(values[known], [least, greatest], [0.1, 0.9])
            colours[known] = ensure_colormap(_COLORMAP).map(shares)
            self._legend.value = f"blue {least:.3g} to red {greatest:.3g}"
        if len(values):
            self._lines.edge_color = colours

    def _note(self, warning: tuple[Any, ...]) -> None:
        self._notes.append(str(warning[0]))

    def _fail(self, error: BaseException) -> None:
        self._say("Cancelled" if isinstance(error, _Cancelled) else f"Failed: {error}")

    def _finish(self) -> None:
        self._cancel = None
        self._run.text = "Run"

    def _say(self, text: str) -> None:
        # As plain text, since a message may quote the user's own.
        self._status.native.setPlainText("\n\n".join([text, *self._notes]))
