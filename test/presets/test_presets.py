"""Each preset on its robot's real URDF. The expected lengths are sums of the models' published offsets."""

import re

import numpy as np
import pytest
from robot_models import urdf_path
from standing import UP, imu_above_anchor, stand

from tilt_estimator_ros import load_parameters, read_urdf
from tilt_estimator_ros.settings.share import preset_names, preset_path, share_directory

# The vertical in the IMU frame; the base's height; the left sensor's place from the base, on the ground, and
# its height; and the IMU from the middle of the two sensors' places, in the IMU frame.
GEOMETRY = {
    "jvrc1": (UP, 0.854, (0.02, 0.096), 0.108, (-0.02, 0.0, 0.854)),
    "hrp4c": (UP, 0.784, (0.0, 0.068), 0.0, (-0.0325, 0.0, 0.784 + 0.1095)),
    "talos": ((0.0, 0.0, -1.0), 1.083, (-0.02, 0.085), 0.107, (0.0, 0.069, -1.233)),
}


@pytest.fixture(params=GEOMETRY)
def robot(request):
    return read_urdf(urdf_path(request.param)), load_parameters(request.param), *GEOMETRY[request.param]


def test_the_base_stands_level_at_its_height(robot):
    urdf, parameters, up, height, *_ = robot
    estimate = stand(urdf, parameters, up)
    assert estimate.contacts == (True, True)
    assert estimate.position == pytest.approx((0, 0, height), abs=0.001)
    assert abs(estimate.orientation_xyzw[3]) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("side", [1, -1], ids=["left", "right"])
def test_each_sensor_is_at_its_place_over_its_own_sole(robot, side):
    urdf, parameters, up, _, (x, y), sensor_height, _ = robot
    # With no torque, the centre of pressure is where the force's line through the sensor meets the ground.
    estimate = stand(urdf, parameters, up, forces=[(80, 0, 800), (0, 0, 0)][::side])
    assert estimate.anchor == pytest.approx((x - 0.1 * sensor_height, side * y, 0), abs=0.001)


def test_the_imu_is_at_its_place(robot):
    urdf, parameters, up, *_, imu = robot
    assert imu_above_anchor(urdf, parameters, up) == pytest.approx(imu, abs=0.002)


def test_hrp2kai_has_the_geometry_of_the_hrp2_that_its_values_come_from():
    urdf = read_urdf(load_parameters("hrp2")["urdf"])
    kai, hrp2 = (imu_above_anchor(urdf, load_parameters(name)) for name in ("hrp2kai", "hrp2"))
    assert np.linalg.norm(hrp2) > 1
    assert kai == pytest.approx(hrp2, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "confirmed"), [("hrp2kai", set()), ("hrp5p", {"Body", "Lleg_Link5", "Rleg_Link5"})]
)
def test_private_models_mark_every_frame_and_offset_that_is_not_known(name, confirmed):
    lines = re.findall(r"^ +\w*(?:frame|xyz|rpy): ([^#\n]*)(.*)", preset_path(name).read_text(), re.MULTILINE)
    assert len(lines) >= 10
    assert {value.strip() for value, note in lines if "UNCONFIRMED" not in note} == confirmed


@pytest.mark.parametrize("name", sorted(set(preset_names()) - {"hrp2"}))
def test_only_the_default_preset_brings_a_urdf(name):
    assert load_parameters(name)["urdf"] == ""


def test_the_docs_list_every_preset():
    page = (share_directory() / "docs" / "your-robot.md").read_text().partition("## Presets")[2]
    assert sorted(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)) == preset_names()
