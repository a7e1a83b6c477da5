"""`~/status` and `/diagnostics`."""

from math import degrees
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from ..core.estimate import Status
from ..inputs.stream import SECOND, Queued, Stream
from ..outputs.cdr import Template
from ..pipeline import Pipeline
from .feeder import Feeder

OK, WARN, ERROR = 0, 1, 2
LEVELS = {Status.GOOD: OK, Status.CONVERGING: WARN, Status.DEGRADED: ERROR}
PERIOD_S, LEAST_PERIOD_S = 1.0, 0.1
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Row = tuple[int, str, str, dict[str, object]]
"""The level, the name, the message and the values."""


class Diagnostics:
    """Publishes the status at each change, and everything once a second."""

    def __init__(self, node: Any, feet: tuple[str, ...]) -> None:
        self._name, self._feet = node.get_fully_qualified_name().lstrip("/"), feet
        self._words = node.create_publisher(String, "~/status", LATCHED)
        self._details = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.status: Status | None = None
        self._reported: Status | None = None
        self._reported_at = monotonic()
        self._counts: dict[str, tuple[int, float]] = {}

    def announce(self, status: Status) -> None:
        """Publish the status."""
        self.status = status
        self._words.publish(String(data=status.value))

    def due(self) -> bool:
        """Whether it is time to `report`."""
        return monotonic() - self._reported_at > (
            PERIOD_S if self._reported is self.status else LEAST_PERIOD_S
        )

    def report(self, stamp_ns: int, reason: str, pipeline: Pipeline | None, feeder: Feeder | None) -> None:
        """Publish the details."""
        now, status = monotonic(), self.status or Status.DEGRADED
        self.announce(status)
        values: dict[str, object] = {"status": status.value}
        message = status.value if reason == status.value else f"{status.value}: {reason}"
        rows: list[Row] = [(LEVELS[status], "estimate", message, values)]
        if pipeline and feeder:
            lost = "unknown" if feeder.lost is None else feeder.lost
            values |= self._state(pipeline) | {"late samples": feeder.late, "lost samples": lost}
            rows += [self._input(stream, now) for stream in pipeline.streams]
            rows.append(_findings(pipeline))
        self._reported, self._reported_at = status, now
        if self._details.get_subscription_count():
            self._details.publish(self._encoded(stamp_ns, rows))

    def _state(self, pipeline: Pipeline) -> dict[str, object]:
        if pipeline.snapshot is None:
            return {}
        estimate = pipeline.snapshot.estimate()
        feet = zip(self._feet, estimate.contacts, estimate.loads, strict=True)
        return {
            "tilt sigma (deg)": f"{degrees(estimate.tilt_sigma):.3f}",
            "gyro bias (rad/s)": " ".join(f"{value:.5f}" for value in estimate.gyro_bias),
            "accel bias (m/s^2)": " ".join(f"{value:.4f}" for value in estimate.accel_bias),
        } | {f"contact {foot}": f"{'down' if down else 'up'}, {load:.0f} N" for foot, down, load in feet}

    def _input(self, stream: Stream, now: float) -> Row:
        before, heard = self._counts.get(stream.parameter, (0, now))
        heard = now if stream.count > before else heard
        self._counts[stream.parameter] = stream.count, heard
        hertz = (stream.count - before) / (now - self._reported_at)
        # A stream in use is as old as its last message is beside the IMU's; a silent one, as its silence.
        age = max(
            now - heard, stream.age / SECOND if isinstance(stream, Queued) and stream.count > before else 0.0
        )
        stale = isinstance(stream, Queued) and stream.stale
        trouble = ERROR if stream.required else WARN
        if stream.intermittent and not stale and stream.count == before:
            level, message = OK, "lifted"
        elif not stream.count:
            level, message = (trouble, "no message has come") if stream.expected else (OK, "not in use")
        elif now - heard > PERIOD_S or stale:
            level, message = trouble, "stale"
        else:
            level, message = (trouble, stream.fault) if stream.fault else (OK, "ok")
        values = {"topic": stream.topic, "rate (Hz)": f"{hertz:.1f}", "age (s)": f"{age:.3f}"}
        values |= {"robot": stream.remark} if stream.remark else {}
        return (
            level,
            f"input {stream.topic}",
            message,
            {**values, "received": stream.count, "dropped": stream.dropped},
        )

    def _encoded(self, stamp_ns: int, rows: list[Row]) -> bytes:
        """Built as bytes, because rclpy's message classes would hold up the estimator for a millisecond."""
        template = Template().header("").fixed("I", len(rows))
        for level, name, message, values in rows:
            template.fixed("B", level).string(f"{self._name}: {name}").string(message).string(self._name)
            template.fixed("I", len(values))
            for key, value in values.items():
                template.string(key).string(str(value))
        return template.compile()(*divmod(stamp_ns, SECOND))


def _findings(pipeline: Pipeline) -> Row:
    problems = list(dict.fromkeys([*pipeline.checks.findings.values(), *pipeline.reports.recent()]))
    problems.sort(key=lambda problem: problem.severity)
    if not problems:
        return OK, "set-up and data", "ok", {}
    values: dict[str, object] = {f"{each.severity} {i + 1}": each for i, each in enumerate(problems)}
    return ERROR if problems[0].severity == "error" else WARN, "set-up and data", str(problems[0]), values
