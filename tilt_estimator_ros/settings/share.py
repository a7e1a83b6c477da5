"""Where the package's presets, URDFs and launch files are."""

from functools import cache
from pathlib import Path

from ..errors import TiltEstimatorError

PACKAGE = "tilt_estimator_ros"
DEFAULT_ROBOT = "hrp2"


@cache
def share_directory() -> Path:
    """The folder that holds `config/`, `urdf/` and `launch/`: a checkout, or `share/` of an installation."""
    package = Path(__file__).resolve().parents[1]
    for folder in (package.parent, *(prefix / "share" / PACKAGE for prefix in package.parents)):
        if (folder / "config" / f"{DEFAULT_ROBOT}.yaml").is_file():
            return folder
    raise TiltEstimatorError(
        f"share/{PACKAGE} is missing from the installation at {package}: install it again"
    )


def preset_names() -> list[str]:
    """The robots that have a preset."""
    return sorted(path.stem for path in (share_directory() / "config").glob("*.yaml"))


def preset_path(name: str) -> Path:
    """The parameter file of a preset."""
    if name not in preset_names():
        raise TiltEstimatorError(f"there is no preset {name!r}; the presets are {', '.join(preset_names())}")
    return share_directory() / "config" / f"{name}.yaml"
