"""Usage: python -m scripts.benchmark PATH_TO_THE_WIRETHIN_BINARY"""

import os
import sys
import tempfile
import warnings
from pathlib import Path

import wirethin

from . import arrays, files, jobs, report
from .workloads import WORKLOADS, cells


def main(binary: str) -> None:
    warnings.filterwarnings("ignore", message=".*cavit")
    wanted = os.environ.get("WGPU_ADAPTER_NAME", "").lower()
    device = next((device for device in wirethin.devices() if wanted in device.name.lower()), None)
    adapter = "a software driver" if device and device.is_software else "the GPU"
    masks, races = {}, []
    for workload in WORKLOADS:
        print(f"measuring {workload.name}", file=sys.stderr)
        masks[workload.name] = workload.make()
        races.append(arrays.race(workload.name, workload.about, masks[workload.name], device is not None))
    thumbnail = masks["blobs"][:1024:16, :1024:16].copy()
    small = arrays.race("small", "a thumbnail, which shows the cost of a call", thumbnail, device is not None)

    print("measuring whole jobs", file=sys.stderr)
    inputs = {**masks, "cells": cells()}
    whole = [jobs.race(name, inputs[name]) for name in ("strokes", "vessels", "cells")]
    scaling = jobs.scaling(inputs)

    print("measuring files", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        runs = files.everyday(binary, Path(folder), masks["strokes"], masks["vessels"])
        runs += files.large(binary, Path(folder), masks["strokes"], adapter if device else None)
    docs = Path(__file__).resolve().parents[2] / "docs"
    report.write(docs, races, small, whole, scaling, runs, device, adapter)


if __name__ == "__main__":
    main(*sys.argv[1:])
