"""A walk with no end: a stand, the first steps, and then a few strides of a circle over and over."""

import math
from collections.abc import Iterator

from ..sim.gait import STEP_PERIOD
from ..sim.kinematic import kinematic_walk
from ..sim.recording import Recording

RATE_HZ = 200.0
_STAND_S = 2.0
_SETTLING_S = 4.0  # The gait is steady from this long after its first step until this long before its last.
_STRIDES = 2
_TURN_RATE = 0.22  # rad/s


def circling() -> tuple[Recording, range]:
    """A noisy recording, and the rows in it after which its sensors read as they did before them."""
    first = _STAND_S + _SETTLING_S
    end = first + _STRIDES * 2 * STEP_PERIOD
    duration = end + _SETTLING_S
    walk = kinematic_walk(duration, RATE_HZ, stand=_STAND_S, turn=_TURN_RATE * (duration - _STAND_S))
    noisy = walk.with_noise(gyro=0.005, accel=0.1, gyro_bias=0.005)
    return noisy, range(round(first * RATE_HZ), round(end * RATE_HZ))


def schedule(recording: Recording, lap: range | None = None) -> Iterator[tuple[int, int, float]]:
    """Each row to play, its time in ns from the first, and the planner's yaw. Given a lap, it never ends."""
    times, yaws = (recording.stamps_ns - recording.stamps_ns[0]).tolist(), recording.yaw.tolist()
    for row in range(lap.start if lap else len(times)):
        yield row, times[row], yaws[row]
    elapsed, turned = 0, 0.0
    while lap:
        for row in lap:
            yield row, times[row] + elapsed, math.remainder(yaws[row] + turned, math.tau)
        elapsed += times[lap.stop] - times[lap.start]
        turned += yaws[lap.stop] - yaws[lap.start]
