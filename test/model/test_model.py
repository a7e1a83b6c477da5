"""URDFs and parameters: what is accepted, and the one line that refuses the rest."""

import numpy as np
import pinocchio as pin
import pytest
from recordings import RECORDINGS, ROBOTS, needs_recordings, needs_robots
from scipy.spatial.transform import Rotation
from stilts import urdf

from tilt_estimator_ros import Estimator, Parameters, TiltEstimatorError, load_parameters
from tilt_estimator_ros.model.kinematics import Kinematics
from tilt_estimator_ros.model.urdf import MAX_BYTES, MAX_LINKS, MAX_MOVABLE_JOINTS, parse_urdf

URDF = urdf()


def with_extra(text):
    return URDF.replace("</robot>", text + "</robot>")


def chain(count, kind):
    links = ["head", *(f"l{i}" for i in range(count))]
    return with_extra(
        "".join(
            f'<link name="{b}"/><joint name="{b}" type="{kind}"><parent link="{a}"/><child link="{b}"/></joint>'
            for a, b in zip(links, links[1:], strict=False)  # noqa: RUF007
        )
    )


@needs_recordings
@needs_robots
@pytest.mark.parametrize("name", ["cassie_walk", "icub_walk", "jvrc1"])
def test_the_clean_copy_has_the_kinematics_and_masses_that_pinocchio_reads_from_the_original(name):
    path = ROBOTS / name / "jvrc1.urdf" if name == "jvrc1" else RECORDINGS / name / "robot.urdf"
    parameters = load_parameters(name if name == "jvrc1" else RECORDINGS / name / "params.yaml")
    parameters = Parameters(
        {key: value for key, value in parameters.given.items() if "_xyz" not in key and key != "imu.xyz"}
    )
    kinematics = Kinematics(path.read_text(), parameters)
    joints = np.random.default_rng(0).uniform(-4, 4, len(kinematics.joint_names))
    posture = kinematics.posture(tuple(joints))

    model = pin.buildModelFromUrdf(str(path), pin.JointModelFreeFlyer())
    data, speeds = model.createData(), np.zeros(model.nv)
    for joint, value in zip(kinematics.joint_names, joints, strict=True):
        speeds[model.joints[model.getJointId(joint)].idx_v] = value
    q = pin.integrate(model, pin.neutral(model), speeds)
    com = pin.centerOfMass(model, data, q).copy()
    pin.framesForwardKinematics(model, data, q)
    imu, sole = (
        data.oMf[model.getFrameId(parameters[key], pin.BODY)] for key in ("imu.frame", "left_foot.sole_frame")
    )
    np.testing.assert_allclose(posture.com, imu.actInv(com), atol=1e-9)
    np.testing.assert_allclose(posture.soles[0].place, imu.actInv(sole).translation, atol=1e-9)
    np.testing.assert_allclose(
        Rotation.from_quat(posture.soles[0].turn).as_matrix(), imu.actInv(sole).rotation, atol=1e-9
    )
    assert kinematics.mass == pytest.approx(pin.computeTotalMass(model))


@pytest.mark.parametrize(
    "text",
    [
        with_extra("<!-- note: x --><gazebo><link name='pelvis'/></gazebo>"),
        URDF.replace(
            '<link name="head"/>',
            '<link name="head"><visual><geometry><mesh filename="package://no/x.stl"/></geometry></visual></link>',
        ),
        URDF.replace(
            "<robot ", '<robot xmlns="http://www.ros.org" xmlns:xacro="http://www.ros.org/wiki/xacro" '
        ),
        URDF.replace('xyz="0 0 0.3"', 'xyz=" +0\t0.  3E-1 "').replace('name="neck"', 'name="chest"'),
        "\ufeff\n<?xml version='1.0' encoding='UTF-16'?>" + URDF,
        chain(MAX_LINKS - 20, "fixed"),
    ],
    ids=range(6),
)
def test_oddities_that_do_not_matter(text):
    parameters = Parameters({"imu.frame": "head"})
    kinematics = Kinematics(text, parameters)
    assert kinematics.posture((0.0,) * 14).soles[0].place == pytest.approx((0, 0, -0.6))
    assert kinematics.mass == 60.0


def test_without_masses_it_says_what_to_set():
    with pytest.raises(TiltEstimatorError, match="set the parameter mass"):
        Estimator(urdf(mass=0), Parameters())
    estimator = Estimator(urdf(mass=0), Parameters({"mass": 10}))
    estimate = estimator.step(
        0.0, (0, 0, 0), (0, 0, 9.8), np.zeros(14), [(0, 0, 14, 0, 0, 0), (0, 0, 16, 0, 0, 0)]
    )
    assert estimate.contacts == (False, True)
    assert estimate.com == estimate.position


BAD_URDFS = {
    "not well-formed": URDF[:-30],
    "not <robot>": "<sdf/>",
    "one root link, and has 2": with_extra('<link name="loose"/>'),
    "one root link, and has 0": "<robot/>",
    "two links are named 'head'": with_extra('<link name="head"/>'),
    "names the link 'nowhere'": URDF.replace('<parent link="chest"/>', '<parent link="nowhere"/>'),
    "unknown type 'ball'": URDF.replace("prismatic", "ball"),
    "'waist': origin xyz must be 3 numbers, not '0 0 0,3'": URDF.replace("0.3", "0,3"),
    "it holds xacro macros": '<robot xmlns:x="http://www.ros.org/wiki/xacro"><x:if value="${1/0}"/></robot>',
    "not '&a;'": '<!DOCTYPE r [<!ENTITY a "0 0 0.3">]>' + URDF.replace("0 0 0.3", "&a;"),
    "ends inside <robot>": URDF.replace("</robot>", ""),
    "</robot> stands where </gazebo> should": with_extra("<gazebo>"),
    "is never closed": with_extra("<!-- <a>"),
    "has name twice": with_extra('<link name="a" name="b"/>'),
    f"limit is {MAX_LINKS}": chain(MAX_LINKS, "fixed"),
    f"limit is {MAX_MOVABLE_JOINTS}": chain(MAX_MOVABLE_JOINTS, "continuous"),
    "limit of 16 MB": URDF + " " * MAX_BYTES,
}


@pytest.mark.parametrize("words", BAD_URDFS)
def test_a_bad_urdf_is_refused_in_one_line(words, capfd):
    with pytest.raises(TiltEstimatorError) as refusal:
        Estimator(BAD_URDFS[words], Parameters())
    assert words in str(refusal.value)
    assert "\n" not in str(refusal.value)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"imu.frame": "Chesst"}, "imu.frame: the URDF has no link 'Chesst'; the nearest are chest"),
        ({"base_frame": "waist"}, "base_frame: the URDF has no link 'waist'"),
        ({"left_foot.sensor_frame": "left_fot"}, "the nearest are left_foot"),
        ({"gains.alpha": 1}, "unknown parameter 'gains.alpha'; the nearest are gains.alpha"),
        ({"third_foot.topic": "x"}, "unknown parameter 'third_foot.topic'"),
        ({"gains.gamma": -1}, "gains.gamma must be between"),
        ({"gains.gamma": float("nan")}, "gains.gamma must be between"),
        ({"gains.gamma": True}, "gains.gamma must be a number"),
        ({"gains.gamma": "1,5"}, "gains.gamma must be a number, not '1,5'"),
        ({"imu.xyz": [0, 0]}, "imu.xyz must be a list of 3"),
        ({"imu.rpy": [180, 0, 0]}, "imu.rpy must be between -7 and 7"),
        ({"anchor.mode": "zmp"}, "one of cop, measured_force"),
        ({"feet": []}, "feet must be a list"),
        ({"feet": ["imu"]}, "'imu' is the name of another parameter"),
        ({"publish_tf": 2}, "true or false"),
        ({"left_foot.topic": ""}, "left_foot.topic must not be ''"),
        ({"contact.off_ratio": 0.2}, "below contact.on_ratio"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(values, words):
    with pytest.raises(TiltEstimatorError) as refusal:
        Estimator(URDF, Parameters(values))
    assert words in str(refusal.value)


def test_inertias_are_those_that_pinocchio_reads_from_the_original():
    inertial = (
        '<inertial><origin xyz="0.1 0 0.2" rpy="0.3 -0.7 1.1"/><mass value="2"/>'
        '<inertia ixx="0.3" ixy="0.01" ixz="-0.02" iyy="0.2" iyz="0.03" izz="0.4"/></inertial>'
    )
    text = f'<robot name="r"><link name="body">{inertial}</link></robot>'
    original = pin.buildModelFromXML(text, pin.JointModelFreeFlyer())
    copy = parse_urdf(text).pinocchio_model()
    np.testing.assert_allclose(copy.inertias[1].matrix(), original.inertias[1].matrix(), atol=1e-12)


@pytest.mark.parametrize(
    ("inertia", "moments"),
    [
        ("", [0, 0, 0]),
        ('<inertia ixx="-1" iyy="2" izz="nan"/>', [0, 2, 0]),
        ('<inertia izz="3" ixy=""/>', [0, 0, 3]),
    ],
)
def test_what_is_missing_or_impossible_in_an_inertia_counts_as_zero(inertia, moments):
    text = f'<robot><link name="body"><inertial><mass value="2"/>{inertia}</inertial></link></robot>'
    np.testing.assert_allclose(
        parse_urdf(text).pinocchio_model().inertias[1].inertia, np.diag(moments), atol=1e-12
    )


@pytest.mark.parametrize(
    ("elements", "expected"),
    [
        ('<dynamics damping="0.5" friction="2"/><limit effort="80"/>', (0.5, 2.0, 80.0)),
        ('<dynamics damping="-1" friction="x"/><limit effort="0"/>', (0.0, 0.0, np.inf)),
        ("", (0.0, 0.0, np.inf)),
    ],
)
def test_a_joint_keeps_its_dynamics_and_effort_limit(elements, expected):
    joint = parse_urdf(
        chain(1, "revolute").replace('<child link="l0"/>', '<child link="l0"/>' + elements)
    ).joints[-1]
    assert (joint.damping, joint.friction, joint.effort_limit) == expected
