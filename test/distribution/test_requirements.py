"""A library that is missing, too old or broken is named, with a command that mends it."""

import ast
import sys
import sysconfig

import pytest
from checkout import ROOT, run
from recordings import setup_arguments

from tilt_estimator_ros import requirements
from tilt_estimator_ros.requirements import LIBRARIES, explained
from tilt_estimator_ros.sim.kinematic import kinematic_walk

COMMAND = [sys.executable, "-m", "tilt_estimator_ros"]


def install(folder, name, version, code):
    (folder / f"{name}.py").write_text(code)
    (folder / f"{name}-{version}.dist-info").mkdir()
    (folder / f"{name}-{version}.dist-info/METADATA").write_text(f"Name: {name}\nVersion: {version}\n")


def test_a_rosbags_that_is_too_old_is_named_with_its_version(tmp_path):
    install(tmp_path, "rosbags", "0.9.23", "")
    said = run(*COMMAND, "replay", "bag", "--out", "out", cwd=ROOT, status=1, PYTHONPATH=tmp_path)
    assert said.startswith(
        f"tilt-estimator: error: rosbags 0.9.23 is installed, but {LIBRARIES['rosbags'].oldest}"
    )
    assert f"pip install '{LIBRARIES['rosbags']}'" in said and said.count("\n") == 1


def test_a_matplotlib_for_another_numpy_costs_only_the_report(tmp_path):
    noisy = (
        "import sys; print('Traceback', file=sys.stderr); raise ImportError('multiarray failed to import')"
    )
    install(tmp_path, "matplotlib", "3.5.1", noisy)
    kinematic_walk(1.0, rate=100.0).save(tmp_path / "walk")
    arguments = [*setup_arguments(tmp_path / "walk"), "--out", tmp_path / "out"]
    said = run(*COMMAND, "replay", *arguments, cwd=ROOT, status=1, PYTHONPATH=tmp_path)
    assert "there is no report.html: matplotlib 3.5.1 does not load beside NumPy" in said
    assert "pip install --upgrade matplotlib" in said and "Traceback" not in said
    assert sorted(each.name for each in (tmp_path / "out").iterdir()) == ["estimate.csv", "estimate.tum"]


@pytest.mark.parametrize(
    ("prefix", "managed", "module", "cure"),
    [
        ("/home/me/venv", True, "rosbags", f"{sys.executable} -m pip install 'rosbags>="),
        ("/home/me/venv", True, "yaml", f"{sys.executable} -m pip install PyYAML"),
        ("/usr", False, "rosbags", f"{sys.executable} -m pip install 'rosbags>="),
        ("/usr", True, "rosbags", "python3 -m venv --system-site-packages"),
        ("/usr", True, "tqdm", "sudo apt install python3-tqdm"),
    ],
)
def test_a_missing_library_gets_a_cure_that_this_python_accepts(
    tmp_path, monkeypatch, prefix, managed, module, cure
):
    if managed:
        (tmp_path / "EXTERNALLY-MANAGED").touch()
    monkeypatch.setattr(sys, "prefix", prefix)
    monkeypatch.setattr(sys, "base_prefix", "/usr")
    monkeypatch.setattr(sysconfig, "get_path", lambda _: tmp_path)
    monkeypatch.setattr(requirements, "installed", lambda _: "")
    assert explained(ModuleNotFoundError(name=module)).startswith(
        f"{LIBRARIES[module].pip} is not installed: {cure}"
    )


def test_a_fault_of_our_own_is_not_blamed_on_a_library():
    assert explained(ImportError(name="tilt_estimator_ros.core")) == ""


def test_an_old_python_is_refused_in_one_line():
    code = "import runpy, sys; sys.version_info = (3, 8, 10); runpy.run_path('setup.py')"
    said = run(sys.executable, "-c", code, "build", cwd=ROOT, status=1)
    assert "needs Python 3.10 or later" in said and said.count("\n") == 1
    for name in ("setup.py", "tilt_estimator_ros/__init__.py"):  # It has to read these to get that far.
        ast.parse((ROOT / name).read_text(), feature_version=(3, 6))
