"""The checkout's paths and version, and running programs in it."""

import os
import subprocess
import sys
import tomllib
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).parents[2]
DIST = ROOT / "dist"
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
VERSION: str = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))["package"]["version"]

IS_LINUX = sys.platform == "linux"
IS_WINDOWS = sys.platform == "win32"
COMMAND = "wirethin.exe" if IS_WINDOWS else "wirethin"
# The oldest that Rust's standard library supports; manylinux2014's.
GLIBC = (2, 17)


def run(*command: str | Path, folder: Path = ROOT, variables: Mapping[str, str] | None = None) -> str:
    """Runs a program, and returns its standard output. `variables` are added to the environment."""
    environment = {**os.environ, **(variables or {})}
    return subprocess.run(
        command, cwd=folder, env=environment, check=True, stdout=subprocess.PIPE, encoding="utf-8"
    ).stdout


def host() -> str:
    """This machine's Rust target, for which the wheel and the binary are built."""
    return run("rustc", "--print", "host-tuple").strip()


def only_file(folder: Path, pattern: str = "*") -> Path:
    (path,) = folder.glob(pattern)
    return path
