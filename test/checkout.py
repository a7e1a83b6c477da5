"""Copies of the checkout for tests that build it, so that they leave nothing in the real one."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tilt_estimator_ros.compiling.builder import missing_tool
from tilt_estimator_ros.compiling.loader import SWITCH

ROOT = Path(__file__).resolve().parents[1]

needs_compiler = pytest.mark.skipif(bool(missing_tool()), reason=missing_tool())


def copy_of_checkout(folder, hot=("model/vectors.py",)):
    """In the copy only the `hot` files are compiled, which takes seconds where all would take minutes."""
    made = ".*", "build", "dist", "install", "log", "out", "*.egg-info", "*.compiled", "__pycache__"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*made, "docs", "test"))
    with (folder / "tilt_estimator_ros/compiling/builder.py").open("a") as builder:
        builder.write(f"HOT = {hot!r}\n")
    return folder


def run(*command, cwd, status=0, **variables):
    """The output of a command that ends with `status`: what is on stdout, or for a failure on stderr."""
    environment = os.environ | {SWITCH: "0"} | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status else done.stdout
