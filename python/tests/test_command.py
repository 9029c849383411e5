"""The command as the wheel brings it. `tests/cli` tests what it does; this, that Python is not in its way."""

import os
import signal
import subprocess
import sys
import time
from importlib import metadata

import numpy as np
import pytest

import wirethin
from masks import blobs, noise, same

MODULE = [sys.executable, "-m", "wirethin"]
IMAGE = np.pad(blobs((40, 50)), 2)
unix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and a shell")


def run(*arguments, **options):
    return subprocess.run([*MODULE, *arguments], capture_output=True, **options)


def test_the_wheel_installs_the_command():
    (script,) = metadata.entry_points(group="console_scripts", name="wirethin")
    assert script.value == "wirethin.__main__:main" and callable(script.load())


def test_exit_codes(tmp_path):
    assert run("--version").stdout.decode().split() == ["wirethin", wirethin.__version__]
    assert b"Usage: wirethin" in run("--help").stdout
    assert run("thin", "--no-such-flag").returncode == 2
    missing = run("thin", "none.png", "-o", "out.png", cwd=tmp_path)
    assert missing.returncode == 1 and b"none.png" in missing.stderr and b"Traceback" not in missing.stderr


def test_pipes(tmp_path):
    np.save(tmp_path / "in.npy", IMAGE)
    (tmp_path / "out.npy").write_bytes(
        run("thin", "-", "-o", "-", input=(tmp_path / "in.npy").read_bytes()).stdout
    )
    assert same(np.load(tmp_path / "out.npy"), wirethin.thin(IMAGE))


def test_the_command_starts_without_numpy_and_its_threads():
    script = "import sys, wirethin.__main__; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
    assert set(wirethin.__all__) <= set(dir(wirethin)) and all(
        getattr(wirethin, it) for it in wirethin.__all__
    )


@unix
def test_closed_streams_do_not_end_up_in_the_output(tmp_path):
    np.save(tmp_path / "in.npy", IMAGE)
    closed = ["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *MODULE]
    subprocess.run([*closed, "thin", "in.npy", "-o", "out.npy", "--json"], cwd=tmp_path, check=True)
    assert same(np.load(tmp_path / "out.npy"), wirethin.thin(IMAGE))


@unix
@pytest.mark.parametrize("which", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_while_writing_leaves_the_earlier_file_and_no_debris(which, tmp_path):
    np.save(tmp_path / "in.npy", np.tile(noise((1000, 1000), 0.4), (6, 6)))
    (tmp_path / "out.nii.gz").write_text("earlier")

    def is_writing():
        try:
            return any(path.stat().st_size for path in tmp_path.glob(".wirethin-*"))
        except FileNotFoundError:
            return False

    arguments = ["thin", "in.npy", "--max-iterations=0", "--backend=cpu", "-q", "-o", "out.nii.gz"]
    with subprocess.Popen(
        [*MODULE, *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        # A shell ignores it for a job in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        while not is_writing():
            assert child.poll() is None
            time.sleep(0.001)
        child.send_signal(which)
        assert b"Traceback" not in child.stderr.read() and child.wait() == -which
    assert sorted(os.listdir(tmp_path)) == ["in.npy", "out.nii.gz"]
    assert (tmp_path / "out.nii.gz").read_text() == "earlier"
