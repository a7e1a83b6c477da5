"""Third-party recordings and robot models that may lie beside the checkout, in ../shared."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
RECORDINGS = SHARED / "recordings"
ROBOTS = SHARED / "robots"
NAMES = ("icub_walk", "icub_sway", "cassie_walk")

needs_recordings = pytest.mark.skipif(not RECORDINGS.is_dir(), reason="../shared/recordings is absent")
needs_robots = pytest.mark.skipif(not ROBOTS.is_dir(), reason="../shared/robots is absent")


def setup_arguments(folder):
    """BAG --params FILE --urdf FILE, for a folder shaped like a recording."""
    return [
        str(folder / "bag"),
        "--params",
        str(folder / "params.yaml"),
        "--urdf",
        str(folder / "robot.urdf"),
    ]
