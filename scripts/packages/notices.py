"""The licences of the crates that are linked into a binary, which ask to be passed on with it."""

import json
import re
from collections import defaultdict
from pathlib import Path

from .project import host, run

FILE_NAME = "LICENSE-THIRD-PARTY"
NOTICE_NAME = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)
# Nothing in these folders is linked, and some of it has other terms.
UNLINKED = {"contrib", "examples", "programs", "tests"}
RULE = "=" * 80


def notices(package: str) -> str:
    """A list of what `package` links, then each distinct licence text, with the crates that carry it."""
    target = host()
    listing = ["--edges", "normal,no-proc-macro", "--prefix", "none", "--target", target]
    tree = run("cargo", "tree", "--locked", "--package", package, *listing)
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()}
    metadata = run("cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", target)

    lines = ["wirethin is linked with the Rust standard library (MIT OR Apache-2.0) and these crates:", ""]
    carriers: defaultdict[str, list[str]] = defaultdict(list)
    for crate in json.loads(metadata)["packages"]:
        name = f"{crate['name']} v{crate['version']}"
        # The project's own crates have no source.
        if name not in linked or crate["source"] is None:
            continue
        lines.append(f"{name}: {crate['license'] or 'see its licence below'}")
        folder = Path(crate["manifest_path"]).parent
        # A crate that bundles a C library has that library's licence in a folder further down.
        for path in sorted(folder.rglob("*")):
            inside = path.relative_to(folder)
            is_notice = NOTICE_NAME.match(path.name) and path.is_file() and path.suffix != ".rs"
            if is_notice and UNLINKED.isdisjoint(inside.parts):
                text = path.read_text("utf-8", errors="replace").strip()
                carriers[text].append(f"{name}: {inside.as_posix()}")
    for text, names in carriers.items():
        lines += ["", RULE, *names, RULE, "", text]
    return "\n".join(lines) + "\n"
