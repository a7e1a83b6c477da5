"""A Lyapunov-stable tilt and odometry estimator for legged robots. These names are the public library."""

from .core.errors import TiltEstimatorError
from .core.estimate import Estimate, Status
from .core.estimator import Estimator
from .core.parameters import Parameters
from .inputs.parameter_file import load_parameters
from .inputs.urdf_file import read_urdf

__all__ = [
    "Estimate",
    "Estimator",
    "Parameters",
    "Status",
    "TiltEstimatorError",
    "load_parameters",
    "read_urdf",
]
