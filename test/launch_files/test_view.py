"""RViz's configuration and model, as the launch files fit them to a robot."""

import re
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pinocchio
import pytest
import yaml

from tilt_estimator_ros import load_parameters, read_urdf
from tilt_estimator_ros.ros.launch_setup import LaunchSetup
from tilt_estimator_ros.settings.parameter_file import dump_parameters

HRP = read_urdf(load_parameters("hrp2")["urdf"])
FRAMES = {"imu.frame": "imu_link", "left_foot.sole_frame": "l_sole", "right_foot.sole_frame": "r_sole"}


class View:
    def __init__(self, folder, urdf=HRP, values=None, **arguments):
        (folder / "robot.urdf").write_text(urdf)
        given = FRAMES | {"urdf": str(folder / "robot.urdf") if urdf else ""} | (values or {})
        (folder / "params.yaml").write_text(dump_parameters(given))
        setup = LaunchSetup.from_arguments({"params": str(folder / "params.yaml"), **arguments})
        _, path, _, self.fixed_frame = setup.rviz()["arguments"]
        manager = yaml.safe_load(Path(path).read_text())["Visualization Manager"]
        self.camera, self.displays = manager["Views"]["Current"], {x["Name"]: x for x in manager["Displays"]}
        robot = self.displays["Robot"]
        self.model = (
            ET.parse(robot["Description File"]).getroot() if robot["Description Source"] == "File" else None
        )

    def lengths(self):
        shape = self.displays["Odometry trail"]["Shape"]
        return self.displays["Frames"]["Marker Scale"], shape["Shaft Radius"], shape["Head Radius"]

    def links(self):
        return {each.get("name"): each for each in self.model.findall("link")}


def test_the_camera_follows_the_base_and_looks_at_the_middle_of_the_robot(tmp_path):
    root, head = View(tmp_path), View(tmp_path, values={"base_frame": "HEAD_LINK1"})
    assert (root.camera["Target Frame"], head.camera["Target Frame"]) == ("BODY", "HEAD_LINK1")
    assert 0.0 < root.camera["Focal Point"]["Z"] < 0.3 and head.camera["Focal Point"]["Z"] < -0.3
    assert root.model is None


def test_with_the_urdf_on_the_topic_the_camera_follows_a_link_that_is_named(tmp_path):
    assert View(tmp_path, "").camera["Target Frame"] == "imu_link"
    assert View(tmp_path, "", {"base_frame": "trunk"}).camera["Target Frame"] == "trunk"


def test_frames_trail_and_distance_go_with_the_robots_size(tmp_path):
    def halved(match):
        return '<origin xyz="' + " ".join(str(float(each) / 2) for each in match[1].split()) + '"'

    whole, half = View(tmp_path), View(tmp_path, re.sub('<origin xyz="(.*?)"', halved, HRP))
    assert whole.lengths() == (0.6, 0.012, 0.025)
    assert half.lengths() == (0.3, 0.006, 0.0125)
    assert half.camera["Distance"] == whole.camera["Distance"] / 2


def test_a_prefix_reaches_the_fixed_frame_the_camera_and_the_model(tmp_path):
    view = View(tmp_path, frame_prefix="r1/")
    assert (view.fixed_frame, view.camera["Target Frame"]) == ("r1/odom", "r1/BODY")
    assert (view.displays["Robot"]["TF Prefix"], view.model) == ("r1", None)

    view = View(tmp_path, values={"frame_prefix": "r1_"})
    assert view.fixed_frame == "r1_odom" and "TF Prefix" not in view.displays["Robot"]
    assert pinocchio.buildModelFromXML(ET.tostring(view.model, "unicode")).existFrame("r1_l_sole")


def with_mesh(filename):
    """The left thigh's shapes replaced by a mesh."""
    robot = ET.fromstring(HRP)
    thigh = robot.find("link[@name='LLEG_LINK2']")
    for visual in thigh.findall("visual"):
        thigh.remove(visual)
    for tag in ("visual", "collision"):
        ET.SubElement(ET.SubElement(ET.SubElement(thigh, tag), "geometry"), "mesh", filename=filename)
    return ET.tostring(robot, "unicode")


@pytest.mark.parametrize("filename", ["meshes/thigh.STL", "package://unbuilt/meshes/thigh.STL"])
def test_a_mesh_beside_the_urdf_gets_a_url(tmp_path, filename):
    (tmp_path / "meshes").mkdir()
    (tmp_path / "meshes/thigh.STL").touch()
    (mesh,) = View(tmp_path, with_mesh(filename)).model.iter("mesh")
    assert mesh.get("filename") == (tmp_path / "meshes/thigh.STL").as_uri()


def test_a_link_whose_mesh_is_missing_is_a_stick_to_the_next_joint(tmp_path):
    view = View(tmp_path, with_mesh("meshes/thigh.STL"))
    (stick,) = view.links()["LLEG_LINK2"].findall("visual")

    def numbers(element, key):
        return np.array(element.find("origin").get(key).split(), float)

    half = (
        pinocchio.rpy.rpyToMatrix(numbers(stick, "rpy"))[:, 2]
        * float(stick.find("*/cylinder").get("length"))
        / 2
    )
    knee = numbers(view.model.find("joint[@name='LLEG_JOINT3']"), "xyz")
    np.testing.assert_allclose(
        [numbers(stick, "xyz") - half, numbers(stick, "xyz") + half], [[0, 0, 0], knee], atol=1e-9
    )


def test_links_that_get_no_transform_are_left_out(tmp_path):
    free = '<link name="world"/><joint name="free" type="floating"><parent link="world"/><child link="BODY"/></joint>'
    slots = [name for name in re.findall('<joint name="(.*?)"', HRP) if not name.startswith("LARM")]
    view = View(
        tmp_path,
        HRP.replace("</robot>", f"{free}</robot>"),
        {"state.topic": "lowstate", "state.joints": slots},
    )
    assert {"RARM_LINK3", "l_sole"} <= view.links().keys()
    assert not [name for name in view.links() if name == "world" or name.startswith("LARM")]
    assert pinocchio.buildModelFromXML(ET.tostring(view.model, "unicode")).existJointName("RARM_JOINT3")
