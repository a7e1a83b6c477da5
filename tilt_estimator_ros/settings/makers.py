"""The makers' own state messages, as data. To read another, add it here and give it a preset.

Fields are listed in the order of the maker's `.msg` files, with nested types written out, as `struct` codes.
Those that are read have a role before the colon: `gyro`, `accel`, `tick`, `machine` (the robot's model), `motor_space`
(not 0 when the slots hold a linkage's motors in place of the URDF's joints), and for each slot
`position`, `velocity` and `effort`.
"""

from typing import Final, NamedTuple


class Slots(NamedTuple):
    """An array with an entry for each motor. A `length` of 0 stands for a sequence, which carries its own."""

    length: int
    fields: str


class Layout(NamedTuple):
    """One message type."""

    origin: str
    """The repository that holds its package."""
    parts: tuple[str | Slots, ...]

    def has(self, role: str) -> bool:
        """Whether a field outside the slots has this role."""
        return any(f"{role}:" in part for part in self.parts if isinstance(part, str))


LAYOUTS: Final[dict[str, Layout]] = {
    "unitree_hg/LowState": Layout(
        "unitreerobotics/unitree_ros2",
        (
            "2I motor_space:B machine:B tick:I 4f gyro:3f accel:3f 3f h",
            Slots(35, "B position:f velocity:f f effort:f 2h f 2I I 4I"),
            "40B 4I I",
        ),
    ),
    "unitree_go/LowState": Layout(
        "unitreerobotics/unitree_ros2",
        (
            "2B B B 2I 2I H 4f gyro:3f accel:3f 3f b",
            Slots(20, "B position:f velocity:f f effort:f 3f b I 2I"),
            "4B i H 2b 2b 15H 4h 4h tick:I 40B B f 2b 2f 4H I I",
        ),
    ),
    "booster_interface/LowState": Layout(
        "BoosterRobotics/booster_robotics_sdk_ros2",
        (
            "3f gyro:3f accel:3f",
            Slots(0, "b 4f b I 2I"),  # The motors of the parallel ankles' linkage.
            Slots(0, "b position:f velocity:f f effort:f b I 2I"),
        ),
    ),
}


IMU_LINKS = {("unitree_go/LowState", "imu_link"): ("torso_link", (-0.04452, -0.01891, 0.27756))}
"""The parent and the place of an IMU's link that some of a maker's URDFs lack: h1.urdf's, for h1_with_hand.urdf."""


def ros_type(message: str) -> str:
    """`unitree_hg/msg/LowState` for `unitree_hg/LowState`."""
    return message.replace("/", "/msg/")
