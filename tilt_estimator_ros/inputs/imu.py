"""The IMU, whose stamps are the estimator's clock. Only sane samples, in order, get past here."""

from collections import deque
from itertools import pairwise
from typing import Any, Final

from ..core.arguments import LARGEST_ACCEL, LARGEST_GYRO
from ..core.tuning import LONGEST_STEP_S
from ..model.vectors import Vector, dot, norm, scale, sub
from ..settings.parameters import Parameters
from . import cdr
from .problems import Problems
from .stream import Stream
from .timing import LOOP, SECOND, Beat

LEAST_STEP: Final = 1000
LONGEST_STEP: Final = round(LONGEST_STEP_S * SECOND)
LOOP_SAMPLES: Final = 5
LATEST: Final = (2**31 - 10**6) * SECOND
"""A ROS stamp cannot go much further."""
FROZEN: Final = SECOND // 10
GAP: Final = SECOND // 20
TURNS: Final = 4
"""A topic on which gyro and accelerometer have been zero in turn this often carries two streams."""
LONGEST_TURN: Final = 32


class _Reading:
    """The stamp, when it came, the gyro and the accelerometer."""

    def __init__(self, stamp: int, received: int, gyro: Vector, accel: Vector) -> None:
        self.stamp, self.received, self.gyro, self.accel = stamp, received, gyro, accel


class ImuListener:
    """What takes the IMU's samples. Through a Protocol, compiled code would have to box their numbers."""

    def on_imu(self, stamp: int, received: int, gyro: Vector, accel: Vector) -> None:
        """Times are in ns."""

    def on_loop(self) -> None:
        """The stamps have started again."""

    def on_break(self) -> None:
        """Samples were lost or false, though their stamps do not show it."""


class ImuStream(Stream):
    """An Imu topic. A stamp far from the last is held until the next ones show whether the clock really moved."""

    def __init__(
        self,
        parameters: Parameters,
        problems: Problems,
        listener: ImuListener,
        parameter: str = "imu.topic",
        message_type: str = "sensor_msgs/msg/Imu",
    ) -> None:
        super().__init__(parameters, parameter, message_type, True, problems)
        self._gyro_scale: float = parameters["imu.gyro_scale"]
        self._accel_scale: float = parameters["imu.accel_scale"]
        self._listener = listener
        self._reader = cdr.StampedReader(cdr.IMU)
        self._beat = Beat(self._on_beat) if self._by_arrival else None
        self._offered = self._turns = self._turned = 0
        self._gyros_turn = False
        self.gaps = self.longest_gap = 0
        self._last: _Reading | None = None
        self._held: list[_Reading] = []
        self._spikes: list[_Reading] = []
        self._late = self._repeats = self._changed = 0
        self._accels: deque[float] = deque(maxlen=16)
        """The sums of the last readings that differed."""

    def flush(self) -> None:
        """No more samples will come, so use one that was held after a short gap."""
        if self._beat:
            self._beat.flush()
        if self._held and self._last and 0 < self._held[0].stamp - self.stamp <= LONGEST_STEP:
            self._release()

    def start_again(self) -> None:
        """The next stamps do not follow on from the last."""
        self._last = None
        self._listener.on_loop()

    def _take(self, data: bytes, received_ns: int) -> None:
        stamp, _, values = self._reader.read(data)
        if self._beat:
            self._beat.add(received_ns, values)
        else:
            self._offer(stamp, received_ns, values)

    def _on_beat(self, time: int, value: Any) -> None:
        self._offer(time, time, value)

    def _offer(self, stamp: int, received: int, value: Any) -> None:
        gx, gy, gz, ax, ay, az = value
        gyro, accel = scale(self._gyro_scale, (gx, gy, gz)), scale(self._accel_scale, (ax, ay, az))
        if not (norm(gyro) < LARGEST_GYRO and norm(accel) < LARGEST_ACCEL):
            self._refuse(gyro, accel)
            return
        if self._is_half(gyro, accel):
            why = "in which the gyro and the accelerometer are zero in turn: the driver sends them as two streams."
            self.drop(
                "halves", f"{why} Have it unite them, as RealSense's unite_imu_method does", severity="error"
            )
            return
        if stamp == self._offered:
            self._shared_stamps += 1
        self._offered = stamp
        sample, step = _Reading(stamp, received, gyro, accel), stamp - self.stamp
        if self._last and LEAST_STEP <= step <= SECOND // 50 + 3.0 * self.period:
            if self._held:
                self._abandon()
            self._accept(sample)
        elif self._last and -LOOP < step < LEAST_STEP:
            self._late += 1
            self.drop("late", "that came out of order, or repeat a stamp")
        else:
            self._hold(sample, step)

    def _is_half(self, gyro: Vector, accel: Vector) -> bool:
        """Whether messages with a gyro alone and with an accelerometer alone have been taking turns."""
        gyros_turn = dot(accel, accel) == 0.0
        if not gyros_turn and dot(gyro, gyro) != 0.0:
            self._turns = 0
        elif gyros_turn != self._gyros_turn:
            self._turns += 1
        elif self._turns and self.count - self._turned > LONGEST_TURN:
            self._turns = 0
        if gyros_turn != self._gyros_turn:
            self._gyros_turn, self._turned = gyros_turn, self.count
        return self._turns >= TURNS

    def _refuse(self, gyro: Vector, accel: Vector) -> None:
        if norm(gyro) < 40.0 * LARGEST_GYRO and norm(accel) < LARGEST_ACCEL:
            why = f"with a rate above {LARGEST_GYRO:g} rad/s: a glitch, or the gyro is in degrees"
            self.drop("range", why, f"imu.gyro_scale: {0.0174533 * self._gyro_scale:.6g} if it is")
        else:
            self.drop("values", "with a value that is not finite, or beyond any IMU's range")

    def _hold(self, sample: _Reading, step: int) -> None:
        held = self._held
        if abs(sample.stamp) >= LATEST:
            self.drop("wild", "whose stamps are far from their neighbours'")
            return
        if held and sample.stamp == held[-1].stamp:
            stuck = not self._last and self.count > 10
            why = f"whose stamps are all {sample.stamp / SECOND:g}" if stuck else "that repeat a stamp"
            self.drop("stamps", why, "time_source: receive" if stuck else "", "error" if stuck else "warning")
            return
        if held and not LEAST_STEP <= sample.stamp - held[-1].stamp <= 2 * SECOND:
            self._abandon()
        self._held.append(sample)
        if len(self._held) >= (LOOP_SAMPLES if self._last and step < 0 else 2):
            self._release()

    def _abandon(self) -> None:
        for _ in self._held:
            self.drop("wild", "whose stamps are far from their neighbours'")
        self._held = []

    def _release(self) -> None:
        held, self._held = self._held, []
        step = held[0].stamp - self.stamp
        if self._last and step < 0:
            self.note("loop", f"its stamps went back by {-step / SECOND:.3f} s, so the estimate starts again")
            self.start_again()
        elif self._last and step > LONGEST_STEP:
            kept = "the heading and position are kept, and the tilt converges again"
            self.note("jump", f"its stamps jumped ahead by {step / SECOND:.3f} s; {kept}")
        elif self._last and step > GAP and step > 3.0 * self.period > 0.0:
            self.gaps, self.longest_gap = self.gaps + 1, max(self.longest_gap, step)
            text = f"gaps in its stamps: {self.gaps}, the longest {self.longest_gap / 1e6:.0f} ms"
            self.note("gaps", f"{text}; check the driver and the load on its computer")
        self._problems.passed(f"{self.parameter} stamps")
        for sample in held:
            self._accept(sample)

    def _accept(self, sample: _Reading) -> None:
        stamp, received, gyro, accel = sample.stamp, sample.received, sample.gyro, sample.accel
        last = self._last
        if (
            last
            and (norm(sub(gyro, last.gyro)) > 3.0 or norm(sub(accel, last.accel)) > 100.0)
            and self._is_spike(sample, last)
        ):
            self.drop("spike", "with a spike in them")
            return
        if last and accel == last.accel and gyro == last.gyro:
            self._repeats += 1
            if self._repeats > 10 and stamp - self._changed > FROZEN and self._was_noisy():
                self._late += 1
                self.drop("frozen", "that repeat one reading exactly: the sensor is frozen", severity="error")
                return
        else:
            self._repeats, self._changed = 0, stamp
            self._accels.append(accel[0] + accel[1] + accel[2])
        if self._late:
            self._problems.passed(f"{self.parameter} frozen")
            if self._late * self.period > GAP:
                self._listener.on_break()
            self._late = 0
        if self._spikes:
            self._spikes = []
        self._last = sample
        self._mark(stamp, received)
        self._listener.on_imu(stamp, received, gyro, accel)

    def _is_spike(self, sample: _Reading, last: _Reading) -> bool:
        """Whether a sample leaps from the last by enough to do harm, with no neighbour to bear it out."""
        period = self.period / SECOND

        def leaps(other: _Reading) -> bool:
            turn, push = norm(sub(sample.gyro, other.gyro)), norm(sub(sample.accel, other.accel))
            span = abs(sample.stamp - other.stamp) / SECOND
            # An impact jolts both sensors: a push on a lever as short as 5 cm also turns the body.
            spun = turn > 3.0 + (100.0 + push / 0.05) * span and turn * period > 0.005
            return spun or (push > 100.0 and push * period > 0.7)

        if not leaps(last) or len(self._spikes) >= 3 or not all(map(leaps, self._spikes)):
            return False
        self._spikes.append(sample)
        return True

    def _was_noisy(self) -> bool:
        """A simulation without noise may truly repeat itself. A sensor that was noisy until now cannot."""
        changes = [after - before for before, after in pairwise(self._accels)]
        return sum(first * second < -1e-9 for first, second in pairwise(changes)) >= 5
