"""The package as pip and colcon install it, used from outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tilt_estimator_ros.sim.kinematic import kinematic_walk

ROOT = Path(__file__).resolve().parents[2]
DATA = sorted(
    path.relative_to(ROOT) for folder in ("config", "launch", "urdf") for path in (ROOT / folder).glob("*.*")
)


def run(*command, cwd, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def packages_in(prefix):
    (init,) = prefix.glob("**/*-packages/tilt_estimator_ros/__init__.py")
    return os.pathsep.join([str(init.parents[1]), os.environ.get("PYTHONPATH", "")]).rstrip(os.pathsep)


def assert_complete(prefix):
    share = prefix / "share"
    assert (share / "ament_index/resource_index/packages/tilt_estimator_ros").is_file()
    assert [
        path for path in [*DATA, "package.xml"] if not (share / "tilt_estimator_ros" / path).is_file()
    ] == []
    installed = Path(packages_in(prefix).split(os.pathsep)[0])
    modules = [path.relative_to(ROOT) for path in (ROOT / "tilt_estimator_ros").rglob("*.py")]
    assert [path for path in modules if not (installed / path).is_file()] == []


@pytest.fixture
def source(tmp_path):
    """A copy of the checkout, so that builds leave nothing in it."""
    leave = shutil.ignore_patterns(
        ".*", "build", "dist", "install", "log", "out", "*.egg-info", "__pycache__"
    )
    return shutil.copytree(ROOT, tmp_path / "src" / "tilt_estimator_ros", ignore=leave)


def test_a_wheel_built_from_the_sdist_replays_with_its_own_preset_and_urdf(source, tmp_path):
    pytest.importorskip("build.env")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", source, cwd=tmp_path)
    (wheel,) = tmp_path.glob("dist/*.whl")
    options = ["--no-deps", "--no-index", "--ignore-installed", "--prefix", "prefix"]
    run(sys.executable, "-m", "pip", "install", *options, wheel, cwd=tmp_path)
    shutil.rmtree(source)
    (command,) = tmp_path.glob("prefix/**/bin/tilt-estimator")
    assert command.with_name("tilt_estimator_node").is_file()
    prefix = command.parents[1]
    assert_complete(prefix)

    walk = kinematic_walk(1.0, rate=100.0)
    walk.save(tmp_path / "walk")
    where = "from tilt_estimator_ros.inputs.share import share_directory as where; print(where())"
    assert run(sys.executable, "-c", where, cwd=tmp_path, PYTHONPATH=packages_in(prefix)).startswith(
        str(prefix)
    )
    run(command, "replay", "walk/bag", "--out", "out", cwd=tmp_path, PYTHONPATH=packages_in(prefix))
    assert np.loadtxt(tmp_path / "out/estimate.tum")[-1, 1:4] == pytest.approx(walk.position[-1], abs=0.005)
    assert (tmp_path / "out/report.html").is_file()


def test_colcon_puts_the_commands_where_ros2_run_looks(source, tmp_path):
    pytest.importorskip("colcon_ros")
    run(sys.executable, "-m", "colcon", "build", "--base-paths", source, cwd=tmp_path)
    prefix = tmp_path / "install" / "tilt_estimator_ros"
    assert_complete(prefix)
    commands = prefix / "lib" / "tilt_estimator_ros"
    assert os.access(commands / "tilt_estimator_node", os.X_OK)
    urdf = "package://tilt_estimator_ros/urdf/hrp2.urdf"
    assert "l_sole" in run(
        commands / "tilt-estimator", "init", urdf, cwd=tmp_path, PYTHONPATH=packages_in(prefix)
    )
