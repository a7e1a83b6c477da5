"""The compiled form and the plain source give the same numbers, from a bag's bytes to the results' bytes."""

import csv
import re
import sys
from importlib import import_module

import numpy as np
import pytest
from checkout import ROOT, run
from recordings import setup_arguments

from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.bags.writer import BagWriter, typestore
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.compiling.builder import hot_files
from tilt_estimator_ros.compiling.loader import SWITCH, choose
from tilt_estimator_ros.sim.kinematic import kinematic_walk

compiled_only = pytest.mark.skipif(choose() != "compiled", reason=f"the package runs {choose()}")


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    """With noise, biases and a turn; some messages are lost or cut short, and all pause once."""
    folder = tmp_path_factory.mktemp("walk")
    recording = kinematic_walk(8.0, 200.0, turn=1.0).with_noise(0.003, 0.05, 0.004, accel_bias=0.05)
    recording.save(folder)
    random = np.random.default_rng(0)
    with BagWriter(folder / "worn") as bag:
        for topic, kind, stamp_ns, data in recording.messages():
            luck, seconds = random.random(), (stamp_ns - recording.stamps_ns[0]) / 1e9
            if luck > 0.01 and not 6.0 < seconds < 6.4:
                bag.write(f"/{topic}", kind, stamp_ns, data if luck > 0.02 else data[:-9])
    return folder


def table(out):
    with (out / "estimate.csv").open() as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def positions(out):
    with Bag(out / "estimate_bag") as bag:
        (topic,) = (name for name in bag.topics if name.endswith("/odom"))
        kind = bag.topics[topic].message_type
        poses = [typestore().deserialize_cdr(data, kind).pose for _, _, data in bag.messages([topic])]
    return np.array([[each.pose.position.x, each.pose.orientation.z, *each.covariance] for each in poses])


@compiled_only
@pytest.mark.parametrize(
    "setting",
    [
        "anchor.mode=desired_force",
        "contact.source=wrench",
        "contact.source=effort",
        "contact.source=kinematics",
    ],
)
def test_a_replay_gives_the_same_results(walk, tmp_path, setting):
    _, *set_up = map(str, setup_arguments(walk))
    arguments = [
        "replay",
        str(walk / "worn"),
        *set_up,
        "--set",
        setting,
        "--no-report",
        "--write-bag",
        "--out",
    ]
    assert main([*arguments, str(tmp_path / "compiled")]) == 0
    run(sys.executable, "-m", "tilt_estimator_ros", *arguments, tmp_path / "plain", cwd=ROOT, **{SWITCH: 1})
    compiled, plain = table(tmp_path / "compiled"), table(tmp_path / "plain")
    assert "good" in plain["status"] and compiled.keys() == plain.keys()
    for name in plain:
        if name.endswith("]"):  # It has a unit. The last digit may be rounded the other way.
            np.testing.assert_allclose(
                np.float64(compiled[name]), np.float64(plain[name]), 1e-5, 2e-6, err_msg=name
            )
        else:
            assert compiled[name] == plain[name]
    np.testing.assert_allclose(positions(tmp_path / "compiled"), positions(tmp_path / "plain"), 1e-9, 1e-12)


def module_of(file):
    return import_module(file.removesuffix(".py").replace("/", "."))


@compiled_only
def test_every_module_that_should_be_compiled_is():
    assert [file for file in hot_files(ROOT) if module_of(file).__file__.endswith(".py")] == []


def test_no_flag_is_changed_in_place():
    """mypyc 1.9 makes an int of `flag &= a is b`, and raises TypeError only when that line is run."""
    lines = [line for file in hot_files(ROOT) for line in (ROOT / file).read_text().splitlines()]
    assert [line for line in lines if re.search(r" [&|^]= (?!dict\b)", line)] == []


def test_no_tuple_of_floats_is_marked_final():
    """mypyc 2.5 takes such a constant to be unset, and raises NameError wherever its own module reads it."""

    def holds_floats(value):
        return type(value) is tuple and any(type(each) is float or holds_floats(each) for each in value)

    marked = re.compile(r"^(\w+): Final(?!\[Sequence|\[Wrench)", re.MULTILINE)
    constants = [
        (file, name) for file in hot_files(ROOT) for name in marked.findall((ROOT / file).read_text())
    ]
    assert [(file, name) for file, name in constants if holds_floats(getattr(module_of(file), name))] == []
