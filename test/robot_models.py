"""Other people's URDFs: from example-robot-data, or from ../shared. Asking for an absent one skips."""

from importlib import metadata

import pytest
from recordings import RECORDINGS, ROBOTS

BESIDE = {
    "jvrc1": ROBOTS / "jvrc1" / "jvrc1.urdf",
    "hrp4c": ROBOTS / "hrp4c" / "HRP4Cmain.urdf",
    "g1_23": ROBOTS / "unitree" / "g1_23dof.urdf",
    "g1_29": ROBOTS / "unitree" / "g1_29dof.urdf",
    "h1": ROBOTS / "unitree" / "h1.urdf",
    "h1_2": ROBOTS / "unitree" / "h1_2.urdf",
    "t1": ROBOTS / "booster" / "t1.urdf",
    "icub": RECORDINGS / "icub_walk" / "robot.urdf",
    "cassie": RECORDINGS / "cassie_walk" / "robot.urdf",
}
PACKAGED = {
    "talos": "talos_data/robots/talos_reduced.urdf",
    "g1": "g1_description/urdf/g1_29dof_rev_1_0.urdf",
    "g1_with_hands": "g1_description/urdf/g1_29dof_with_hand_rev_1_0.urdf",
    "go2": "go2_description/urdf/go2.urdf",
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
