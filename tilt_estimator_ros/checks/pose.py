"""Whether a recording's poses are those of `pose.frame`, at their stamps. Only `check` runs this.

It compares motions over a fraction of a second, each in the link's own axes. The source's frame and both drifts then
drop out, and the few motions that span a jump or an outlier are trimmed away.
"""

from collections import Counter
from typing import Any

import numpy as np
import pinocchio
from scipy.optimize import least_squares, minimize_scalar
from scipy.spatial.transform import Rotation, Slerp

from ..core.pose.tracker import SPACING_S, UNTIMELY
from ..core.snapshot import Snapshot
from ..inputs.pose import PoseStream
from ..inputs.problems import Problem, Problems, numbers
from ..inputs.timing import SECOND
from ..model.chain import Chain, Place, offset
from ..model.kinematics import Kinematics
from ..settings.parameters import Parameters

KEPT_S, SAMPLE_S, SPAN_S, WIDEST_LAG_S = 120.0, 0.009, 0.4, 2.0
LEAST_MOTIONS, LEAST_LAG_S = 30, 0.015
FLOORS = np.array([0.005, 0.002])
"""Misfits below these, in m and rad, tell nothing."""
BY_NAME, BY_FIT = 1.1, 1.3
"""How many times smaller the misfit must get for another link or time to be named, and for an offset to be fitted."""

Poses = tuple[np.ndarray, Rotation]


class PoseCheck:
    """Keeps the first two minutes of the estimate, and of the stream's poses."""

    def __init__(self, parameters: Parameters, kinematics: Kinematics, stream: PoseStream) -> None:
        self._parameters, self._kinematics, self._stream = parameters, kinematics, stream
        self._poses: list[tuple[float, ...]] = []
        self._rows: list[tuple[float, ...]] = []
        self._faults: Counter[str] = Counter()
        stream.heard = []

    def add(self, stamp_ns: int, snapshot: Snapshot) -> None:
        """Take an estimate, and the poses that have come."""
        time, rows, poses, heard = stamp_ns / SECOND, self._rows, self._poses, self._stream.heard or []
        self._faults[snapshot.pose_fault] += 1
        if len(rows) < KEPT_S / SAMPLE_S and (not rows or time > rows[-1][0] + SAMPLE_S):
            rows.append(
                (time, *snapshot.imu_position, *snapshot.imu_orientation_xyzw, *snapshot.posture.joints)
            )
        for stamp, came, fix in heard:
            if len(poses) < KEPT_S / SPACING_S and (
                not poses or abs(stamp / SECOND - poses[-1][0]) >= SPACING_S
            ):
                late = (came - stamp - self._stream.imu_delay) / SECOND
                poses.append((stamp / SECOND, *fix.place, *fix.turn, late))
        heard.clear()

    def conclude(self, reports: Problems) -> None:
        """Note what is wrong."""
        topic, lag, cure = self._stream.topic, 0.0, ""
        if len(self._poses) > LEAST_MOTIONS and len(self._rows) > LEAST_MOTIONS:
            motions = _Motions(
                self._kinematics, self._parameters, np.array(self._rows), np.array(self._poses)
            )
            lag, cure = motions.diagnose()
        fault, count = max(self._faults.items(), key=lambda each: each[1], default=("", 0))
        if fault == UNTIMELY and not lag and self._poses:
            lag = float(np.median([pose[-1] for pose in self._poses]))
        if lag:
            text = f"{topic}: its stamps are {abs(lag):.3f} s {'behind' if lag > 0 else 'ahead of'} the IMU's clock"
            line = f"pose.time_offset: {self._parameters['pose.time_offset'] + lag:.3f}"
            reports.note("pose.topic clock", Problem("error", text, line))
        if cure:
            text = f"{topic}: its poses do not move as pose.frame does, but as the frame below"
            reports.note("pose.topic link", Problem("error", text, cure))
        if lag or cure:
            reports.withdraw("pose.topic fault")
        elif fault and 2 * count > self._faults.total():
            reports.note("pose.topic help", Problem("error", f"{topic}: most of the time, {fault}"))


class _Motions:
    """The source's motions, to be held against those of any link at any lag."""

    def __init__(
        self, kinematics: Kinematics, parameters: Parameters, rows: np.ndarray, poses: np.ndarray
    ) -> None:
        self._kinematics, self._parameters, self._rows = kinematics, parameters, rows
        self._times, self._delay = poses[:, 0], float(np.median(poses[:, -1]))
        self._apart = max(1, round(SPAN_S / np.median(np.abs(np.diff(self._times)))))
        self._moves, turns = self._between((poses[:, 1:4], Rotation.from_quat(poses[:, 4:8])))
        self._turns = turns.as_rotvec()
        self._imu = Slerp(rows[:, 0], Rotation.from_quat(rows[:, 4:8]))

    def diagnose(self) -> tuple[float, str]:
        """What to add to the stamps, and the lines that name the right frame: 0 and "" for what seems right."""
        parameters = self._parameters
        name = parameters["pose.frame"] or self._kinematics.base_link
        given = name, offset(parameters["pose.xyz"], parameters["pose.rpy"])
        lag = self._lag(given)
        if (used := self._covered(lag)).sum() < LEAST_MOTIONS:
            return 0.0, ""
        # Of links that lie alike, the one nearest the end of the URDF is most likely a sensor's.
        links = [(link, pinocchio.SE3.Identity()) for link in reversed(self._kinematics.urdf.masses)]
        poses = self._placed([given, *links], self._times + lag)
        misfits = [self._misfit(each, used) for each in poses]
        best = int(np.argmin(misfits))
        if misfits[0] < BY_NAME * misfits[best]:
            best = 0
        place, misfit = [given, *links][best], misfits[best]
        cure = {"pose.frame": place[0]} if best else {}
        if best:
            cure |= {each: "[0.0, 0.0, 0.0]" for each in ("pose.xyz", "pose.rpy") if any(parameters[each])}
        shift, fitted = self._fit(poses[0], used)
        if BY_FIT * fitted < misfit:
            place, misfit = (name, given[1] * shift), fitted
            xyz, rpy = place[1].translation, pinocchio.rpy.matrixToRpy(place[1].rotation)
            cure = {
                "pose.rpy": numbers(tuple(rpy.tolist())),
                "pose.xyz": numbers(tuple(xyz.round(2).tolist())),
            }

        if misfit > 0.5 * _spread((np.array([self._moves, self._turns])[:, used] ** 2).sum(axis=2)):
            return 0.0, ""  # No link moves like that.

        def at(lag: float) -> float:
            return self._misfit(self._placed([place], self._times + lag)[0], used)

        finer = minimize_scalar(
            at, bounds=(lag - 0.03, lag + 0.03), method="bounded", options={"xatol": 5e-4}
        )
        late = abs(finer.x) > LEAST_LAG_S and BY_NAME * finer.fun < at(0.0)
        return float(finer.x) if late else 0.0, " and ".join(f"{key}: {value}" for key, value in cure.items())

    def _lag(self, place: Place) -> float:
        """By the motions' sizes, which are the same however the link is turned. 0 unless one lag stands out."""
        times = self._rows[:, 0]
        places, turns = self._placed([place], times)[0]
        turned, sizes = Slerp(times, turns), np.linalg.norm([self._moves, self._turns], axis=2)

        def misfit(lag: float) -> float:
            if (used := self._covered(lag)).sum() < LEAST_MOTIONS:
                return np.inf
            at = (self._times + lag).clip(times[0], times[-1])
            moves, turns = self._between((_interpolated(at, times, places), turned(at)))
            errors = np.array([np.linalg.norm(moves, axis=1), turns.magnitude()]) - sizes
            return _spread(errors[:, used] ** 2) / _spread(sizes[:, used] ** 2)

        lags = (self._delay if abs(self._delay) > 0.5 * WIDEST_LAG_S else 0.0) + np.arange(
            -WIDEST_LAG_S, WIDEST_LAG_S, 0.02
        )
        misfits = np.array([misfit(lag) for lag in lags])
        return float(lags[misfits.argmin()]) if BY_FIT * misfits.min() < np.median(misfits) else 0.0

    def _fit(self, poses: Poses, used: np.ndarray) -> tuple[Any, float]:
        """The offset from a link that fits best, and its misfit. What the motions do not show of it stays 0."""
        (places, turns), (moves, steps) = poses, self._between(poses)
        ours = np.vstack([moves[used], steps.as_rotvec()[used]])
        theirs = np.vstack([self._moves[used], self._turns[used]])
        alike = np.abs(np.linalg.norm(ours, axis=1) - np.linalg.norm(theirs, axis=1))
        start = Rotation.align_vectors(ours, theirs, 1.0 / (1.0 + (alike / 0.02) ** 2))[0]

        def shifted(x: np.ndarray) -> Poses:
            return places + turns.apply(x[:3]), turns * start * Rotation.from_rotvec(x[3:])

        def residuals(x: np.ndarray) -> np.ndarray:
            return np.append(self._errors(shifted(x), used) / (3.0 * FLOORS[:, None, None]), x[:3] / 0.1)

        x = least_squares(residuals, np.zeros(6), loss="cauchy", max_nfev=20).x
        shift = pinocchio.SE3((start * Rotation.from_rotvec(x[3:])).as_matrix(), x[:3])
        return shift, self._misfit(shifted(x), used)

    def _placed(self, places: list[Place], times: np.ndarray) -> list[Poses]:
        """In the odometry frame."""
        kinematics, parameters, rows = self._kinematics, self._parameters, self._rows
        imu = kinematics.imu_link, offset(parameters["imu.xyz"], parameters["imu.rpy"])
        chain, times = (
            Chain(kinematics.urdf, kinematics.joint_names, imu, places),
            times.clip(*rows[[0, -1], 0]),
        )
        values, turns = _interpolated(times, rows[:, 0], rows), self._imu(times)
        frames = [
            [each.place + each.turn for each in chain.frames(joints)] for joints in values[:, 8:].tolist()
        ]
        return [
            (values[:, 1:4] + turns.apply(each[:, :3]), turns * Rotation.from_quat(each[:, 3:]))
            for each in np.array(frames).swapaxes(0, 1)
        ]

    def _covered(self, lag: float) -> np.ndarray:
        """The motions that lie within the estimate, and span no silence."""
        starts, ends = self._times[: -self._apart] + lag, self._times[self._apart :] + lag
        brief = np.abs(ends - starts) < 2.0 * np.median(ends - starts)
        return brief & (starts > self._rows[0, 0] + 1.0) & (ends < self._rows[-1, 0])

    def _between(self, poses: Poses) -> Poses:
        (places, turns), n = poses, self._apart
        back = turns[:-n].inv()
        return back.apply(places[n:] - places[:-n]), back * turns[n:]

    def _errors(self, poses: Poses, used: np.ndarray) -> np.ndarray:
        moves, turns = self._between(poses)
        return np.array([moves - self._moves, turns.as_rotvec() - self._turns])[:, used]

    def _misfit(self, poses: Poses, used: np.ndarray) -> float:
        return _spread((self._errors(poses, used) ** 2).sum(axis=2))


def _interpolated(at: np.ndarray, times: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(at, times, column) for column in rows.T])


def _spread(squares: np.ndarray) -> float:
    """The geometric mean of two rows' RMS, each without its largest tenth."""
    kept = np.sort(squares)[:, : round(0.9 * squares.shape[1])]
    return float((kept.mean(axis=1) + FLOORS**2).prod() ** 0.25)
