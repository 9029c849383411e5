"""Builds the packages of a release into dist/, then installs and tries each outside the checkout."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from . import build, check
from .project import DIST, VERSION

PARTS = {
    "wheel": (build.wheel, check.wheel),
    "binary": (build.binary, check.binary),
    "crate": (build.crate, check.crate),
    "sdist": (build.sdist, check.sdist),
    "npm": (build.npm, check.npm),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/release", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
    parser.add_argument("--tag", help=f"stop unless this is the version's tag, v{VERSION}")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    if arguments.tag not in (None, f"v{VERSION}"):
        parser.error(f"the tag is {arguments.tag}, but Cargo.toml says {VERSION}")
    check.versions()

    DIST.mkdir(exist_ok=True)
    for part in arguments.parts or PARTS:
        make, try_out = PARTS[part]
        with tempfile.TemporaryDirectory() as making, tempfile.TemporaryDirectory() as trying:
            package = make(Path(making))
            try_out(package, Path(trying))
            # Only what has passed reaches dist/.
            size = (DIST / package.name).write_bytes(package.read_bytes())
        print(f"{part}: dist/{package.name}, {size / 1e6:.1f} MB, thins a picture", flush=True)


try:
    main()
except subprocess.CalledProcessError as failure:
    sys.exit(f"error: {' '.join(map(str, failure.cmd))} failed with status {failure.returncode}")
