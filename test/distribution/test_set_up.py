"""`make`'s set-up, as far as it goes with no network: its refusals, and what a failure leaves behind."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.skipif(
    not shutil.which("make") or sys.platform != "linux", reason="needs make on Linux"
)


def make(venv, *arguments, **variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "ROS_"))}
    return subprocess.run(
        ["make", f"VENV={venv}", *arguments],
        cwd=ROOT,
        env=inherited | variables,
        capture_output=True,
        text=True,
        timeout=120,
    )


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"ROS_WHEELS": "foxy"}, "ROS_WHEELS must be kilted or jazzy"),
        ({"PYTHON": "false"}, "Python 3.10 to 3.14 is needed"),
        ({"PYTHON": "false", "ROS_DISTRO": "jazzy"}, "ROS jazzy is sourced, but no Python"),
        ({"CXX": "no-such-compiler"}, "g++"),
    ],
)
def test_what_is_missing_is_named_before_anything_is_made(tmp_path, variables, cause):
    done = make(tmp_path / "venv", "demo", **variables)
    assert done.returncode != 0
    assert cause in done.stderr
    assert not (tmp_path / "venv").exists()


@pytest.mark.skipif(not (shutil.which("cmake") and shutil.which("c++")), reason="needs cmake and a compiler")
def test_a_failed_set_up_is_done_again_and_spares_the_users_files(tmp_path):
    mine = tmp_path / "venv" / "mine.txt"
    mine.parent.mkdir()
    mine.touch()
    for _ in range(2):
        done = make(mine.parent, "demo", PIP_NO_INDEX="1", PIP_FIND_LINKS=str(tmp_path))
        assert done.returncode != 0
        assert "Setting up" in done.stdout
        assert "No matching distribution" in done.stderr
    assert mine.exists()


@pytest.mark.parametrize(
    ("variables", "chosen"),
    [({}, "jazzy"), ({"ROS_WHEELS": "jazzy"}, "kilted"), ({"ROS_DISTRO": "jazzy"}, "kilted")],
)
def test_the_other_distribution_gets_its_own_environment(variables, chosen):
    assert (
        f'make-env ".venv-{chosen}" "{chosen}" dev'
        in make(".venv", "-n", "test-other-ros", **variables).stdout
    )


def test_the_demo_does_not_wait_for_compiling():
    assert "compiling" in make(".venv", "-n", "compile").stdout
    assert "compiling" not in make(".venv", "-n", "demo").stdout
