"""One step of the library, kinematics included, against GTSAM's invariant EKF, which is C++. Needs gtsam 4.3.

python benchmarks/core.py
"""

import argparse
from collections.abc import Callable
from time import process_time

import gtsam
import numpy as np
import pinocchio
from robot import recording

from tilt_estimator_ros import Estimator
from tilt_estimator_ros.model.urdf import parse_urdf
from tilt_estimator_ros.model.vectors import GRAVITY
from tilt_estimator_ros.sim.recording import Recording
from tilt_estimator_ros.version import version

WARM_UP_S, BLOCK = 5.0, 200
Step = Callable[[int], tuple[object, object, object]]
"""From a sample's index to a position, an orientation and a velocity."""


def ours(walk: Recording, source: str, with_poses: bool = False) -> Step:
    """The public `step`, given rows of arrays. The poses are the base's, at 10 Hz and 0.1 s late."""
    estimator = Estimator(walk.urdf, walk.parameters.updated({"contact.source": source}))
    order = [walk.joint_names.index(name) for name in estimator.joint_names]
    unknown = [None] * len(walk.time)
    times, gyros, accels = walk.time.tolist(), list(walk.gyro), list(walk.accel)
    joints = list(walk.joints.take(order, axis=1))
    wrenches = list(walk.wrenches) if source == "wrench" else [(None, None)] * len(times)
    efforts = list(walk.efforts.take(order, axis=1)) if source == "effort" else unknown
    every = round(0.1 / times[1])

    def step(i: int) -> tuple[object, object, object]:
        if with_poses and i > every and not i % every:
            estimator.add_pose(times[i - every], walk.position[i - every], walk.orientation_xyzw[i - every])
        estimate = estimator.step(times[i], gyros[i], accels[i], joints[i], wrenches[i], efforts=efforts[i])
        return estimate.position, estimate.orientation_xyzw, estimate.linear_velocity

    return step


def invariant_ekf(walk: Recording, legs_only: bool) -> Step:
    """It is told which feet are down. With `legs_only`, its model lacks the joints that it does not need."""
    parameters, urdf = walk.parameters, parse_urdf(walk.urdf)
    links = [parameters["imu.frame"], *(parameters[f"{foot}.sole_frame"] for foot in parameters["feet"])]
    needed = set().union(*(urdf.movable_between(links[0], link) for link in links[1:]))
    needed |= set() if legs_only else set(walk.joint_names)
    whole = urdf.pinocchio_model()
    locked = [index for index, name in enumerate(whole.names) if index and name not in needed]
    model = pinocchio.buildReducedModel(whole, locked, pinocchio.neutral(whole))
    data, (imu, *soles) = model.createData(), map(model.getFrameId, links)
    joints = list(walk.joints.take([walk.joint_names.index(name) for name in model.names[1:]], axis=1))
    gyros, accels, period = list(walk.gyro), list(walk.accel), float(walk.time[1])
    down = (walk.wrenches[:, :, 2] > 0.1 * GRAVITY * sum(urdf.masses.values())).tolist()

    settings = gtsam.LeggedEstimatorParams()
    settings.preintegrationParams = noises = gtsam.PreintegrationParams.MakeSharedU(GRAVITY)
    noises.setGyroscopeCovariance(np.eye(3) * 1e-3**2)
    noises.setAccelerometerCovariance(np.eye(3) * 0.02**2)
    noises.setIntegrationCovariance(np.eye(3) * 1e-4**2)
    settings.contactCovariance = np.eye(3) * 0.01**2
    settings.body_P_imu = gtsam.Pose3()
    settings.useFullContactInitialization = False  # With it, a biped's filter never starts.
    feet = list(parameters["feet"])
    covariance = np.diag([1e-3] * 9 + [1.0] * 3 * len(feet))
    ekf = gtsam.LeggedInvariantEKF(gtsam.NavState(), np.zeros((3, len(feet))), covariance, settings, feet)
    contacts = [gtsam.ContactMeasurement() for _ in feet]
    for foot, contact in enumerate(contacts):
        contact.foot = foot

    def step(i: int) -> tuple[object, object, object]:
        ekf.predict(gyros[i], accels[i], period)
        pinocchio.forwardKinematics(model, data, joints[i])
        origin, active = pinocchio.updateFramePlacement(model, data, imu), []
        for foot, contact in enumerate(contacts):
            if down[i][foot]:
                contact.bodyPoint = origin.actInv(
                    pinocchio.updateFramePlacement(model, data, soles[foot])
                ).translation
                contact.touchdown = not (i and down[i - 1][foot])
                active.append(contact)
        ekf.processContacts(active)
        state = ekf.estimate()
        return state.x(0), state.rotation(), state.x(1)

    return step


def main() -> None:
    """Time them in turns, block by block, so that a change in the machine's speed meets all alike."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20.0, help="of walking that is timed (default: 20)")
    parser.add_argument("--rate", type=float, default=1000.0, help="of the samples, in Hz (default: 1000)")
    args = parser.parse_args()
    walk = recording(WARM_UP_S + args.seconds, args.rate)
    steps = {
        "GTSAM's LeggedInvariantEKF, with Pinocchio on the whole robot": invariant_ekf(walk, False),
        "The same, on a model reduced to the legs and the waist": invariant_ekf(walk, True),
    }
    steps |= {
        f"contact.source: {source}": ours(walk, source) for source in ("wrench", "effort", "kinematics")
    }
    steps |= {f"{source}, with poses": ours(walk, source, True) for source in ("wrench", "effort")}
    times = np.zeros((len(walk.time) // BLOCK, len(steps)))
    places = np.zeros((*times.shape, 3))
    random, functions = np.random.default_rng(0), list(steps.values())
    for block in range(len(times)):
        for column in random.permutation(len(steps)):  # Each warms the caches for one that is like it.
            step, start = functions[column], process_time()
            for i in range(block * BLOCK, (block + 1) * BLOCK):
                position, _, _ = step(i)
            times[block, column], places[block, column] = (process_time() - start) / BLOCK, position

    costs = times[round(WARM_UP_S * args.rate / BLOCK) :].mean(axis=0)
    print(f"tilt_estimator_ros {version()}\n")
    print("| | CPU a step | Ratio | To the reduced model | Distance walked |\n|---|---|---|---|---|")
    for name, cost, distance in zip(
        steps, costs, np.linalg.norm(places[-1] - places[0], axis=1), strict=True
    ):
        print(
            f"| {name} | {cost * 1e6:.1f} µs | {cost / costs[0]:.2f} | {cost / costs[1]:.2f} | {distance:.2f} m |"
        )
    print(f"| The truth | | | | {np.linalg.norm(walk.position[-1] - walk.position[0]):.2f} m |")
    print(
        f"\nPoses add {costs[5] / costs[2] - 1:.1%} with wrench, and {costs[6] / costs[3] - 1:.1%} with effort."
    )


if __name__ == "__main__":
    main()
