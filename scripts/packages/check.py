"""Each package is installed in an empty folder outside the checkout, and must thin a picture there.

The crate and the sdist are compiled, in the cargo profile CHECK_PROFILE (release by default). The others run
with nothing on the PATH but what they installed, and so with no Rust.
"""

import json
import os
import re
import shutil
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path

from . import notices
from .build import COMPLETIONS
from .project import COMMAND, GLIBC, IS_LINUX, IS_WINDOWS, ROOT, TARGET, VERSION, only_file, run

PICTURE = ROOT / "assets/roots.png"
# What scikit-image makes of it.
SKELETON = ROOT / "tests/golden/roots.guo-hall.png"

PROFILE = os.environ.get("CHECK_PROFILE", "release")
COMPILING = {"CARGO_TARGET_DIR": str(TARGET / "release-checks")}
LICENCES = ["LICENSE-APACHE", "LICENSE-MIT"]
SOURCES = ["Cargo.lock", "Cargo.toml", "README.md", "shaders", "src", *LICENCES]
# What cargo and maturin add to a package of sources.
GENERATED = {".cargo_vcs_info.json", "Cargo.toml.orig", "PKG-INFO"}
# The parts of glibc, which every system has.
SYSTEM_LIBRARY = re.compile(r"(ld-linux.*|libc|libdl|libm|libpthread|librt|libutil)\.so\.\d+")

PYTHON_TRIAL = """
import sys, wirethin
picture, skeleton = (wirethin.read(path).array for path in sys.argv[1:])
sys.exit(not (skeleton.any() and (wirethin.thin(picture) == skeleton).all()))
"""
NODE_TRIAL = """
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { read, thin } from "wirethin";
const [picture, skeleton] = process.argv.slice(2).map((path) => new Blob([readFileSync(path)]));
const expected = await read(skeleton);
assert(expected.count > 0 && Buffer.from((await thin(picture)).data).equals(expected.data));
"""


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(f"error: {fault}")


def versions() -> None:
    binding = tomllib.loads((ROOT / "python/Cargo.toml").read_text("utf-8"))["package"]
    require(binding["version"] == VERSION, f"python/Cargo.toml does not say {VERSION}")
    changes = (ROOT / "CHANGELOG.md").read_text("utf-8").splitlines()
    require(f"## {VERSION}" in changes, f"CHANGELOG.md has no heading for {VERSION}")


def wheel(package: Path, folder: Path) -> None:
    shutil.unpack_archive(package, folder / "unpacked", "zip")
    licences = only_file(folder / "unpacked", "*.dist-info") / "licenses"
    require_files(licences, [*LICENCES, notices.FILE_NAME])
    require_files(folder / "unpacked", (it.removeprefix("python/") for it in tracked("python/wirethin")))
    programs = new_environment(folder)
    pip_install(programs, "--only-binary", ":all:", package, variables=alone(programs))
    try_python(programs, folder)


def binary(package: Path, folder: Path) -> None:
    shutil.unpack_archive(package, folder)
    contents = only_file(folder)
    completions = [f"completions/{file}" for file in COMPLETIONS.values()]
    pages = ["man/wirethin.1", "man/wirethin-thin.1"]
    require_files(contents, [*LICENCES, notices.FILE_NAME, *completions, *pages])
    if IS_LINUX:
        require_old_glibc(contents / COMMAND)
    try_command(contents, folder)


def crate(package: Path, folder: Path) -> None:
    sources = unpack_sources(package, folder, SOURCES)
    options = ["--locked", "--profile", PROFILE]
    run("cargo", "install", *options, "--path", sources, "--root", folder, folder=folder, variables=COMPILING)
    try_command(folder / "bin", folder)


def sdist(package: Path, folder: Path) -> None:
    binding = ["pyproject.toml", "python/Cargo.toml", "python/src", "python/wirethin"]
    sources = unpack_sources(package, folder, SOURCES + binding)
    programs = new_environment(folder)
    pip_install(programs, sources, variables=COMPILING | {"MATURIN_PEP517_ARGS": f"--profile {PROFILE}"})
    try_python(programs, folder)


def npm(package: Path, folder: Path) -> None:
    (folder / "package.json").write_text("{}")
    run("npm", "install", "--offline", "--no-audit", "--no-fund", package, folder=folder)
    installed = folder / "node_modules/wirethin"
    manifest = json.loads((installed / "package.json").read_text("utf-8"))
    require(manifest["version"] == VERSION, f"web/package.json does not say {VERSION}")
    require_files(installed, [*LICENCES, *(it.removeprefix("web/") for it in tracked("web/lib"))])
    (folder / "trial.mjs").write_text(NODE_TRIAL)
    node = shutil.which("node") or "node"
    run(node, "trial.mjs", PICTURE, SKELETON, folder=folder, variables=alone(folder))


def tracked(*paths: str) -> set[str]:
    return set(run("git", "ls-files", "--", *paths).splitlines())


def require_files(folder: Path, names: Iterable[str]) -> None:
    missing = sorted(name for name in names if not (folder / name).is_file())
    require(not missing, f"the package lacks {', '.join(missing)}")


def require_old_glibc(program: Path) -> None:
    headers = run("objdump", "--private-headers", program)
    newest = max((int(major), int(minor)) for major, minor in re.findall(r"GLIBC_(\d+)\.(\d+)", headers))
    require(newest <= GLIBC, f"the binary needs glibc {newest[0]}.{newest[1]}")
    for library in re.findall(r"NEEDED\s+(\S+)", headers):
        require(SYSTEM_LIBRARY.fullmatch(library), f"the binary needs {library}, which a system may lack")


def unpack_sources(package: Path, folder: Path, needed: list[str]) -> Path:
    """Unpacks a package that must hold all that git has at the paths `needed`, and nothing that git lacks."""
    shutil.unpack_archive(package, folder, "gztar")
    sources = only_file(folder)
    require_files(sources, tracked(*needed))
    files = [path for path in sources.rglob("*") if path.is_file()]
    strays = {path.relative_to(sources).as_posix() for path in files} - tracked() - GENERATED
    require(not strays, f"{package.name} holds {', '.join(sorted(strays))}, which git does not track")
    # Packages carry a fixed date in the past, and cargo would take an earlier check's build for theirs.
    for path in files:
        path.touch()
    return sources


def alone(programs: Path) -> dict[str, str]:
    """The variables that leave only `programs` to be found."""
    return {"PATH": str(programs), "PYTHONPATH": ""}


def new_environment(folder: Path) -> Path:
    """Makes a Python environment, and returns its folder of programs."""
    run(sys.executable, "-m", "venv", folder / "venv")
    return folder / "venv" / ("Scripts" if IS_WINDOWS else "bin")


def pip_install(programs: Path, *arguments: str | Path, variables: dict[str, str]) -> None:
    options = ["--quiet", "--disable-pip-version-check"]
    run(programs / "pip", "install", *options, *arguments, folder=programs, variables=variables)


def try_python(programs: Path, folder: Path) -> None:
    run(programs / "python", "-c", PYTHON_TRIAL, PICTURE, SKELETON, folder=folder, variables=alone(programs))
    try_command(programs, folder)


def try_command(programs: Path, folder: Path) -> None:
    def wirethin(*arguments: str | Path) -> str:
        return run(programs / COMMAND, *arguments, folder=folder, variables=alone(programs))

    def pixels(path: str | Path) -> bytes:
        wirethin("thin", path, "--max-iterations", "0", "--quiet", "-o", "pixels.npy")
        return (folder / "pixels.npy").read_bytes()

    require(wirethin("--version").split() == ["wirethin", VERSION], f"the command is not version {VERSION}")
    # Zarr goes through the codecs that are written in C.
    for output in ("skeleton.png", "skeleton.zarr"):
        wirethin("thin", PICTURE, "--quiet", "-o", output)
        require(pixels(output) == pixels(SKELETON) != pixels(PICTURE), f"{output} has the wrong pixels")
