"""A Lyapunov-stable tilt and odometry estimator for legged robots. These names are the public library."""

from .core.estimate import Estimate, Status
from .core.estimator import Estimator
from .errors import TiltEstimatorError
from .model.urdf_file import read_urdf
from .settings.parameter_file import load_parameters
from .settings.parameters import Parameters

__all__ = [
    "Estimate",
    "Estimator",
    "Parameters",
    "Status",
    "TiltEstimatorError",
    "load_parameters",
    "read_urdf",
]
