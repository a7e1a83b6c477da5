"""`tilt-estimator init`, as a user runs it."""

import re

import numpy as np
import pytest
from bags import write_bag
from recordings import NAMES, RECORDINGS, needs_recordings
from robot_models import urdf_path
from standing import stand

from tilt_estimator_ros import load_parameters, read_urdf
from tilt_estimator_ros.bags.writer import typestore
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.proposal.frames import side_in
from tilt_estimator_ros.report.scoring import score
from tilt_estimator_ros.sim.kinematic import kinematic_walk

HRP2 = "package://tilt_estimator_ros/urdf/hrp2.urdf"


@pytest.fixture
def init(tmp_path):
    """Run the command, and return the parameters that its file loads as, and the names marked as guesses."""

    def run(*arguments):
        out = tmp_path / "params.yaml"
        assert main(["init", *map(str, arguments), "--out", str(out)]) == 0
        parameters = load_parameters(out)
        values = [line for line in out.read_text().split("\n") if re.match(r" +\w+: \S", line)]
        guesses = {name for name, line in zip(parameters.given, values, strict=True) if "# GUESS" in line}
        return parameters, guesses

    return run


def edited_hrp2(folder, edit):
    (folder / "robot.urdf").write_text(edit(read_urdf(HRP2)), encoding="utf-8")
    return folder / "robot.urdf"


def both(parameters, name):
    return parameters[f"left_foot.{name}"], parameters[f"right_foot.{name}"]


@pytest.mark.parametrize(
    ("robot", "imu", "soles", "sensors"),
    [
        ("icub", "root_link_imu_frame", ("l_sole", "r_sole"), ("", "")),
        ("jvrc1", "gsensor", ("l_ankle", "r_ankle"), ("lfsensor", "rfsensor")),
        ("talos", "imu_link", ("left_sole_link", "right_sole_link"), ("", "")),
        ("cassie", "imu_frame", ("left_toe_bottom", "right_toe_bottom"), ("", "")),
        ("hrp4c", "BODY", ("L_ANKLE_R_LINK", "R_ANKLE_R_LINK"), ("", "")),
    ],
)
def test_real_bipeds_get_their_frames(init, robot, imu, soles, sensors):
    parameters, guesses = init(urdf_path(robot))
    assert parameters["imu.frame"] == imu
    assert both(parameters, "sole_frame") == soles
    assert both(parameters, "sensor_frame") == sensors
    assert {"imu.frame", "imu.topic", "left_foot.sole_frame", "right_foot.sensor_frame"} <= guesses
    assert ("imu.xyz" in guesses) == (robot == "hrp4c")


@pytest.mark.parametrize(("robot", "up"), [("jvrc1", 1), ("hrp4c", 1), ("talos", -1)])
def test_the_robot_stands_as_high_as_with_its_preset(init, robot, up):
    parameters, _ = init(urdf_path(robot))
    urdf = read_urdf(parameters["urdf"])
    proposed, preset = (stand(urdf, each, (0, 0, up)) for each in (parameters, load_parameters(robot)))
    assert proposed.contacts == (True, True)
    assert proposed.position == pytest.approx(preset.position, abs=0.005)


@pytest.mark.parametrize(
    ("robot", "links"),
    [
        ("go1", ["FL_foot", "FR_foot", "RL_foot", "RR_foot"]),
        ("anymal", ["LF_FOOT", "RF_FOOT", "LH_FOOT", "RH_FOOT"]),
    ],
)
def test_a_quadruped_gets_four_point_feet(init, robot, links):
    parameters, _ = init(urdf_path(robot))
    assert parameters["feet"] == ("front_left", "front_right", "rear_left", "rear_right")
    assert [parameters[f"{foot}.sole_frame"] for foot in parameters["feet"]] == links
    assert {parameters[f"{foot}.cop_radius"] for foot in parameters["feet"]} == {0.0}


@needs_recordings
@pytest.mark.parametrize("name", NAMES)
def test_with_a_bag_it_finds_the_recordings_own_set_up(init, name):
    folder = RECORDINGS / name
    parameters, guesses = init(folder / "robot.urdf", folder / "bag")
    expected = load_parameters(folder / "params.yaml").given
    del expected["base_frame"]  # That is the frame of the truth, which may be any link.
    assert {key: parameters[key] for key in expected} == expected
    assert not guesses & {"imu.topic", "imu.frame", "joints.topic", "left_foot.topic", "right_foot.topic"}


@needs_recordings
def test_the_file_replays_the_icub_as_it_is(init, tmp_path, monkeypatch):
    folder = RECORDINGS / "icub_walk"
    monkeypatch.chdir(folder)
    init("robot.urdf", "bag")
    monkeypatch.chdir(tmp_path)
    assert (
        main(["replay", str(folder / "bag"), "--params", "params.yaml", "--out", "out", "--no-report"]) == 0
    )
    figures = score(np.loadtxt(folder / "truth.tum"), np.loadtxt("out/estimate.tum"))
    assert figures["tilt_deg"] < 1.0
    assert figures["rpe_cm"] < 3.0


def test_feet_with_no_telling_name_are_found_by_their_place_and_shape(init, tmp_path):
    def anonymous(text):
        text = re.sub(
            r'<(link|joint) name="[^"]*(sole|fsensor)[^"]*"(/>|.*?</\1>)', "", text, flags=re.DOTALL
        )
        assert '"l_sole"' not in text
        return text

    parameters, guesses = init(edited_hrp2(tmp_path, anonymous))
    assert both(parameters, "sole_frame") == ("LLEG_LINK5", "RLEG_LINK5")
    assert parameters["left_foot.sole_xyz"] == pytest.approx((0, 0, -0.105), abs=0.001)
    assert "left_foot.sole_xyz" in guesses


def test_a_urdf_without_masses_gets_a_mass_to_set(init, tmp_path):
    urdf = edited_hrp2(tmp_path, lambda text: re.sub("<inertial>.*?</inertial>", "", text, flags=re.DOTALL))
    assert "mass" in init(urdf)[1]


def test_odd_names_stay_text(init, tmp_path):
    folder = tmp_path / "é # x: y"
    folder.mkdir()
    odd = "imu: &quot;#é&#10;feet: [x]"
    urdf = edited_hrp2(
        folder,
        lambda text: text.replace('"imu_link"', '"imu: #é"').replace(
            "</robot>",
            f'<link name="{odd}"/><joint name="j" type="fixed"><parent link="HEAD_LINK1"/>'
            f'<child link="{odd}"/></joint></robot>',
        ),
    )
    parameters, _ = init(urdf)
    assert (parameters["urdf"], parameters["imu.frame"]) == (str(urdf), "imu: #é")
    assert parameters["feet"] == ("left_foot", "right_foot")


def bag_with(folder, copies):
    """A short bag in which each default topic is copied to several (topic, frame_id)."""
    messages = []
    for default, kind, stamp_ns, data in kinematic_walk(0.05, rate=100.0).messages(planner=False):
        for topic, frame in copies.get(default, []):
            message = typestore().deserialize_cdr(data, kind)
            message.header.frame_id = frame
            messages.append((topic, kind, stamp_ns, bytes(typestore().serialize_cdr(message, kind))))
    write_bag(folder / "bag", messages)
    return folder / "bag"


def test_measured_topics_are_told_from_planned_ones_and_from_hands(init, tmp_path):
    copies = {
        "imu": [("/camera/imu", "camera"), ("/control/imu", ""), ("/real/imu", "real/imu_link")],
        "joint_states": [("/control/joint_states", ""), ("/real/joint_states", "")],
        "left_foot/wrench": [("/LeftHand", ""), ("/ref_lfsensor", ""), ("/force/LeftFootForceSensor", "x")],
        "right_foot/wrench": [("/right", "RARM_LINK6"), ("/ft2", "real/RLEG_LINK5")],
    }
    parameters, guesses = init(HRP2, bag_with(tmp_path, copies))
    assert (parameters["imu.topic"], parameters["joints.topic"]) == ("/real/imu", "/real/joint_states")
    assert both(parameters, "topic") == ("/force/LeftFootForceSensor", "/ft2")
    assert both(parameters, "sensor_frame") == ("lfsensor", "RLEG_LINK5")
    assert parameters["left_foot.desired_topic"] == "/ref_lfsensor"
    assert {"imu.topic", "joints.topic", "left_foot.sensor_frame"} <= guesses
    assert not {"imu.frame", "right_foot.topic", "right_foot.sensor_frame"} & guesses


def test_topics_that_cannot_be_placed_are_listed_and_not_chosen(init, tmp_path):
    copies = {"left_foot/wrench": [("/ft1", "")], "right_foot/wrench": [("/ft2", "")]}
    parameters, guesses = init(HRP2, bag_with(tmp_path, copies))
    assert both(parameters, "topic") == ("left_foot/wrench", "right_foot/wrench")
    assert {"imu.topic", "left_foot.topic"} <= guesses
    assert "it has /ft1, /ft2" in (tmp_path / "params.yaml").read_text()


@pytest.mark.parametrize(
    ("name", "side"),
    [("L_ANKLE_R_LINK", "left"), ("R_ANKLE_R", "right"), ("/off_rfsensor", "right"), ("/real/roll", "")],
)
def test_sides_in_names(name, side):
    assert side_in(name) == side


def test_without_out_the_file_alone_goes_to_standard_output(capsys, tmp_path):
    assert main(["init", HRP2]) == 0
    (tmp_path / "printed.yaml").write_text(capsys.readouterr().out)
    preset, printed = load_parameters("hrp2"), load_parameters(tmp_path / "printed.yaml")
    assert dict(printed) == dict(preset.updated({"publish_footprint": False}))


def test_an_existing_file_is_kept(capsys, tmp_path):
    out = tmp_path / "params.yaml"
    out.write_text("mine")
    assert main(["init", HRP2, "--out", str(out)]) == 1
    assert out.read_text() == "mine"
    assert "exists already" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "bag", "cause"),
    [
        ("<robot", [], "not well-formed"),
        ('<robot name="r"><link name="foot"/></robot>', [], "found no foot"),
        (read_urdf(HRP2), ["no_such_bag"], "no_such_bag"),
    ],
    ids=["broken", "legless", "no bag"],
)
def test_bad_input_gets_one_line_and_no_file(capsys, tmp_path, text, bag, cause):
    (tmp_path / "robot.urdf").write_text(text)
    assert main(["init", str(tmp_path / "robot.urdf"), *bag, "--out", str(tmp_path / "params.yaml")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (tmp_path / "params.yaml").exists()
