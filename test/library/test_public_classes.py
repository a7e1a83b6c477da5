"""What programs written for 0.1.0 may do with the public classes, compiled or not."""

import copy
import dataclasses
import inspect
import pickle
import weakref
from collections import OrderedDict, deque, namedtuple
from fractions import Fraction
from types import MappingProxyType
from unittest import mock

import numpy as np
import pytest

import tilt_estimator_ros
from tilt_estimator_ros import (
    Estimate,
    Estimator,
    Parameters,
    Status,
    TiltEstimatorError,
    load_parameters,
    read_urdf,
)

PARAMETERS = load_parameters("hrp2", {"anchor.mode": "desired_force"})
URDF = read_urdf(PARAMETERS["urdf"])
NAMES = Estimator(URDF, PARAMETERS).joint_names
OUTPUTS = """time tilt intermediate_tilt imu_velocity anchor_velocity_measurement gyro gyro_bias position
orientation_xyzw imu_orientation_xyzw linear_velocity angular_velocity anchor com com_velocity dcm contacts loads
shares tilt_sigma heading_sigma velocity_sigma position_sigma"""


def sample(tick):
    """Numbers that a float32 holds exactly, and but for the time an int too."""
    return {
        "time": tick / 256,
        "gyro": [0.0, 0.0, 1.0],
        "accel": [0.0, 1.0, 10.0],
        "joints": [0.0] * (len(NAMES) - 1) + [1.0],
        "wrenches": [[0.0, 0.0, 300.0, 1.0, 2.0, 0.0], [0.0, 0.0, 250.0, 0.0, 0.0, 0.0]],
        "desired_forces": [300.0, 250.0],
        "yaw": 1.0,
    }


def numbers(estimate):
    return np.hstack([getattr(estimate, name) for name in OUTPUTS.split()]).tolist()


def run(estimator, ticks=range(12), **conversions):
    for tick in ticks:
        given = sample(tick)
        estimate = estimator.step(**given | {name: to(given[name]) for name, to in conversions.items()})
    return estimate


def each(kind):
    return lambda values: (
        [each(kind)(value) for value in values] if isinstance(values, list) else kind(values)
    )


@pytest.fixture(scope="module")
def shared():
    return Estimator(URDF, PARAMETERS)


@pytest.fixture
def estimator(shared):
    shared.reset()
    return shared


@pytest.fixture(scope="module")
def expected():
    return run(Estimator(URDF, PARAMETERS))


LISTS = {
    "tuple": tuple,
    "deque": deque,
    "ints": each(int),
    "fractions": each(Fraction),
    "float32 scalars": each(np.float32),
    "float64 scalars": each(np.float64),
    "int64 scalars": each(np.int64),
    "array": np.array,
    "float32 array": lambda values: np.array(values, np.float32),
    "int array": lambda values: np.array(values, np.int16),
    "object array": lambda values: np.array(values, object),
    "strided array": lambda values: np.repeat(values, 2, axis=-1)[..., ::2],
    "list of rows": lambda values: list(np.array(values, np.float32)),
}
ARGUMENTS = {
    **{
        f"{name} as {kind}": {name: conversion}
        for name in ("gyro", "accel", "joints", "wrenches", "desired_forces")
        for kind, conversion in LISTS.items()
    },
    **{f"time as {kind.__name__}": {"time": kind} for kind in (np.float32, np.float64, np.array, Fraction)},
    **{f"yaw as {kind.__name__}": {"yaw": kind} for kind in (int, bool, np.float32, np.float64, np.int64)},
    "gyro as a named tuple": {"gyro": namedtuple("Gyro", "x y z")._make},
    "joints as a column": {"joints": lambda values: np.array(values)[:, None]},
    "joints as an iterator": {"joints": iter},
    "joints as a dict of ints": {"joints": lambda values: dict(zip(NAMES, map(int, values), strict=True))},
    "joints as a dict of float32": {
        "joints": lambda values: OrderedDict(zip(NAMES, np.float32(values), strict=True))
    },
    "joints as a mapping": {"joints": lambda values: MappingProxyType(dict(zip(NAMES, values, strict=True)))},
    "wrenches as an iterator": {"wrenches": iter},
    "desired_forces as an iterator": {"desired_forces": iter},
}


@pytest.mark.parametrize("case", ARGUMENTS)
def test_every_kind_of_argument_gives_the_same_estimate(estimator, expected, case):
    assert numbers(run(estimator, **ARGUMENTS[case])) == pytest.approx(numbers(expected), abs=1e-5)


@pytest.mark.parametrize("kind", LISTS)
def test_so_do_a_first_tilt_and_a_planner_s_quaternion(estimator, kind):
    results = []
    for convert in (list, LISTS[kind]):
        estimator.reset(tilt=convert([0.0, 1.0, 4.0]))
        results.append(numbers(run(estimator, yaw=lambda _, convert=convert: convert([0.0, 0.0, 1.0, 1.0]))))
    assert results[1] == pytest.approx(results[0], abs=1e-9)


@pytest.mark.parametrize("kind", [int, np.int64, np.float32, Fraction, str])
def test_so_do_gains(expected, kind):
    estimator = Estimator(URDF, PARAMETERS)
    estimator.set_gains(kind(50), kind(20), gamma=kind(3))
    gains = {"gains.alpha1": 50.0, "gains.alpha2": 20.0, "gains.gamma": 3.0}
    assert numbers(run(estimator)) == numbers(run(Estimator(URDF, PARAMETERS.updated(gains))))


def test_whole_seconds_a_plain_dict_and_a_subclass_of_str_will_do(expected):
    estimator = Estimator(np.str_(URDF), dict(PARAMETERS))
    assert numbers(run(estimator)) == numbers(expected)
    assert run(estimator, [256], time=int).time == 1.0
    assert run(estimator, [512], time=np.int64).time == 2.0


@pytest.mark.parametrize(
    "bad",
    [
        {"gyro": (0, 0)},
        {"accel": np.full(3, np.nan, np.float32)},
        {"joints": {}},
        {"joints": np.zeros(3, int)},
        {"wrenches": [np.zeros(5), None]},
        {"desired_forces": (1,)},
        {"time": 0},
    ],
    ids=str,
)
def test_a_bad_sample_is_still_the_package_s_own_error(estimator, bad):
    run(estimator)
    with pytest.raises(TiltEstimatorError):
        estimator.step(**sample(20) | bad)


def test_the_number_by_which_compiled_code_flags_an_error_is_a_number_like_any_other(estimator):
    results = []
    for x in (-113.0, -113.0 + 1e-9):
        estimator.reset()
        for tick in range(12):
            estimate = estimator.step(
                x + tick / 256,
                (0, 0, 0),
                (x, 0, 9),
                [x] * len(NAMES),
                [(x, x, 300, x, x, x)] * 2,
                (x, 300),
                x,
            )
        results.append(numbers(estimate))
    assert results[0] == pytest.approx(results[1], abs=1e-5)


def test_an_estimator_can_be_subclassed(expected):
    class Counting(Estimator):
        def __init__(self, label):
            self.label, self.resets = label, 0
            super().__init__(URDF, PARAMETERS)

        def reset(self, tilt=None):
            self.resets += 1
            super().reset(tilt)

        def step(self, **arguments):
            return self.label, super().step(**arguments)

    counting = Counting("mine")
    for twin in (copy.copy(counting), counting):
        label, estimate = run(twin)
        assert (type(twin), label, twin.resets) == (Counting, "mine", 1)
        assert numbers(estimate) == numbers(expected)
    assert run(copy.deepcopy(counting), [20])[0] == "mine"


def test_an_estimator_can_be_labelled_patched_and_inspected():
    estimator = Estimator(URDF, PARAMETERS)
    estimator.label = "mine"
    assert weakref.ref(estimator)().label == "mine"
    for owner in (estimator, Estimator):
        with mock.patch.object(owner, "step", return_value=7):
            assert run(estimator) == 7
    assert list(inspect.signature(estimator.step).parameters)[:7] == list(sample(0))
    assert "gyro" in Estimator.step.__doc__


def test_copies_of_a_running_estimator_go_their_own_way(estimator):
    run(estimator, range(300))
    deep, shallow = copy.deepcopy(estimator), copy.copy(estimator)
    shallow.reset()
    shallow.set_gains(90, 90, 90)
    run(shallow)
    assert numbers(run(deep, range(300, 330))) == numbers(run(estimator, range(300, 330)))


@pytest.mark.parametrize("source", ["wrench", "effort", "kinematics"])
def test_a_deep_copy_follows_moving_joints_as_its_original_does(source):
    def step(estimator, tick):
        joints = 0.1 * np.sin(tick / 50 + np.arange(len(NAMES)))
        return estimator.step(**sample(tick) | {"joints": joints}, efforts=100 * joints)

    estimator = Estimator(URDF, PARAMETERS.updated({"contact.source": source}))
    for tick in range(100):
        step(estimator, tick)
    twin = copy.deepcopy(estimator)
    first, second = ([step(each, tick) for tick in range(100, 150)][-1] for each in (estimator, twin))
    assert numbers(first) == numbers(second)


def test_an_estimate_is_a_dataclass(expected):
    position = np.array([1, 2, 3], np.float32)
    moved = dataclasses.replace(expected, time=3, position=position, tilt=[0, 0, 1], status=Status.GOOD)
    assert (moved.time, moved.position is position, moved.tilt) == (3, True, [0, 0, 1])
    assert moved.orientation_xyzw == expected.orientation_xyzw and np.isfinite(moved.dcm).all()
    assert dataclasses.asdict(expected)["tilt"] == expected.tilt
    assert dataclasses.astuple(expected)[:3] == (expected.time, expected.status, expected.tilt)
    assert copy.copy(expected) == expected != dataclasses.replace(expected, time=9.0)
    assert numbers(copy.deepcopy(expected)) == numbers(expected)
    assert f"tilt={expected.tilt}" in repr(expected)


@pytest.mark.parametrize("kind", [list, np.array, np.float32])
def test_an_estimate_works_out_its_properties_from_replaced_fields(expected, kind):
    fields = ("tilt", "imu_velocity", "gyro", "imu_orientation_xyzw")
    changed = dataclasses.replace(expected, **{name: kind(getattr(expected, name)) for name in fields})
    assert numbers(changed) == pytest.approx(numbers(expected), abs=1e-5)


def test_an_estimate_can_be_subclassed_and_changed(expected):
    @dataclasses.dataclass
    class Labelled(Estimate):
        label: str = "mine"

    labelled = Labelled(**{each.name: getattr(expected, each.name) for each in dataclasses.fields(expected)})
    assert (labelled.label, numbers(labelled)) == ("mine", numbers(expected))
    labelled.position = [0, 0, 1]
    assert copy.deepcopy(labelled).position == [0, 0, 1]


class MyParameters(Parameters):
    pass


class MyError(TiltEstimatorError):
    pass


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_parameters_statuses_and_errors_can_be_copied_and_pickled(duplicate):
    assert (duplicate(PARAMETERS), duplicate(PARAMETERS).given) == (PARAMETERS, PARAMETERS.given)
    assert duplicate(Status.GOOD) is Status("good")
    assert duplicate(TiltEstimatorError("why")).args == ("why",)


def test_parameters_and_the_error_can_be_subclassed(expected):
    mine = copy.deepcopy(MyParameters(PARAMETERS.given))
    assert type(mine) is MyParameters and numbers(run(Estimator(URDF, mine))) == numbers(expected)
    with pytest.raises(TiltEstimatorError, match="why"):
        raise copy.copy(MyError("why"))


def test_the_package_lists_and_gives_its_public_names():
    names = {}
    exec("from tilt_estimator_ros import *", names)
    assert names["Estimator"] is Estimator and set(tilt_estimator_ros.__all__) <= set(dir(tilt_estimator_ros))
    assert not hasattr(tilt_estimator_ros, "Estimater")


def test_a_status_equals_its_word_and_is_an_enum_as_before():
    assert Status.GOOD == "good" and Status.GOOD != "degraded" and Status.GOOD != Status.DEGRADED
    assert Status.GOOD in {"good"} and {Status.GOOD: 1}["good"] == 1 and Status("good") is Status.GOOD
    assert f"{Status.GOOD}" == "Status.GOOD" and np.array([Status.GOOD])[0] is Status.GOOD
    assert (Status.GOOD == np.array(list(Status))).tolist() == [False, True, False]  # noqa: SIM300
