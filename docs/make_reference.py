"""Writes reference.md from the code's own definitions: `python docs/make_reference.py`."""

from pathlib import Path

from tilt_estimator_ros import Estimator, load_parameters, read_urdf
from tilt_estimator_ros.outputs.channels import channels
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.settings.definitions import DEFINITIONS, Definition

PATH = Path(__file__).with_name("reference.md")
TYPES = {"bool": "bool", "number": "double", "text": "string", "vector": "double[3]", "names": "string[]"}
PAGE = """# Reference

<!-- Made by make_reference.py from the code's definitions. Edit those, then run it. -->

## Parameters

One ROS 2 parameter file serves the node, the offline commands and the library. `<foot>` stands for each name in
`feet`. An unknown name or a value out of range is refused by name. Values that name no frames at all are laid
over the preset `hrp2`. A relative `urdf` is looked for beside the parameter file first.

| Name | Type | Default | Range | Meaning |
|---|---|---|---|---|
{parameters}

The node also takes `robot_description` (the URDF's text), `use_sim_time`, and ROS's `qos_overrides.*`.

## Inputs

| Parameter | Default topic | Type |
|---|---|---|
{inputs}

[Inputs](inputs.md) covers the makers' messages and other feet.

Subscriptions are best effort, which suits publishers of either reliability. To change one:
`qos_overrides./imu.subscription.reliability: reliable`. A message's `frame_id` is ignored: the configured frames
decide, and that of `pose.topic` only names its frame. `robot_description` is read once, when no URDF is given
otherwise, and never goes through xacro.

## Outputs

Each carries the stamp of the IMU sample that produced it. They are reliable, and are computed only while they have
a subscriber. Frames follow REP-103 and REP-105, and quaternions are x, y, z, w. `frame_prefix` goes before every
frame that is published. `~/markers` are also sent while no samples come, and expire after 1 s.

| Topic | Type | Content |
|---|---|---|
{outputs}

The IMU frame is `imu.frame` with its offset, and messages in it carry that link's name. With a non-zero `imu.rpy`
they carry `<link>_tilt_imu`, and the node publishes that frame on `/tf_static`.

The origin of `odom_frame` is on the ground under the base at the first sample. Its x is the base's heading then,
until a planner gives a yaw. Orientation covariances are about the axes of `odom_frame`.

| Name | Type | Content |
|---|---|---|
| `~/status` | `std_msgs/String`, latched | `converging`, `good` or `degraded`: at each change, and once a second |
| `/diagnostics` | `diagnostic_msgs/DiagnosticArray` | Cause, contacts, biases, each input's health, set-up findings |
| `joint_states` | `sensor_msgs/JointState` | Only with `state.topic`: the positions of `state.joints` |
| `~/reset` | `std_srvs/Trigger` service | Starts again at the next sample, from a new origin |

| Status | Diagnostic level | Means |
|---|---|---|
| `converging` | WARN | The covariance is large, as for a second after a start, a reset or a gap |
| `good` | OK | The inputs agree, and the error is known to be small: standing, running, jumping or lying |
| `degraded` | ERROR | Hanging, carried, a long fall, rejected contacts, a stale input, a bias at its limit, a misfit |

The status leaves `good` at once, and returns after 0.5 s with no cause. [Method](method.md#the-status) has the limits.

A controller should also watch the stamps: a node that has died cannot say so.
"""


def spelt(value: object) -> str:
    """A value as a parameter file has it."""
    if isinstance(value, tuple):
        return "[" + ", ".join(map(spelt, value)) + "]"
    return str(value).lower() if isinstance(value, bool) else str(value) or "''"


def parameter_row(each: Definition) -> str:
    """One line of the table."""
    limits = (
        f"{each.bounds[0]:g} to {each.bounds[1]:g}"
        if each.bounds
        else ", ".join(f"`{x}`" for x in each.choices)
    )
    meaning = each.description + " Can change while running." * each.live
    return f"| `{each.name}` | {TYPES[each.kind]} | `{spelt(each.default)}` | {limits} | {meaning} |"


def page() -> str:
    """The whole text."""
    parameters = load_parameters(overrides={"anchor.mode": "desired_force", "pose.topic": "none"})
    urdf = read_urdf(parameters["urdf"])
    streams = Pipeline(urdf, parameters, lambda stamp, estimate: None, print).streams
    inputs = [f"| `{each.parameter}` | `{each.topic}` | `{each.message_type}` |" for each in streams]
    inputs = [row.replace("`none`", "") for row in inputs]
    outputs = channels(parameters, Estimator(urdf, parameters))
    return PAGE.format(
        parameters="\n".join(map(parameter_row, DEFINITIONS)),
        inputs="\n".join(row.replace("left_foot", "<foot>") for row in inputs if "right_foot" not in row),
        outputs="\n".join(
            f"| `{each.topic}` | `{each.message_type}` | {each.description} |" for each in outputs
        ),
    ).replace("/msg/", "/")


if __name__ == "__main__":
    PATH.write_text(page())
