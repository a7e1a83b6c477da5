"""Other people's URDFs: from example-robot-data, or from ../shared. Asking for an absent one skips."""

from importlib import metadata

import pytest
from recordings import RECORDINGS, ROBOTS

BESIDE = {
    "jvrc1": ROBOTS / "jvrc1" / "jvrc1.urdf",
    "hrp4c": ROBOTS / "hrp4c" / "HRP4Cmain.urdf",
    "icub": RECORDINGS / "icub_walk" / "robot.urdf",
    "cassie": RECORDINGS / "cassie_walk" / "robot.urdf",
}
PACKAGED = {
    "talos": "talos_data/robots/talos_reduced.urdf",
    "go1": "go1_description/urdf/go1.urdf",
    "anymal": "anymal_c_simple_description/urdf/anymal.urdf",
}


def urdf_path(robot):
    if robot in BESIDE:
        if not BESIDE[robot].is_file():
            pytest.skip("../shared is absent")
        return BESIDE[robot]
    try:
        package = metadata.distribution("example-robot-data")
    except metadata.PackageNotFoundError:
        pytest.skip("example-robot-data is not installed")
    return package.locate_file(f"cmeel.prefix/share/example-robot-data/robots/{PACKAGED[robot]}")
