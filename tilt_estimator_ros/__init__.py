"""A Lyapunov-stable tilt and odometry estimator for legged robots. These names are the public library.

Each is imported when first used, so that the commands can take over Ctrl-C before NumPy and Pinocchio load.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

if sys.version_info < (3, 10):  # noqa: UP036
    raise ImportError(
        f"{__name__} needs Python 3.10 or later, and this is {sys.version.split()[0]}. "
        "Run it on another computer, with ROS 2 Humble or later: see docs/install.md",
        name=__name__,
    )

from .compiling import loader as _loader

if TYPE_CHECKING:
    from .core.estimate import Estimate, Status
    from .errors import TiltEstimatorError
    from .library import Estimator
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

_HOMES = {
    "Estimate": ".core.estimate",
    "Estimator": ".library",
    "Parameters": ".settings.parameters",
    "Status": ".core.estimate",
    "TiltEstimatorError": ".errors",
    "load_parameters": ".settings.parameter_file",
    "read_urdf": ".model.urdf_file",
}

_loader.choose()

if not TYPE_CHECKING:  # A type checker would take any misspelt name for granted.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(_HOMES[name], __name__), name)
        return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
