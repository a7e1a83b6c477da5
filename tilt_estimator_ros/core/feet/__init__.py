"""Which feet carry the robot, and at which points: by force sensors, by the joints' torques, or by stillness."""

from .feet import Feet
from .stance import Fault, Motion, Stance

__all__ = ["Fault", "Feet", "Motion", "Stance"]
