"""Fails unless two folders hold the same files: python3 scripts/compare_outputs.py EXPECTED ACTUAL.

Every file must be equal byte for byte, but for centre lines. Their fit is iterative and in floating point,
so a processor that rounds a sum otherwise ends a little elsewhere. They must be the same graph, with nearly
the same lengths and radii.
"""

import json
import sys
from pathlib import Path
from typing import Any

CENTERLINES = ".lines.json"
# A branch's length or mean radius may be off by this share, or by this many pixels if that is more.
RELATIVE_TOLERANCE = 0.02
ABSOLUTE_TOLERANCE = 0.2


def files(folder: Path) -> dict[str, bytes]:
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def topology(graph: Any) -> object:
    ends = [(branch["source"], branch["target"]) for branch in graph["branches"]]
    return [node["kind"] for node in graph["nodes"]], ends


def lines_are_close(name: str, expected: Any, actual: Any) -> bool:
    if topology(expected) != topology(actual):
        return False
    is_close = True
    for figure in ("length", "mean_radius"):
        branches = zip(expected["branches"], actual["branches"], strict=True)
        pairs = [(one[figure], other[figure]) for one, other in branches]
        is_close &= all(abs(a - b) <= max(RELATIVE_TOLERANCE * a, ABSOLUTE_TOLERANCE) for a, b in pairs)
        a, b = max(pairs, key=lambda pair: abs(pair[0] - pair[1]))
        print(f"{name}: the same graph; the {figure} that moved most is {b:.3f}, for {a:.3f}")
    return is_close


def main() -> None:
    expected, actual = (files(Path(folder)) for folder in sys.argv[1:])
    if not expected:
        sys.exit(f"error: {sys.argv[1]} holds no files")
    if lone := expected.keys() ^ actual.keys():
        sys.exit(f"error: only one folder holds {', '.join(sorted(lone))}")
    unequal = sorted(name for name in expected if expected[name] != actual[name])
    close = [
        name
        for name in unequal
        if name.endswith(CENTERLINES)
        and lines_are_close(name, json.loads(expected[name]), json.loads(actual[name]))
    ]
    if wrong := [name for name in unequal if name not in close]:
        sys.exit(f"error: these differ between {' and '.join(sys.argv[1:])}: {', '.join(wrong)}")
    print(f"{len(expected) - len(close)} files are equal byte for byte, and {len(close)} are only close")


if __name__ == "__main__":
    main()
