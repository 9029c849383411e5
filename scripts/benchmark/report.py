"""Turns the measurements into docs/performance.md and its chart."""

import math
import os
import platform
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from matplotlib.figure import Figure

import wirethin

from .arrays import COPY, SKIMAGE, Race
from .files import FileRun
from .jobs import TURNS, Job


def number(value: float) -> str:
    """About three figures."""
    return f"{value:,.{max(0, min(4, 2 - math.floor(math.log10(max(value, 1e-4)))))}f}"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---"] + ["---:"] * (len(headings) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows])


def timings(races: list[Race], pick: Callable[[Race], dict[str, float]], ours: bool) -> str:
    def cell(race: Race, name: str) -> str:
        if (seconds := pick(race).get(name)) is None:
            return ""
        return number(seconds * 1e3) + (f" ({number(race.peers[SKIMAGE] / seconds)}x)" if ours else "")

    names = dict.fromkeys(name for race in races for name in pick(race))
    rows = [[f"`{name}`" if ours else name, *(cell(race, name) for race in races)] for name in names]
    return table(["ms", *(race.name for race in races)], rows)


def losses(races: list[Race], adapter: str) -> str:
    lines = []
    for race in races:
        peer = min(race.peers, key=race.peers.__getitem__)
        for where, times in [("the CPU", race.cpu), (adapter, race.adapter)]:
            if slower := [f"`{algo}`" for algo, seconds in times.items() if seconds > race.peers[peer]]:
                lines.append(f"- {race.name}: {peer} is faster than {', '.join(slower)} on {where}.")
    return "\n".join(lines) or "None in this run."


def counts(race: Race) -> list[str]:
    work, pixels = race.work, math.prod(race.shape)
    return [
        race.name,
        *(f"{work[name]:,}" for name in ("passes", "dispatches", "round_trips")),
        *(f"{8 * work[name] / pixels:.2f}" for name in ("bytes_uploaded", "bytes_read_back")),
        f"{32 * work['words_evaluated'] / (work['passes'] * pixels):.1%}",
    ]


def file_row(run: FileRun) -> list[str]:
    stages = [number(run.stages[stage] * 1e3) for stage in ("read", "thin", "write")]
    bits = f" ({8 * run.peak_bytes / run.pixels:.2f} bits a pixel)" if run.pixels > 1e8 else ""
    return [run.case, number(run.seconds * 1e3), *stages, f"{run.peak_bytes / 1e6:,.0f} MB{bits}"]


def job_table(jobs: list[Job]) -> str:
    def cell(job: Job, call: str) -> str:
        return f"{number(job.ours[call] * 1e3)} ({number(job.peer / job.ours[call])}x)"

    peer = ["scikit-image, SciPy and skan", *(number(job.peer * 1e3) for job in jobs)]
    ours = [[call, *(cell(job, call) for job in jobs)] for call in jobs[0].ours if call != "`thin`"]
    thinning = ["for scale, our `thin` alone", *(number(job.ours["`thin`"] * 1e3) for job in jobs)]
    return table(["ms", *(job.name for job in jobs)], [peer, *ours, thinning])


def serial_share(seconds: dict[int, float]) -> str:
    """By Amdahl's law, from the times with one thread and with the most."""
    most = max(seconds)
    return f"{(most * seconds[most] / seconds[1] - 1) / (most - 1):.0%}" if most > 1 else ""


def scaling_table(scaling: dict[str, dict[int, float]]) -> str:
    rows = [
        [case, *(number(one * 1e3) for one in seconds.values()), serial_share(seconds)]
        for case, seconds in scaling.items()
    ]
    return table(["ms by threads", *map(str, next(iter(scaling.values()))), "serial share"], rows)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), None)
    simd = next(
        (f", {flag}" for flag in ("AVX512", "AVX2") if any(flag in line.upper() for line in lines)), ""
    )
    return f"{name or platform.machine()} ({os.cpu_count()} cores{simd}), {platform.system()}"


def draw_chart(races: list[Race], adapter: str, path: Path) -> None:
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    panels = figure.subplots(2, math.ceil(len(races) / 2), sharex=True).flat
    for panel, race in zip(panels, races, strict=False):
        bars = [(name.replace("`", "").replace(" ", "\n", 1), s, "#9aa5b1") for name, s in race.peers.items()]
        if race.adapter:
            bars.append((f"wirethin on\n{adapter}", race.adapter[race.default], "#e8a0ab"))
        bars += [("wirethin, CPU", race.cpu[race.default], "#cd1e3c"), (COPY, race.copy, "#dde2e8")]
        names, seconds, colours = zip(*bars, strict=True)
        drawn = panel.barh(names, [1e3 * one for one in seconds], color=colours, log=True)
        panel.bar_label(drawn, [number(1e3 * one) for one in seconds], padding=2, fontsize=8)
        panel.set(title=race.name, xlim=(0.1, 1e6))
        panel.invert_yaxis()
        panel.tick_params(labelsize=8)
        panel.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("milliseconds, on a logarithmic scale", fontsize=9)
    figure.savefig(path, dpi=90)


def adapter_section(races: list[Race], device: wirethin.Device | None) -> str:
    if device is None:
        return "No adapter was present."
    caveat = (
        " It is a software driver that runs the shaders on the same cores: **these are not GPU times, and"
        " no hardware GPU was measured.**"
    )
    headings = ["", "passes", "dispatches", "round trips", "bits up", "bits back", "words evaluated"]
    return f"""The adapter is {device.name}, {device.driver}.{caveat if device.is_software else ""}

{timings(races, lambda race: race.adapter, ours=True)}

These counts, for `skimage-zhang` and `skimage-lee`, hardly depend on the adapter. Bits are per pixel.
Words are a share of what whole-image passes would evaluate; halos count, so a short run can pass 100%.

{table(headings, map(counts, races))}"""


def write(
    docs: Path,
    races: list[Race],
    small: Race,
    jobs: list[Job],
    scaling: dict[str, dict[int, float]],
    files: list[FileRun],
    device: wirethin.Device | None,
    adapter: str,
) -> None:
    draw_chart(races, adapter, docs / "pictures/performance.png")
    packages = ["wirethin", "scikit-image", "opencv-contrib-python-headless", "diplib", "skan", "numpy"]
    masks = [
        f"- **{race.name}**, {'x'.join(map(str, race.shape))}, {race.coverage:.1%} foreground: {race.about}."
        for race in [*races, small]
    ]
    everything = [*races, small]
    (docs / "performance.md").write_text(f"""# Performance

`scripts/bench` measures all of this and writes this page. `cargo bench` times the engines alone.

![Times of each tool on each workload; wirethin's are for scikit-image's pixels](pictures/performance.png)

Machine: {processor()}.
Versions: Python {platform.python_version()}, {", ".join(f"{name} {version(name)}" for name in packages)}.

## Method

Every tool is called from Python in one process, array in and new array out, with its default threads. A
time is the median of as many calls as start within a second, up to 201; a slow tool is called three times
if five seconds allow, else less often. The GPU path is timed after one call that opens the device and
compiles its shaders. Brackets give times faster than scikit-image's `skeletonize`.

The run stops unless `skimage-zhang` and `skimage-lee` equal `skeletonize`, `opencv-zhang-suen` equals
OpenCV, `guo-hall` equals scikit-image's `thin` (on a 512x512 corner, as it is slow), and the adapter's
pixels equal the CPU's. DIPlib's skeletons are different ones, so only their time is compared.

{chr(10).join(masks)}

## Other tools, and the floor

{timings(everything, lambda race: {**race.peers, COPY: race.copy}, ours=False)}

## The CPU path

{timings(everything, lambda race: race.cpu, ours=True)}

## The whole job

From the array to branches with their lengths and radii, on the CPU. The peer is `skeletonize`, SciPy's
distance transform and skan's `summarize`. **cells** is 192x192x160 voxels, filled by 150 long labels; the
peer takes each in its own box.

{job_table(jobs)}

## Threads

The best of {TURNS} calls. The serial share is the one that Amdahl's law gives for these times, so it also
holds what threads lose by sharing memory.

{scaling_table(scaling)}

## The GPU path

{adapter_section(everything, device)}

## Cases that we lose

Against the fastest other tool on each workload:

{losses(everything, adapter)}

## File to file

The whole `wirethin` process with the default algorithm, on the CPU unless stated, with the files in the
page cache. The median of nine runs; three for the tiled images, and one on the adapter. Times are in ms.

{table(["", "process", "read", "thin", "write", "peak memory"], map(file_row, files))}
""")
