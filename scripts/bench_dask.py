"""Times `wirethin.dask.trace` on a local cluster, at one size. Usage: bench_dask.py DEPTH

The volume is DEPTH x 512 x 512, and is made block by block: wavy tubes of radius 6 along z.
"""

import resource
import sys
import time
from typing import Any

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import wirethin.dask

SIDE = 512
PITCH = 128
RADIUS = 6


def tubes(block_info: Any = None) -> NDArray[np.bool_]:
    (front, back), _, _ = block_info[None]["array-location"]
    y, x = np.ogrid[:PITCH, :PITCH]
    discs = np.hypot(y - PITCH // 2, x - PITCH // 2) <= RADIUS
    plane = np.tile(discs, (SIDE // PITCH,) * 2)
    return np.stack([np.roll(plane, round(30 * np.sin(z / 60)), axis=1) for z in range(front, back)])


def peak_megabytes() -> int:
    """Of this process, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def main(depth: int) -> None:
    chunks = da.empty((depth, SIDE, SIDE), chunks=(200, SIDE, SIDE)).chunks
    volume = da.map_blocks(tubes, chunks=chunks, meta=np.empty((0, 0, 0), bool))
    local = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, **local)  # type: ignore[no-untyped-call]
    with cluster, Client(cluster) as client:  # type: ignore[no-untyped-call]
        start = time.perf_counter()
        graph = wirethin.dask.trace(volume, min_branch=10, backend="cpu")
        seconds = time.perf_counter() - start
        worker = max(client.run(peak_megabytes).values())
    print(f"{volume.size:,} voxels, {len(graph.points):,} points, {seconds:.1f} s")
    print(f"peak memory: {peak_megabytes()} MB in the client, {worker} MB in a worker")


if __name__ == "__main__":
    main(int(sys.argv[1]))
