"""Whatever the bytes, a parser gives a result or its own refusal, soon and in little memory."""

import signal
import struct
import tracemalloc
from contextlib import contextmanager, suppress
from functools import cache

import numpy as np
import pytest
from bags import plain_mcap, write_bag
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lowstate import low_state
from stilts import urdf
from wire import Message

from tilt_estimator_ros import Estimator, Parameters, TiltEstimatorError, load_parameters
from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.inputs import cdr
from tilt_estimator_ros.inputs.state_reader import StateReader
from tilt_estimator_ros.model.markup import parse_xml
from tilt_estimator_ros.settings.makers import LAYOUTS
from tilt_estimator_ros.settings.share import preset_path

HANG_CPU_S = 20
MOST_BYTES = 20_000_000


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@contextmanager
def bounded(*refusals):
    """Fail on a hang, on much memory, and on any exception but the refusals."""
    before = signal.signal(signal.SIGPROF, lambda *_: pytest.fail("it hangs"))
    signal.setitimer(signal.ITIMER_PROF, HANG_CPU_S)
    tracemalloc.start()
    try:
        with suppress(*refusals):
            yield
        assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
    finally:
        tracemalloc.stop()
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def edits(pieces):
    """Up to four of: a seed for the place, how much to remove there (None: as much as is put in), and what to put."""
    removed = st.sampled_from([None, None, None, 0, 1, 7, 10**9])
    return st.lists(st.tuples(st.integers(0, 2**32), removed, pieces), min_size=1, max_size=4)


def edited(whole, changes):
    """Places are drawn where the content varies, since padding is most of some files."""
    places = lively(whole)
    for seed, removed, piece in changes:
        at = places[seed * 2654435761 % len(places)]
        whole = whole[:at] + piece + whole[at + (len(piece) if removed is None else removed) :]
    return whole


@cache
def lively(whole):
    return [at for at in range(len(whole)) if len(set(whole[max(0, at - 8) : at + 8])) > 1]


def pieces_of(words):
    return st.sampled_from(words.split("|")) | st.text(max_size=4)


BYTES = st.binary(min_size=1, max_size=9) | st.sampled_from(
    [bytes(4), bytes(64), b"\xff" * 8, b"\xff\xff\xff\x7f", b"\0\0\0\x10", b"\x28\xb5\x2f\xfd"]
)
XML = pieces_of(
    '<|>|"|&|/>|<!--|-->|<![CDATA[|<?|&#x110000;|&#0;|\0|nan|1e308|-|0|9e11|</joint>|<link name="x"/>|floating|'
    '<mimic joint="waist"/>|<axis xyz="0 0 0"/>|<origin quat_xyzw="0 1 0 0"/>|<xacro:a/>|pelvis'
)
YAML = pieces_of(
    "[|{|: |- |\n|\t|  |&a |*a|<<: *a|!!binary |!!set |!!float |!!bool |!!timestamp |!!python/tuple |? |---\n|'|"
    ".nan|1e999|~|\0|[[]]|{a: b}|\n    feet: [a, a]\n|\n    urdf: ~x\n|\n    1: 2\n|" + "9" * 5000
)
WRENCHES = [Message("left_foot/wrench", tick / 100, 0.0, np.arange(6.0) + tick) for tick in range(12)]
STORED = [
    ("/wrench", "geometry_msgs/msg/WrenchStamped", 10**9 + i, each.data) for i, each in enumerate(WRENCHES)
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("parsers")


@cache
def sound_bag(folder, form):
    if form.startswith("unindexed"):
        file = plain_mcap(folder / f"{form}.mcap", STORED, "lz4" if "lz4" in form else None)
    else:
        file = write_bag(folder / form, STORED, form)
    with Bag(file) as bag:
        assert len(list(bag.messages(bag.topics))) == len(STORED)
    return file, file.read_bytes()


@pytest.mark.parametrize(
    "form",
    [
        "mcap",
        "mcap-chunk-zstd",
        "mcap-message-zstd",
        "unindexed",
        "unindexed-lz4",
        "sqlite-humble",
        "ros1",
        "ros1-bz2",
    ],
)
@seeded(60)
@given(changes=edits(BYTES))
def test_bag_records(folder, form, changes):
    file, whole = sound_bag(folder, form)
    file.write_bytes(edited(whole, changes))
    with bounded(TiltEstimatorError), Bag(file) as bag:
        messages = list(bag.messages(bag.topics))
        assert len(messages) <= len(STORED) + len(changes)
        assert all(
            topic in bag.topics and type(ns) is int and type(data) is bytes for topic, ns, data in messages
        )


JOINTS = Message("joint_states", 0.0, 0.0, np.ones(2), ("hip", "knee"), velocities=(2, 3), efforts=(4, 5))
STAMPED = {cdr.JOINT_STATE: JOINTS, cdr.WRENCH: WRENCHES[0], cdr.IMU: WRENCHES[0].changed(topic="imu")}


@pytest.mark.parametrize("body", STAMPED)
@seeded(100)
@given(changes=edits(BYTES))
def test_stamped_messages(body, changes):
    whole, reader = STAMPED[body].data, cdr.StampedReader(body)
    sound = reader.read(whole)
    with bounded(cdr.Malformed):
        _, _, numbers = reader.read(edited(whole, changes))
        assert len(numbers) == 6 if body else len(reader.motion(edited(whole, changes))) == 2
    assert reader.read(whole) == sound


@seeded(100)
@given(
    order=st.binary(max_size=2) | st.sampled_from([b"\0\0", b"\0\1"]),
    length=st.integers(0, 2**32 - 1),
    rest=BYTES,
)
def test_plain_messages(order, length, rest):
    data = order + struct.pack("<2xI", length) + rest
    with bounded(cdr.Malformed):
        assert len(cdr.read_string(data)) <= len(rest)
    for body, count in (("d", 1), ("?", 1), ("6d", 6)):
        with bounded(cdr.Malformed):
            assert len(cdr.read_plain(data, body)) == count


@pytest.mark.parametrize("message", LAYOUTS)
@seeded(40)
@given(changes=edits(BYTES))
def test_makers_messages(message, changes):
    whole, reader = (
        low_state(message, 1, (0, 0, 1), (0, 0, 9.8), np.ones(12)),
        StateReader(LAYOUTS[message], 12),
    )
    sound = reader.read(whole).fields
    with bounded(cdr.Malformed):
        assert len(reader.read(edited(whole, changes)).imu) == 6
    assert reader.read(whole).fields == sound


@seeded(200)
@given(changes=edits(XML))
def test_urdfs(changes):
    with bounded(TiltEstimatorError):
        assert len(Estimator(edited(urdf(), changes), Parameters()).joint_names) <= 14


@seeded(30)
@given(
    start=XML, repeated=st.lists(XML | st.sampled_from(["<a>", " a", "< ", "&#0"]), min_size=1, max_size=3)
)
def test_repetition_in_xml_costs_no_more_than_its_length(start, repeated):
    with bounded(TiltEstimatorError):
        assert parse_xml("<robot>" + start + "".join(repeated) * 5000 + "</robot>").tag == "robot"


@seeded(150)
@given(changes=edits(YAML))
def test_parameter_files(folder, changes):
    path = folder / "params.yaml"
    path.write_text(edited(preset_path("hrp2").read_text(), changes), encoding="utf-8")
    with bounded(TiltEstimatorError):
        assert load_parameters(path)["feet"]
