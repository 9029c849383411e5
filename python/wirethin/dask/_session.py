"""Running tasks on the current scheduler, keeping their results safe, and showing progress."""

import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from dask.base import get_scheduler

from ._grid import Index

Key = tuple[Any, ...]
# A result's key, and its future on a cluster or else the result itself.
Held = tuple[Key, Any]
# The blocks that have foreground.
Blocks = dict[Index, Held]
# A function, and the results to call it with.
Task = tuple[Any, ...]

# A copy can be lost to work stealing, or to a worker that dies meanwhile.
_COPY_ATTEMPTS = 3


@dataclass(frozen=True)
class Answer:
    """A task's result that goes to the client whole, as its own report."""

    value: Any
    is_new: bool = False

    @property
    def report(self) -> "Answer":
        return self


class Session:
    """One call's use of a scheduler.

    Every result that it computes has a small ``report``, whose ``is_new`` says whether the result is
    worth keeping on the workers.
    """

    def __init__(self, array: Any, progress: bool | None) -> None:
        self._get: Any = get_scheduler(collections=[array])
        client: Any = getattr(self._get, "__self__", None)
        self._client: Any = client if hasattr(client, "gather") else None
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._shows_progress = is_watched if progress is None else progress
        self._line_length = 0
        self.context = ""
        """What the progress line starts with."""

    @contextmanager
    def open(self) -> Iterator["Session"]:
        """The cluster's memory manager would drop the spare copies, so it rests meanwhile."""
        is_managed = self._client is not None and self._client.amm.running()
        if is_managed:
            self._client.amm.stop()
        try:
            yield self
        finally:
            self._show("")
            if is_managed:
                self._client.amm.start()

    def run(
        self, stage: str, tasks: Mapping[Index, Task], sources: Mapping[Key, Any] | None = None
    ) -> dict[Index, tuple[Held, Any]]:
        """Computes a task for each block. On a cluster only the reports come back.

        A task's arguments are `Held`. ``sources`` is a graph that computes any whose value is ``None``.
        """
        if not tasks:
            return {}
        self._show(f"wirethin: {self.context}{stage}, {len(tasks)} blocks")
        name = f"{stage.partition(' ')[0]}-wirethin-{uuid.uuid4().hex}"
        keys = [(name, *index) for index in tasks]
        graph = dict(sources or {})
        for key, (function, *inputs) in zip(keys, tasks.values(), strict=True):
            graph.update(held for held in inputs if held[1] is not None)
            graph[key] = (function, *(held[0] for held in inputs))
        if self._client is None:
            results = self._get(graph, keys)
            reports = [result.report for result in results]
        else:
            reporting = {(f"report-{name}", *key[1:]): (_report, key) for key in keys}
            futures = self._get(graph | reporting, [*keys, *reporting], sync=False)
            results = futures[: len(keys)]
            reports = self._client.gather(futures[len(keys) :])
            self._copy([it for it, report in zip(results, reports, strict=True) if report.is_new])
        return dict(zip(tasks, zip(zip(keys, results, strict=True), reports, strict=True), strict=True))

    def ask(self, stage: str, tasks: Mapping[Index, Task]) -> dict[Index, Any]:
        """The values of tasks that each return an `Answer`."""
        return {index: answer.value for index, (_, answer) in self.run(stage, tasks).items()}

    def _copy(self, futures: list[Any]) -> None:
        """Puts each result on a second worker, so that losing one replays none of the tasks behind it.

        A task that needs the result fetches it. Unlike ``Client.replicate``, that survives a lost worker.
        """
        from distributed import wait

        for _ in range(_COPY_ATTEMPTS if futures else 0):
            workers = sorted(self._client.nthreads())
            holders = self._client.who_has(futures)
            fetches = []
            for number, future in enumerate(futures):
                held_by = holders.get(future.key, ())
                if len(held_by) == 1 and len(workers) > 1:
                    others = (workers[(number + step) % len(workers)] for step in range(2))
                    other = next(worker for worker in others if worker not in held_by)
                    where = {"workers": [other], "allow_other_workers": True}
                    fetches.append(self._client.submit(_fetch, future, pure=False, **where))
            if not fetches:
                return
            wait(fetches)  # type: ignore[no-untyped-call]

    def _show(self, line: str) -> None:
        if self._shows_progress:
            print(f"\r{line:{self._line_length}}", end="" if line else "\r", file=sys.stderr, flush=True)
            self._line_length = len(line)


def occupied(results: dict[Index, tuple[Held, Any]]) -> Blocks:
    """The blocks that have foreground. The others are never seen again."""
    return {index: held for index, (held, report) in results.items() if report.is_new}


def _report(result: Any) -> Any:
    return result.report


def _fetch(_: object) -> None:
    pass
