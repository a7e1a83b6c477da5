"""The presets that read a maker's message, each on its robot's URDF. Slots are as the makers' SDKs number them."""

import re

import numpy as np
import pytest
from lowstate import low_state, standing_torques, write_states
from robot_models import urdf_path
from wire import START, Message

from tilt_estimator_ros import Estimator, TiltEstimatorError, load_parameters, read_urdf
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.model.urdf import parse_urdf
from tilt_estimator_ros.outputs.channels import imu_mounting
from tilt_estimator_ros.pipeline import Pipeline

G1 = {
    0: "left_hip_pitch",
    9: "right_knee",
    12: "waist_yaw",
    15: "left_shoulder_pitch",
    26: "right_wrist_roll",
}
H1 = {
    0: "right_hip_roll",
    5: "left_knee",
    6: "torso",
    8: "right_hip_yaw",
    10: "left_ankle",
    15: "right_elbow",
}
# The preset, how many of the URDF's joints it fills, the base's height with straight legs, and some slots.
ROBOTS = {
    "g1": ("g1", 29, 0.792, G1 | {14: "waist_pitch", 28: "right_wrist_yaw"}),
    "g1_with_hands": ("g1", 29, 0.792, G1),
    "g1_23": ("g1", 23, 0.792, G1),
    "g1_29": ("g1", 29, 0.792, G1),
    "h1": ("h1", 19, 1.036, H1),
    "h1_with_hands": ("h1", 19, 1.036, H1),
    "h1_2": (
        "h1_2",
        27,
        1.028,
        {0: "left_hip_yaw", 7: "right_hip_pitch", 12: "torso", 20: "right_shoulder_pitch"},
    ),
    "go2": ("go2", 12, 0.448, {0: "FR_hip", 4: "FL_thigh", 8: "RR_calf", 9: "RL_hip"}),
    "t1": (
        "t1",
        23,
        0.686,
        {1: "Head_pitch", 6: "Right_Shoulder_Pitch", 10: "Waist", 20: "Right_Knee_Pitch"},
    ),
    "t1_29": (
        "t1_29",
        29,
        0.686,
        {8: "Left_Hand_Roll", 13: "Right_Wrist_Pitch", 16: "Waist", 17: "Left_Hip_Pitch"},
    ),
}
UP = (0.0, 0.0, 9.80665)


def urdf_of(name):
    """Two are a sister model, changed as the maker has changed it: no IMU link, or three joints on each arm."""
    if name == "h1_with_hands":
        imu = r'<link name="imu_link"(/>|>.*?</link>)|<joint name="imu_joint".*?</joint>'
        return re.sub(imu, "", urdf_of("h1"), flags=re.DOTALL)
    if name != "t1_29":
        return read_urdf(urdf_path(name))
    wrists = ""
    for side in ("Left", "Right"):
        parent = f"{side.lower()}_hand_link"
        for joint in (f"{side}_Wrist_Pitch", f"{side}_Wrist_Yaw", f"{side}_Hand_Roll"):
            wrists += f'<link name="{joint}_link"/><joint name="{joint}" type="continuous">'
            wrists += f'<parent link="{parent}"/><child link="{joint}_link"/></joint>'
            parent = f"{joint}_link"
    return urdf_of("t1").replace("</robot>", f"{wrists}</robot>")


def held(urdf, parameters, slots, count):
    """The messages of a robot that holds a pose, at 100 Hz."""
    tau, random = standing_torques(urdf, parameters, slots), np.random.default_rng(0)
    rows = [(10 * i, random.normal(0.0, 1e-5, 3), UP, slots, None, tau) for i in range(count)]
    return [
        Message("", 0.0, row[0] / 1e3, None, raw=low_state(parameters["state.message"], *row)) for row in rows
    ]


def last_estimate(urdf, parameters, slots, count):
    pipeline = Pipeline(urdf, parameters, lambda stamp, estimate: None, print)
    for each in held(urdf, parameters, slots, count):
        pipeline.imu.receive(each.data, START + round(each.came * 1e9))
    return pipeline.snapshot.estimate(), pipeline.estimator.joint_names


def crouch(parameters):
    """Knees bent by 0.8 rad, over level feet."""
    bends = {
        "hip_pitch": -0.4,
        "knee": 0.8,
        "ankle_pitch": -0.4,
        "ankle_joint": -0.4,
        "thigh": 0.4,
        "calf": -0.8,
    }
    return [
        sum(bend for part, bend in bends.items() if part in name.lower())
        for name in parameters["state.joints"]
    ]


@pytest.fixture(params=ROBOTS)
def robot(request):
    preset, *facts = ROBOTS[request.param]
    return urdf_of(request.param), load_parameters(preset), *facts


def test_each_slot_moves_its_joint(robot):
    urdf, parameters, filled, _, some = robot
    slots = (1.0 + np.arange(len(parameters["state.joints"]))) / 128.0
    estimate, names = last_estimate(urdf, parameters, slots, 30)
    by_slot = {round(128 * q) - 1: name for name, q in zip(names, estimate.posture.joints, strict=True) if q}
    assert len(by_slot) == filled
    assert {slot: by_slot[slot].removesuffix("_joint") for slot in some} == some


def test_the_soles_are_level_at_their_depth(robot):
    urdf, parameters, _, height, _ = robot
    estimate, _ = last_estimate(urdf, parameters, np.zeros(len(parameters["state.joints"])), 30)
    base, ball = estimate.posture.base[0], parameters[f"{parameters['feet'][0]}.ball_radius"]
    for place, turn in (each.pose for each in estimate.posture.soles):
        assert (base[2] - place[2] + ball, abs(turn[3])) == pytest.approx((height, 1.0), abs=0.001)


def test_it_stands_on_its_torques_alone(robot):
    urdf, parameters, *_ = robot
    estimate, _ = last_estimate(urdf, parameters, crouch(parameters), 150)
    assert all(estimate.contacts) and estimate.status.value == "good"
    assert sum(estimate.loads) == pytest.approx(sum(parse_urdf(urdf).masses.values()) * UP[2], rel=0.05)


def test_an_h1_without_its_imu_s_link_gets_the_same_one_and_no_other():
    parameters, urdf = load_parameters("h1"), urdf_of("h1_with_hands")
    whole, lacking = (
        last_estimate(each, parameters, crouch(parameters), 30)[0] for each in (urdf_of("h1"), urdf)
    )
    assert "imu_link" not in urdf and lacking.imu_position == pytest.approx(whole.imu_position, abs=1e-9)
    assert imu_mounting(parameters, Estimator(urdf_of("h1"), parameters)) is None
    mounting = imu_mounting(parameters, Estimator(urdf, parameters))
    assert (mounting.parent, mounting.child) == ("torso_link", "imu_link")
    with pytest.raises(TiltEstimatorError, match="no link 'imu_lnk'"):
        Estimator(urdf, parameters.updated({"imu.frame": "imu_lnk"}))


@pytest.mark.parametrize("name", ["g1", "g1_23", "h1", "h1_2", "go2", "t1", "t1_29"])
def test_the_commands_recognise_its_bag(name, tmp_path, capsys):
    preset, urdf = ROBOTS[name][0], str(tmp_path / "robot.urdf")
    (tmp_path / "robot.urdf").write_text(urdf_of(name), encoding="utf-8")
    parameters = load_parameters(preset)
    stream = held(read_urdf(urdf), parameters, crouch(parameters), 40)
    bag = str(write_states(tmp_path / "bag", stream, parameters["state.message"], "/lf/state"))

    assert main(["check", bag]) == 1
    assert f"--robot {preset}" in capsys.readouterr().out
    assert main(["replay", bag, "--urdf", urdf, "--out", str(tmp_path / "out")]) == 1
    assert f"give --robot {preset}, with" in capsys.readouterr().err
    assert main(["check", bag, "--robot", preset, "--urdf", urdf]) == 1
    assert "set state.topic: /lf/state" in capsys.readouterr().out
    assert main(["init", urdf, bag, "--out", str(tmp_path / "params.yaml")]) == 0
    assert load_parameters(tmp_path / "params.yaml") == parameters.updated(
        {"urdf": urdf, "state.topic": "/lf/state"}
    )


@pytest.mark.parametrize(("given", "real", "motors"), [("t1", "t1_29", 29), ("t1_29", "t1", 23)])
def test_the_other_t1_is_refused_and_init_finds_its_preset(given, real, motors, tmp_path, capsys):
    parameters, urdf = load_parameters(real), tmp_path / "robot.urdf"
    urdf.write_text(urdf_of(real), encoding="utf-8")
    stream = held(urdf_of(real), parameters, crouch(parameters), 40)
    bag = str(write_states(tmp_path / "bag", stream, parameters["state.message"], "/low_state"))
    assert main(["check", bag, "--robot", given, "--urdf", str(urdf)]) == 1
    assert f"hold {motors} motors" in capsys.readouterr().out
    assert main(["init", str(urdf), bag]) == 0
    assert f"from the preset {real}\n" in capsys.readouterr().out


def test_check_shows_the_g1s_mode_machine(tmp_path, capsys):
    parameters = load_parameters("g1")
    stream = held(urdf_of("g1"), parameters, crouch(parameters), 40)
    bag = str(write_states(tmp_path / "bag", stream, parameters["state.message"]))
    main(["check", bag, "--robot", "g1", "--urdf", str(urdf_path("g1"))])
    assert "0 dropped; mode_machine 7" in capsys.readouterr().out
