"""Each function builds one package, with an empty folder to work in, and returns its file."""

import shutil
from pathlib import Path

from . import notices
from .project import COMMAND, GLIBC, IS_LINUX, IS_WINDOWS, ROOT, TARGET, VERSION, host, only_file, run

COMPLETIONS = {
    "bash": "wirethin.bash",
    "elvish": "wirethin.elv",
    "fish": "wirethin.fish",
    "powershell": "_wirethin.ps1",
    "zsh": "_wirethin",
}


def compilers() -> dict[str, str]:
    """The variables with which Linux builds compile C and link through Zig, against an old glibc.

    `maturin --zig` and `cargo zigbuild` each set paths of their own, and cargo would then build everything
    once for the wheel and again for the binary.
    """
    if not IS_LINUX:
        return {}
    target = host()
    zig_target = f"{target.split('-')[0]}-linux-gnu.{GLIBC[0]}.{GLIBC[1]}"
    folder = TARGET / f"zig-{zig_target}"
    folder.mkdir(parents=True, exist_ok=True)
    for language in ("cc", "c++"):
        script = folder / f"zig-{language}"
        script.write_text(f'#!/bin/sh\nexec cargo-zigbuild zig {language} -- -target {zig_target} "$@"\n')
        script.chmod(0o755)
    key = target.replace("-", "_")
    return {
        f"CC_{key}": str(folder / "zig-cc"),
        f"CXX_{key}": str(folder / "zig-c++"),
        f"CARGO_TARGET_{key.upper()}_LINKER": str(folder / "zig-cc"),
    }


def wheel(folder: Path) -> Path:
    options = ["--release", "--locked", "--target", host()]
    if IS_LINUX:
        # maturin refuses a library that needs more than this tag allows.
        options += ["--compatibility", f"manylinux_{GLIBC[0]}_{GLIBC[1]}", "--auditwheel", "check"]
    licences = ROOT / notices.FILE_NAME
    licences.write_text(notices.notices("wirethin-python"), "utf-8")
    try:
        run("maturin", "build", *options, "--out", folder, variables=compilers())
    finally:
        licences.unlink()
    return only_file(folder)


def binary(folder: Path) -> Path:
    target = host()
    # With the binding selected too, every crate has the features that it has in the wheel, and is built once.
    selection = ["-p", "wirethin", "-p", "wirethin-python", "--no-default-features", "--bin", "wirethin"]
    run("cargo", "build", "--release", "--locked", "--target", target, *selection, variables=compilers())

    name = f"wirethin-{VERSION}-{target}"
    contents = folder / name
    (contents / "completions").mkdir(parents=True)
    command = shutil.copy(TARGET / target / "release" / COMMAND, contents)
    run(command, "man", contents / "man")
    for shell, file in COMPLETIONS.items():
        (contents / "completions" / file).write_text(run(command, "completions", shell), "utf-8")
    for file in ("CHANGELOG.md", "LICENSE-APACHE", "LICENSE-MIT", "README.md"):
        shutil.copy(ROOT / file, contents)
    shutil.copytree(ROOT / "docs", contents / "docs")
    (contents / notices.FILE_NAME).write_text(notices.notices("wirethin"), "utf-8")
    return Path(shutil.make_archive(str(contents), "zip" if IS_WINDOWS else "gztar", folder, name))


def crate(folder: Path) -> Path:
    # The check builds it, outside the checkout.
    run("cargo", "package", "--locked", "--no-verify", "--package", "wirethin", "--target-dir", folder)
    return only_file(folder, "package/*.crate")


def sdist(folder: Path) -> Path:
    run("maturin", "sdist", "--out", folder)
    return only_file(folder)


def npm(folder: Path) -> Path:
    # npm prints the file's name last.
    name = run(ROOT / "scripts/web", "pack").split()[-1]
    return Path(shutil.move(ROOT / "web" / name, folder))
