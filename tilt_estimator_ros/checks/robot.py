"""What the checks need to know of a robot and its set-up."""

from collections.abc import Sequence

import numpy as np

from ..inputs.problems import listed
from ..model.kinematics import Kinematics
from ..model.vectors import GRAVITY
from ..settings.parameters import Parameters, state_topic
from . import tolerances
from .arrays import Array
from .linkage import Linkage
from .window import Window

FLAT_FOOT_JOINTS = 5
"""A leg with fewer cannot keep its foot from turning."""


class Robot:
    """Joints are given by their indices in `linkage.names`."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        self.parameters, self.urdf = parameters, kinematics.urdf
        self.feet: tuple[str, ...] = parameters["feet"]
        self.linkage, self.weight = Linkage(kinematics, parameters), kinematics.mass * GRAVITY
        self.source: str = parameters["contact.source"]
        self.sensed = self.source == "wrench" and all(parameters[f"{foot}.topic"] for foot in self.feet)
        self.weighed = self.sensed and all(parameters[f"{foot}.message"] != "Bool" for foot in self.feet)
        self.flat = all(
            parameters[f"{foot}.cop_radius"] > 0.0
            and len(self.urdf.movable_between(self.urdf.root, sole.link)) >= FLAT_FOOT_JOINTS
            for foot, sole in zip(self.feet, self.linkage.soles, strict=True)
        )
        self.gyro_bias: float = max(parameters["gyro_bias.limit"], tolerances.GYRO_BIAS)
        chains = list(dict.fromkeys(map(tuple, self.linkage.chains)))
        shared = set(chains[0]).intersection(*chains) if len(chains) > 1 else set()
        self.joints = tuple(dict.fromkeys(sum(chains, ())))
        """Those between the IMU and the feet."""
        self.legs = [leg for chain in chains if (leg := tuple(each for each in chain if each not in shared))]
        """Without the joints that they all share. Two contacts on one foot have one leg."""
        alike = len(self.legs) > 1 and len({*map(len, self.legs)}) == 1
        self.counterparts: list[tuple[int, ...]] = list(zip(*self.legs, strict=True)) if alike else []
        """The joints that have the same place in each leg."""

    def topic(self, sensor: str) -> str:
        """Where "imu" or "joints" comes from."""
        return str(state_topic(self.parameters) or self.parameters[f"{sensor}.topic"])

    def named(self, joints: Sequence[int]) -> str:
        """As in "the joints a, b"."""
        return f"the joint{'s' * (len(joints) > 1)} {listed([self.linkage.names[each] for each in joints])}"

    def window(self, rows: Array) -> Window:
        """From the recorder's rows, less the biases that are known."""
        offsets = [np.array(self.parameters[f"imu.{sensor}_offset"]) for sensor in ("gyro", "accel")]
        return Window.of(rows, len(self.feet), self.linkage.imu).unbiased(*offsets)
