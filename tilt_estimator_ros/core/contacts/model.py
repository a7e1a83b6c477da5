"""The contact model: from the points' heights, loads and residuals to the paper's anchor and y_v."""

from ...model.chain import Frame
from ...model.kinematics import Kinematics, Posture
from ...model.vectors import GRAVITY, ZERO, add_scaled, dot, scale
from ...settings.parameters import Parameters
from .. import tuning
from ..filter.noise import RunningVariance
from ..motion import Motion
from ..paper.anchor import Plan
from ..sample import Sample
from .candidates import Candidates
from .lift import Lift
from .loads import Loads
from .support import CARRIED, Fault, Footing, Support


class Contacts:
    """Each point counts by the load that it is expected to carry, and by how still it stands."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        self._candidates, self._lift = Candidates(kinematics.body, parameters), Lift()
        self._loads, mode = Loads(kinematics, parameters), parameters["anchor.mode"]
        self._least_load: float = parameters["contact.off_ratio"]
        self._by_cop: bool = mode == "cop"
        self._as_paper: bool = not parameters["gyro_bias.enabled"]
        planned = mode in ("fixed", "desired_force")
        self._plan = Plan(mode == "fixed", self._least_load * self._loads.weight) if planned else None
        self._anchor, self._since_survey, self._tracked, self.used = ZERO, 0.0, False, False
        self.scatter = RunningVariance(tuning.STILL**2, 1.0)
        """The variance of the residuals of the points that stand still."""
        self._blur = 0.0
        """The running mean of what the motion was expected to add to it. Clean data show that it adds less."""

    @property
    def fault(self) -> Fault | None:
        """What is wrong with the joints' torques, if they are the source."""
        return self._loads.efforts.audit.fault if self._loads.efforts else None

    def weigh(self, sample: Sample, posture: Posture | None, motion: Motion) -> Support:
        """Without a posture, nothing is down."""
        support, candidates, loads = Support(self._anchor), self._candidates, self._loads
        self._lift.follow(motion)
        if posture is None:
            for point in candidates.points:
                point.release()
            support.feet, self._tracked = [Footing(False, 0.0, ZERO, 0.0, ZERO)] * len(loads.feet), False
            return support
        frames = self._locate(posture, motion)
        candidates.share_load(frames, motion, self._lift.accel)
        loads.measure(sample, posture, motion, candidates.on_feet)
        self._expect_loads(motion)
        self._test_stillness(frames, motion)
        if self._plan:
            self._follow(self._plan, sample)
        down = (self._as_paper or not motion.carried) and self._combine(support, motion)
        self._describe(support, posture, motion, down)
        if motion.carried:
            support.trouble = CARRIED
        return support

    def _locate(self, posture: Posture, motion: Motion) -> list[Frame]:
        follows, self._tracked = self._tracked and motion.dt > 0.0, True
        self._since_survey += motion.dt
        if not follows or self._since_survey >= 2.0 * tuning.PERIOD_S:
            self._since_survey = 0.0
            self._candidates.survey(posture, motion.tilt)
            self._lift.place_com(dot(posture.com, motion.tilt), follows)
        return self._candidates.frames(posture)

    def _expect_loads(self, motion: Motion) -> None:
        """The priors: the feet's loads where those are measured. The points' places share out the rest."""
        loads, lift = self._loads, self._lift.of_imu
        left = carried = min(4.0 * lift * lift, 1.0)  # Under half a g, the robot may be falling.
        if loads.measured and motion.tilt_variance > 10.0 * tuning.LEAN**2:
            left = 0.0  # With no tilt to go by, any point could be the lowest.
        elif loads.measured and self._as_paper and loads.total:
            left = 0.0  # The paper's anchor is the feet's alone.
        for index, point in enumerate(self._candidates.points):
            if loads.measured and index < len(loads.feet):
                # The torques of a leg that flails in flight can pass for a load.
                point.load = loads.feet[index].weight / loads.weight * (1.0 if loads.sensed else carried)
                left -= point.load
            else:
                point.load *= max(left, 0.0)

    def _test_stillness(self, frames: list[Frame], motion: Motion) -> None:
        loads, acceleration = self._loads, add_scaled(self._lift.accel, -GRAVITY, motion.tilt)
        noise = tuning.STILL**2 + min(self.scatter.value, tuning.LARGEST_RESIDUAL**2)
        blur = dot(motion.velocity, motion.velocity) * tuning.LEG_ERROR**2
        blur += dot(acceleration, acceleration) * tuning.LEG_DELAY_S**2
        spread = (0.0 if loads.sensed else tuning.COP_ERROR) if loads.measured else tuning.PIVOT
        for index, point in enumerate(self._candidates.points):
            measured = loads.measured and index < len(loads.feet)
            cop = loads.feet[index].cop if measured and self._by_cop else ZERO
            point.track(frames[index], motion, cop, spread if self._by_cop else 0.0, noise)
            point.weigh(motion, noise, blur)
            if measured and self._as_paper:
                point.tail = point.probability = point.agreement = float(point.load > 0.0)
            elif measured and loads.sensed:
                # A sensor's load outweighs any residual but a gross one.
                point.tail = point.within(3.0 * tuning.OUTLIER)
            point.share = point.load * point.tail * point.tail

    def _follow(self, plan: Plan, sample: Sample) -> None:
        """The plan gives the feet's shares, but a foot that slips still counts for less."""
        feet, blind = self._candidates.feet, self._loads.sensed and not self._loads.measured
        weights = [
            foot.load if self._loads.sensed else foot.share * (foot.probability > 0.5) for foot in feet
        ]
        shares = plan.shares([0.0] * len(feet) if blind else weights, blind, sample.desired_forces)
        for index, foot in enumerate(feet):
            if self._as_paper:
                foot.tail = foot.probability = foot.agreement = float(shares[index] > 0.0)
            foot.share = shares[index] * foot.tail * foot.tail

    def _combine(self, support: Support, motion: Motion) -> bool:
        """Returns whether any point is down."""
        points, sensed = self._candidates.points, self._loads.sensed and self._loads.measured
        total, load, moving, best = 0.0, 0.0, 1.0, points[0]
        anchor, step, agreement, square, unexplained = ZERO, ZERO, 0.0, 0.0, 1.0
        for point in points:
            share = point.share
            total, load, moving = total + share, load + point.load, moving * (1.0 - point.probability)
            anchor, step = add_scaled(anchor, share, point.place), add_scaled(step, share, point.step)
            unexplained *= 1.0 - point.probability * point.within(tuning.OUTLIER)
            agreement += share * point.agreement
            square += share * dot(point.residual, point.residual)
            best = point if share > best.share else best
        lift = min(self._lift.of_imu, self._lift.of_com)
        sensed_load = self._loads.total / self._loads.weight if sensed else 0.0
        support.loaded = sensed_load > 0.0 or load > self._least_load
        support.rejected = unexplained * min(max(lift * lift, sensed_load), 1.0)
        support.residual = best.residual if support.loaded else ZERO
        down = total > 0.0 and support.loaded and (sensed or moving < 0.5)
        for point in points:
            point.share = point.share / total if total else 0.0
        if not down:
            return False
        support.anchor = self._anchor = scale(1.0 / total, anchor)
        if motion.dt:
            self.scatter.add(motion.dt * (1.0 - moving), square / (3.0 * total))
            usual = (tuning.STILL**2 + self.scatter.value + motion.variance) / 3.0 + motion.legs_variance
            support.velocity = scale(1.0 / (total * motion.dt), step)
            self._blur += (best.variance - self._blur) * motion.dt / (1.0 + motion.dt)
            support.variance = best.variance * min(4.0 * self.scatter.value / (self._blur + 1e-12), 1.0)
            support.agreement = 1.0 if self._as_paper else agreement / total
            support.weight = 1.0 if self._as_paper else support.agreement * usual / (usual + best.variance)
        return True

    def _describe(self, support: Support, posture: Posture, motion: Motion, any_down: bool) -> None:
        loads = self._loads
        support.on_feet, support.measured = self._candidates.on_feet, loads.measured
        for index, point in enumerate(self._candidates.points):
            share = point.share if any_down else 0.0
            if index < len(loads.feet):
                if not (loads.measured or loads.sensed):
                    loads.assume(index, share * self._lift.of_imu, posture, motion)
                load = loads.feet[index]
                down = load.down and (loads.sensed or (any_down and point.probability > 0.5))
                support.feet.append(footing := Footing(down, load.load, load.force, share, point.place))
                if motion.carried or (support.loaded and loads.measured and not self._plan):
                    footing.carries = point.load
                elif support.loaded:
                    footing.carries = point.share
            elif share > min(self._least_load, 1.0 / len(self._candidates.points)):  # Many may share a back.
                support.others.append((self._candidates.link(index), point.place))
        if loads.efforts and self._candidates.on_feet:
            support.trouble, support.hangs = loads.efforts.audit.trouble, loads.efforts.hangs
