"""The package as pip and colcon install it, used from outside the checkout."""

import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from checkout import ROOT, copy_of_checkout, needs_compiler, run

from tilt_estimator_ros.sim.kinematic import kinematic_walk

DATA = sorted(
    path.relative_to(ROOT) for folder in ("config", "launch", "urdf") for path in (ROOT / folder).glob("*.*")
)


PROBE = """
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.model import vectors
main(["--version"])
print(vectors.__file__)
"""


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


def assert_compiled_under(folder, python=sys.executable, **variables):
    version, file = run(python, "-c", PROBE, cwd=folder, **variables).splitlines()
    assert version.endswith("(compiled)")
    assert file.endswith(".so") and Path(file).is_relative_to(folder)


@pytest.fixture
def source(tmp_path):
    return copy_of_checkout(tmp_path / "src" / "tilt_estimator_ros")


@needs_compiler
def test_a_wheel_built_from_the_sdist_replays_with_its_own_preset_and_urdf(source, tmp_path):
    pytest.importorskip("build.env")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", source, cwd=tmp_path)
    (wheel,) = tmp_path.glob("dist/*.whl")
    assert "none-any" not in wheel.name
    options = ["--no-deps", "--no-index", "--ignore-installed", "--prefix", "prefix"]
    run(sys.executable, "-m", "pip", "install", *options, wheel, cwd=tmp_path)
    shutil.rmtree(source)
    (command,) = tmp_path.glob("prefix/**/bin/tilt-estimator")
    assert command.with_name("tilt_estimator_node").is_file()
    prefix = command.parents[1]
    assert_complete(prefix)
    assert_compiled_under(prefix, PYTHONPATH=packages_in(prefix))

    walk = kinematic_walk(1.0, rate=100.0)
    walk.save(tmp_path / "walk")
    where = "from tilt_estimator_ros.settings.share import share_directory as where; print(where())"
    assert run(sys.executable, "-c", where, cwd=tmp_path, PYTHONPATH=packages_in(prefix)).startswith(
        str(prefix)
    )
    run(command, "replay", "walk/bag", "--out", "out", cwd=tmp_path, PYTHONPATH=packages_in(prefix))
    assert np.loadtxt(tmp_path / "out/estimate.tum")[-1, 1:4] == pytest.approx(walk.position[-1], abs=0.005)
    assert (tmp_path / "out/report.html").is_file()


@needs_compiler
def test_colcon_puts_the_commands_where_ros2_run_looks(source, tmp_path):
    pytest.importorskip("colcon_ros")
    run(sys.executable, "-m", "colcon", "build", "--base-paths", source, cwd=tmp_path)
    prefix = tmp_path / "install" / "tilt_estimator_ros"
    assert_complete(prefix)
    assert_compiled_under(prefix, PYTHONPATH=packages_in(prefix))
    commands = prefix / "lib" / "tilt_estimator_ros"
    assert os.access(commands / "tilt_estimator_node", os.X_OK)
    urdf = "package://tilt_estimator_ros/urdf/hrp2.urdf"
    assert "l_sole" in run(
        commands / "tilt-estimator", "init", urdf, cwd=tmp_path, PYTHONPATH=packages_in(prefix)
    )


@needs_compiler
def test_colcon_s_symlink_install_keeps_the_binaries_out_of_the_source(source, tmp_path):
    pytest.importorskip("colcon_ros")
    run(sys.executable, "-m", "colcon", "build", "--symlink-install", "--base-paths", source, cwd=tmp_path)
    script = '. install/setup.sh; cd /; "$0" -c "$1"'
    version, file = run("sh", "-c", script, sys.executable, PROBE, cwd=tmp_path, PYTHONPATH="").splitlines()
    assert version.endswith("(compiled)") and Path(file).is_relative_to(tmp_path)
    assert not list(source.rglob("*.so"))


@needs_compiler
def test_an_editable_installation_is_compiled(source, tmp_path):
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--prefix", "prefix"]
    run(sys.executable, "-m", "pip", "install", *options, "--editable", source, cwd=tmp_path)
    assert_compiled_under(source)


def test_without_a_compiler_it_installs_and_says_why_it_is_uncompiled(source, tmp_path):
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--prefix", "prefix"]
    run(sys.executable, "-m", "pip", "install", *options, source, cwd=tmp_path, CC="no-such-cc")
    prefix = tmp_path / "prefix"
    assert_complete(prefix)
    version, file = run(sys.executable, "-c", PROBE, cwd=prefix, PYTHONPATH=packages_in(prefix)).splitlines()
    assert version.endswith("(uncompiled: the build found no C compiler (no-such-cc))")
    assert file.endswith(".py") and Path(file).is_relative_to(prefix)
