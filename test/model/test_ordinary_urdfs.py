"""What ROS loads is loaded: loose XML, broken inertials, loops, floating roots and xacro's arguments."""

import numpy as np
import pinocchio as pin
import pytest
from stilts import urdf

from tilt_estimator_ros import Estimator, Parameters, TiltEstimatorError, read_urdf
from tilt_estimator_ros.model.kinematics import Kinematics
from tilt_estimator_ros.model.urdf import parse_urdf
from tilt_estimator_ros.model.urdf_file import find_mesh

URDF = urdf()
XACRO = URDF.replace("<robot ", '<robot xmlns:xacro="http://www.ros.org/wiki/xacro" ')


def with_extra(text, base=URDF):
    return base.replace("</robot>", text + "</robot>")


def joint(name, kind, parent, child, inner=""):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>{inner}</joint>'
    )


def standing(text, values=None):
    estimator = Estimator(text, Parameters(values or {}))
    joints = dict.fromkeys(estimator.joint_names, 0.0)
    return estimator.step(0.0, (0, 0, 0), (0, 0, 9.81), joints, [(0, 0, 294, 0, 0, 0)] * 2)


LOOSE_XML = {
    "dashes in a comment": with_extra("<!-- ---- legs ---- --><!-- a --->"),
    "a link in a comment or in CDATA": with_extra('<!-- <link name="a"/> --><![CDATA[<link name="b"/>]]>'),
    "an undeclared prefix": with_extra('<gazebo><sensor:camera a:b="c" x:y:z=""/></gazebo>'),
    "a bare ampersand": with_extra('<gazebo note="R&D &nbsp; &#; &#0; &#xD800;">this & that ]]></gazebo>'),
    "angle brackets in a value": with_extra('<gazebo when="a < b > c"/>'),
    "angle brackets in text": with_extra("<gazebo>a < b, c > d, 1 <2 > 0</gazebo>"),
    "a comment before the declaration": '<!-- licence -->\n<?xml version="1.0"?>' + URDF,
    "a declaration inside, or a broken one": '<?xml version="1.0">' + with_extra("<?xml version='1.0'?>"),
    "a document type": '<!DOCTYPE robot [<!ENTITY a "b">]>' + URDF,
    "text and elements round the robot": "xacro: warning\n<other><robot/></other>"
    + URDF
    + "<more/></robot>\0",
    "no space between attributes": URDF.replace('" type=', '"type='),
    "values without quotes": URDF.replace('"60.0"', "60.0"),
    "spaces in tags": URDF.replace("<link ", "< link\n").replace("</joint>", "</joint >"),
    "control characters": with_extra("<gazebo>\x01\x0c\x1b</gazebo><!-- \x08 -->"),
    "character references": URDF.replace('<link name="head"', '<link name="h&#101;&#x61;d"'),
}


@pytest.mark.parametrize("kind", LOOSE_XML)
def test_loose_xml_gives_the_same_robot(kind, caplog):
    assert LOOSE_XML[kind] != URDF
    assert parse_urdf(LOOSE_XML[kind]) == parse_urdf(URDF)
    assert not caplog.text


def test_a_name_keeps_its_ampersand():
    assert standing(URDF.replace('"head"', '"R&D <head>"'), {"imu.frame": "R&D <head>"}).contacts == (
        True,
        True,
    )


@pytest.mark.parametrize("name", ["root_joint", "universe", ""])
def test_a_joint_may_have_a_name_that_pinocchio_uses(name):
    kinematics = Kinematics(
        URDF.replace('name="waist"', f'name="{name}"'), Parameters({"imu.frame": "chest"})
    )
    assert kinematics.joint_names.index(name) in kinematics.needed


def limb(inertial="", kind="fixed", inner=""):
    return f'<link name="a"><inertial>{inertial}</inertial></link>' + joint("a", kind, "head", "a", inner)


PASSED_OVER = {
    "must be a number, not '1,5', so the link counts as massless": limb('<mass value="1,5"/>'),
    "xyz must be 3 numbers": limb('<origin xyz="0 nan 0"/><mass value="1"/>'),
    "negative mass": limb('<mass value="-1"/>'),
    "axis of length 0, so it counts as fixed": limb("", "continuous", '<axis xyz="0 0 0"/>'),
    "joint 'rod' is left out": joint("rod", "continuous", "right_foot", "left_foot"),
    "joint 'back' is left out": joint("back", "continuous", "head", "chest"),
    "joint 'self' is left out": '<link name="a"/>' + joint("self", "fixed", "a", "a"),
    "<xacro:include>, are ignored": '<xacro:include filename="$(find absent)/gazebo.xacro"/>',
}


@pytest.mark.parametrize("words", PASSED_OVER)
def test_what_urdfdom_passes_over_gets_a_warning(words, caplog):
    kinematics = Kinematics(with_extra(PASSED_OVER[words]), Parameters())
    (line,) = caplog.messages
    assert words in line
    assert kinematics.mass == 60.0
    assert kinematics.joint_names == Kinematics(URDF, Parameters()).joint_names


def test_an_origin_may_give_a_quaternion():
    text = with_extra(limb(inner='<origin quat_xyzw="0 0 2 2"/>'))
    assert parse_urdf(text).joints[-1].rpy == pytest.approx((0, 0, np.pi / 2))


ORIGIN = '<origin xyz="0.1 0.2 0.9" rpy="0.2 -0.3 1"/>'
WORLD = '<link name="world"><inertial><mass value="5"/></inertial></link>'
FLOATING = {
    "world": WORLD + joint("free", "floating", "world", "pelvis", ORIGIN),
    "world and odom": WORLD
    + '<link name="odom"/>'
    + joint("free", "floating", "odom", "pelvis", ORIGIN)
    + joint("map", "floating", "world", "odom"),
    "world with a box": WORLD
    + '<link name="box"/>'
    + joint("box", "floating", "world", "box")
    + joint("free", "floating", "world", "pelvis", ORIGIN),
}


@pytest.mark.parametrize("kind", FLOATING)
def test_the_child_of_a_floating_joint_is_the_root(kind):
    text = with_extra(FLOATING[kind])
    model, plain = parse_urdf(text), parse_urdf(URDF)
    assert model.root == "pelvis"
    assert model.outside == model.masses.keys() - plain.masses.keys()
    assert list(model.pinocchio_model().names) == list(plain.pinocchio_model().names)
    floating, fixed = (standing(each, {"publish_tf": False}) for each in (text, URDF))
    assert (*floating.position, *floating.com) == pytest.approx((*fixed.position, *fixed.com))


def test_parameters_may_still_name_the_link_above_a_floating_joint():
    kinematics = Kinematics(with_extra(FLOATING["world"]), Parameters({"base_frame": "world"}))
    posture = kinematics.posture((0.0,) * 14)
    pelvis_in_world = pin.XYZQUATToSE3([*posture.base[0], *posture.base[1]]).inverse()
    assert pelvis_in_world.translation == pytest.approx((0.1, 0.2, 0.9))
    assert pin.rpy.matrixToRpy(pelvis_in_world.rotation) == pytest.approx((0.2, -0.3, 1))


@pytest.mark.parametrize(
    ("extra", "root"),
    [(limb(kind="floating"), "pelvis"), (WORLD + joint("held", "fixed", "world", "pelvis"), "world")],
)
def test_a_floating_payload_or_a_fixed_world_leaves_the_root(extra, root):
    model = parse_urdf(with_extra(extra))
    assert (model.root, model.outside) == (root, frozenset())


def saved(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text)
    return folder / name


def test_a_macro_in_a_comment_does_not_call_xacro(tmp_path, caplog):
    text = with_extra("<!-- <xacro:include filename='a'/> --><gazebo file='$(find absent)/a.yaml'/>", XACRO)
    assert read_urdf(saved(tmp_path, "robot.urdf", text)) == text
    assert not caplog.text


def test_a_macro_left_in_a_whole_urdf_is_no_obstacle(tmp_path, caplog):
    text = with_extra('<xacro:include filename="absent.xacro"/>', XACRO)
    assert read_urdf(saved(tmp_path, "robot.urdf", text)) == text
    assert "absent.xacro" in caplog.text
    with pytest.raises(TiltEstimatorError, match="xacro cannot expand"):
        read_urdf(saved(tmp_path, "robot.urdf.xacro", text))


def test_xacro_takes_arguments(tmp_path):
    text = XACRO.replace("60.0", "$(arg mass)").replace('"head"', '"$(arg top)"')
    path = saved(
        tmp_path, "robot.xacro", text.replace("<link", '<xacro:arg name="top" default="head"/><link', 1)
    )
    assert parse_urdf(read_urdf(path, "mass:=60.0")) == parse_urdf(URDF)
    assert parse_urdf(read_urdf(path, " mass:=7  top:='my head' ")).masses["my head"] == 0.0
    for arguments, words in (
        ("", "mass: give it in urdf_arguments"),
        ("mass=7", "not 'mass=7'"),
        ("a:='", "split"),
    ):
        with pytest.raises(TiltEstimatorError, match=words):
            read_urdf(path, arguments)


@pytest.mark.parametrize(
    "filename",
    [
        "meshes/foot.stl",
        "../meshes/foot.stl",
        "package://any_name/meshes/foot.stl",
        "file:///home/author/robot/meshes/foot.stl",
        "..\\meshes\\foot.stl",
    ],
)
def test_a_mesh_is_found_beside_the_urdf(tmp_path, filename):
    mesh, location = (
        saved(tmp_path, "robot/meshes/foot.stl", ""),
        saved(tmp_path, "robot/urdf/robot.urdf", ""),
    )
    saved(tmp_path, "meshes/foot.stl", "another robot's")
    assert find_mesh(filename, location).resolve() == mesh
    assert find_mesh(filename.replace("meshes", "other"), location) is None
