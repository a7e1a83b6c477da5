"""`ground: auto` takes the drift out of the height, and keeps stairs and ramps."""

from dataclasses import dataclass

import numpy as np
import pytest
from acrobatics import Sprint
from stilts import QUADRUPED, G, Motion, smooth

from tilt_estimator_ros.core.ground import Ground

TROT = {"feet": tuple(QUADRUPED.items()), "period": 0.5, "duty": 0.55, "speed": 0.6}


@dataclass
class Uneven(Motion):
    """From 0.5 m on, the ground rises by a `slope`, or by a `stair` every 0.36 m."""

    slope: float = 0.0
    stair: float = 0.0

    def base(self, t):
        position, rotation = super().base(t)
        x = position[:, 0] - 0.5
        position[:, 2] += (self.slope + self.stair / 0.36) * 0.2 * np.logaddexp(0.0, x / 0.2)
        return position, rotation

    def foot(self, index, t):
        position, rotation, weight = super().foot(index, t)
        treads, x = np.arange(30) * 0.36 + 0.55, position[:, :1]
        position[:, 2] += self.slope * np.maximum(x[:, 0] - 0.5, 0.0)
        position[:, 2] += self.stair * smooth((x - treads) / 0.1).sum(axis=1)
        return position, rotation, weight


def height_error(motion, ground, source="wrench", give=0.004):
    """Each foot gives way by `give` as it is unloaded, so that the height drifts."""
    run = motion.sample().noisy(0.003, 0.03)
    for foot, (name, _) in enumerate(motion.feet):
        load = (run.wrenches[:, foot, 2] * len(motion.feet) / (2 * motion.mass * G)).clip(max=1.0)
        run.joints[:, run.names.index(f"{name}_z")] += give * np.where(
            np.gradient(load) < 0, 1 - load, load == 0
        )
    result = run.estimate({"contact.source": source} | ({"ground": ground} if ground else {}))
    error = result["position"][:, 2] - run.position[:, 2]
    assert np.abs(np.diff(error[300:])).max() < 1e-3
    return error[-1] - error[200]


@pytest.mark.parametrize("motion", [Motion(20.0, 200.0), Motion(12.0, 200.0, **TROT)], ids=["walk", "trot"])
def test_by_default_the_height_does_not_creep_on_a_level_floor(motion):
    assert abs(height_error(motion, "any")) > 0.03
    assert abs(height_error(motion, None)) < 0.015


@pytest.mark.parametrize("source", ["wrench", "kinematics"])
@pytest.mark.parametrize(
    "options",
    [{"slope": 0.052}, {"slope": -0.052}, {"slope": 0.052} | TROT, {"stair": 0.06}, {"stair": -0.15}],
    ids=["ramp up", "ramp down", "ramp at a trot", "low stairs", "downstairs"],
)
def test_stairs_and_a_ramp_of_three_degrees_are_kept(options, source):
    motion = Uneven(14.0, 200.0, **options)
    assert abs(height_error(motion, "auto", source, give=0.0)) < 0.03
    assert abs(np.diff(motion.base(np.array([0.0, 14.0]))[0][:, 2])) > 0.15


def test_a_ramp_is_kept_at_a_run_where_no_two_feet_are_down_together():
    class Uphill(Uneven, Sprint):
        pass

    motion = Uphill(7.0, 200.0, speed=1.0, period=0.7, duty=0.3, slope=0.052)
    assert abs(height_error(motion, "auto", give=0.0)) < 0.04


@pytest.mark.parametrize("bias", [0.2, -0.2])
def test_a_sprint_is_no_flight_of_stairs_though_the_tilt_is_a_degree_off(bias):
    run = Sprint(10.0, 200.0, speed=4.0).sample().noisy(0.003, 0.03, accel_bias=np.array([bias, 0.0, 0.0]))
    heights = {kind: run.estimate({"ground": kind})["position"][:, 2] for kind in ("any", "auto")}
    drift = {kind: np.diff((z - run.position[:, 2])[[200, -1]]).item() for kind, z in heights.items()}
    assert abs(drift["any"]) > 0.5
    assert abs(drift["auto"]) < 0.2


@pytest.mark.parametrize(
    ("kind", "speed", "end"), [("auto", -0.06, -0.11), ("auto", 0.06, 0.6), ("any", -0.06, -0.6)]
)
def test_a_robot_on_its_knees_may_climb_but_does_not_sink_through_the_floor(kind, speed, end):
    ground, height = Ground(kind, 2), 0.0
    ground.climb_rate(height, False)
    for _ in range(1000):
        height += 0.01 * (speed + ground.lying_rate(height))
    assert height == pytest.approx(end, abs=0.01)
