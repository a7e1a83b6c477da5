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
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import pytest
from recordings import setup_arguments

from tilt_estimator_ros.cli import main
from tilt_estimator_ros.model import vectors
from tilt_estimator_ros.sim.kinematic import kinematic_walk

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "tilt_estimator_ros"]
SIGNALLING = """
import importlib, os, signal, sys
number, event, name, module = sys.argv[1:5]
del sys.argv[1:5]
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
waiting = [int(number)]
def watch(happening, details):
    if waiting and happening == event and str(details[0]).endswith(name):
        os.kill(os.getpid(), waiting.pop())
sys.addaudithook(watch)
sys.exit(importlib.import_module(f"tilt_estimator_ros.{module}").main())
"""


def signalled(number, event, name, module, *arguments):
    """Run a module's `main`, which gets a signal just as it opens or imports `name`."""
    command = [sys.executable, "-c", SIGNALLING, str(int(number)), event, name, module, *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    kinematic_walk(4.0, rate=100.0).save(folder)
    return folder


def test_version(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    assert main(["--version"]) == 0
    version = re.search("<version>(.*)</version>", (ROOT / "package.xml").read_text())[1]
    form = r"uncompiled: .+" if vectors.__file__.endswith(".py") else "compiled"
    assert re.fullmatch(rf"tilt-estimator {version} \({form}\)\n", capsys.readouterr().out)


@pytest.mark.parametrize(
    "arguments",
    ["", "fly", "replay", "replay bag", "replay bag --out o --set gamma", "replay bag --out o --no-rep"],
)
def test_wrong_usage_is_status_2(arguments, capsys):
    assert main(arguments.split()) == 2
    assert capsys.readouterr().err.startswith("usage: tilt-estimator")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_earlier_results_as_they_were(walk, tmp_path, number):
    for name in ("estimate.tum", "report.html"):
        (tmp_path / name).write_text("earlier")
    arguments = ["replay", *setup_arguments(walk), "--out", tmp_path, "--write-bag"]
    done = signalled(number, "open", "report.html", "cli", *arguments)
    assert done.returncode == 128 + number
    assert done.stderr == f"interrupted: nothing in {tmp_path} has changed\n"
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {
        "estimate.tum": "earlier",
        "report.html": "earlier",
    }


@pytest.mark.parametrize("module", ["numpy", "_multiarray_umath", "pinocchio"])
def test_ctrl_c_during_the_imports_is_quiet(module):
    done = signalled(signal.SIGINT, "import", module, "cli", "replay", "bag", "--out", "out")
    assert (done.returncode, done.stderr) == (128 + signal.SIGINT, "")


@pytest.mark.parametrize("module", ["numpy", "pinocchio", "rclpy"])
def test_ctrl_c_during_the_node_s_imports_is_quiet(module):
    if not find_spec("rclpy"):
        pytest.skip("needs ROS 2")
    done = signalled(signal.SIGINT, "import", module, "ros.main")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_failed_report_does_not_cost_the_results(walk, tmp_path, monkeypatch, capsys):
    (tmp_path / "report.html").write_text("earlier")
    monkeypatch.setattr("tilt_estimator_ros.report.page.render", lambda *_: 1 / 0)
    arguments = [*setup_arguments(walk), "--out", tmp_path, "--truth", walk / "truth.tum"]
    assert main(["replay", *map(str, arguments)]) == 1
    figures, said = capsys.readouterr()
    assert "tilt_deg" in figures
    assert "there is no report.html: ZeroDivisionError" in said
    assert "wrote estimate.tum, estimate.csv in" in said
    assert len((tmp_path / "estimate.tum").read_text().splitlines()) >= 399
    assert sorted(os.listdir(tmp_path)) == ["estimate.csv", "estimate.tum", "outdated_report.html"]


def test_a_terminal_gets_a_progress_bar_and_a_closed_pipe_is_quiet(walk, tmp_path):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    closed, pipe = os.pipe()
    os.close(closed)
    arguments = [*setup_arguments(walk), "--out", tmp_path, "--no-report", "--truth", walk / "truth.tum"]
    done = subprocess.run(
        [*COMMAND, "replay", *arguments], cwd=ROOT, stdout=pipe, stderr=terminal, timeout=300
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
