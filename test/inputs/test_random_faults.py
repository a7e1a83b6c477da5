"""Whatever is done to a stream, the promises hold."""

from functools import cache

import numpy as np
import pytest
from stilts import Motion, degrees_between
from wire import Played, messages_of

from tilt_estimator_ros.outputs.channels import channels

pytestmark = pytest.mark.filterwarnings("error")
START, END = 3.0, 5.0
ODD = [np.nan, np.inf, -np.inf, 1e30, -1e300, 5e-324, 1e6]


@cache
def walk():
    run = Motion(8.5, 200.0, chest=True, turn_rate=0.1).sample().noisy(0.002, 0.05, 0.005, 1e-5, 1.0)
    stream = messages_of(run)
    return run, stream, Played(run, stream)


def corrupted(message, random):
    data = bytearray(message.data)
    match random.integers(5):
        case 0:
            return message.changed(raw=bytes(data[: random.integers(len(data))]))
        case 1:
            data[random.integers(len(data))] = random.integers(256)
            return message.changed(raw=bytes(data))
        case 2:
            return message.changed(raw=random.bytes(len(data)))
        case 3:
            return message.changed(time=message.time + random.choice([-1, 1]) * 10 ** random.uniform(-3, 8))
    values = message.values.copy()
    values[random.integers(len(values))] = random.choice(ODD)
    return message.changed(values=values)


def mangled(stream, random):
    """Drop, delay, repeat, reorder and corrupt, each at a rate of the seed's choosing, and cut one topic off."""
    drop, delay, repeat, corrupt = random.uniform(0, 0.3, 4) * (random.random(4) < 0.7)
    cut, cut_at = random.choice([each.topic for each in stream[:4]]), random.uniform(START, END)
    cut_for, result = random.uniform(0, 0.6) * (random.random() < 0.5), []
    for message in stream:
        if not START <= message.time < END:
            result.append(message)
        elif random.random() > drop and not (message.topic == cut and 0 < message.time - cut_at < cut_for):
            for _ in range(1 + (random.random() < repeat)):
                late = message.changed(
                    came=message.came + random.exponential(0.02) * (random.random() < delay)
                )
                result.append(corrupted(late, random) if random.random() < corrupt else late)
    return sorted(result, key=lambda each: each.came)


@pytest.mark.parametrize("seed", [*range(30), 99, 123])
def test_the_promises_hold(seed):
    run, stream, clean = walk()
    played = Played(run, mangled(stream, np.random.default_rng(seed)))

    for name in (
        "tilt",
        "position",
        "orientation_xyzw",
        "linear_velocity",
        "angular_velocity",
        "dcm",
        "tilt_sigma",
    ):
        assert np.isfinite(played[name]).all()
    for channel in channels(run.parameters, played.pipeline.estimator):
        assert all(channel.encode(0, each) for each in played.snapshots[600:1000:20])
    assert (np.diff(played.stamps) > 0).all()
    assert len(played.said) < 40

    good = np.array([status.value == "good" for status in played["status"]])
    assert played.tilt_deg[good].max() < 1.5
    after = played.between(END + 3.0)
    assert degrees_between(played["tilt"][after], clean["tilt"][played.rows[after]]).max() < 0.2
    assert played.statuses(END + 3.0) == {"good"}
    moved = np.linalg.norm(np.diff(played["position"], axis=0), axis=1)
    assert (moved < 0.015 + 0.6 * np.diff(played.stamps))[200:].all()
