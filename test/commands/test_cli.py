"""The command as a process: exit status, signals, pipes and the terminal."""

import fcntl
import os
import pty
import re
import signal
import struct
import subprocess
import sys
import termios
import time
from contextlib import suppress
from pathlib import Path

import pytest
from recordings import setup_arguments

from tilt_estimator_ros.cli import main
from tilt_estimator_ros.sim.kinematic import kinematic_walk

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "tilt_estimator_ros"]


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    kinematic_walk(4.0, rate=100.0).save(folder)
    return folder


def test_version(capsys):
    assert main(["--version"]) == 0
    version = re.search("<version>(.*)</version>", (ROOT / "package.xml").read_text())[1]
    assert capsys.readouterr().out == f"tilt-estimator {version}\n"


@pytest.mark.parametrize(
    "arguments",
    ["", "fly", "replay", "replay bag", "replay bag --out o --set gamma", "replay bag --out o --no-rep"],
)
def test_wrong_usage_is_status_2(arguments, capsys):
    assert main(arguments.split()) == 2
    assert capsys.readouterr().err.startswith("usage: tilt-estimator")


def test_a_missing_package_is_named(monkeypatch, capsys):
    for name in ("replay", "setup"):
        monkeypatch.delitem(sys.modules, f"tilt_estimator_ros.commands.{name}", raising=False)
    monkeypatch.setitem(sys.modules, "tqdm", None)
    assert main(["replay", "bag", "--out", "o"]) == 1
    assert capsys.readouterr().err.endswith("pip install tqdm\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_earlier_results_as_they_were(walk, tmp_path, number):
    for name in ("estimate.tum", "report.html"):
        (tmp_path / name).write_text("earlier")
    with subprocess.Popen(
        [*COMMAND, "replay", *setup_arguments(walk), "--out", tmp_path, "--write-bag"],
        cwd=ROOT,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    ) as process:
        try:
            deadline = time.monotonic() + 60
            while not list(tmp_path.glob(".*/estimate_bag")):
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.002)
            process.send_signal(number)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 128 + number
    assert errors == f"interrupted: nothing in {tmp_path} has changed\n"
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {
        "estimate.tum": "earlier",
        "report.html": "earlier",
    }


def test_a_terminal_gets_a_progress_bar_and_a_closed_pipe_is_quiet(walk, tmp_path):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    closed, pipe = os.pipe()
    os.close(closed)
    arguments = [*setup_arguments(walk), "--out", tmp_path, "--no-report", "--truth", walk / "truth.tum"]
    done = subprocess.run(
        [*COMMAND, "replay", *arguments], cwd=ROOT, stdout=pipe, stderr=terminal, timeout=60
    )
    os.close(pipe)
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert done.returncode == 128 + signal.SIGPIPE
    assert b"0%|" in shown and b"Error" not in shown
    assert (tmp_path / "estimate.tum").exists()
