"""`tilt-estimator replay`, from its arguments to its files."""

import csv
import errno
import io
import re
import shutil
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pinocchio
import pytest
import yaml
from bags import write_bag
from recordings import RECORDINGS, needs_recordings, setup_arguments
from rosbags.highlevel import AnyReader

from tilt_estimator_ros import Estimator
from tilt_estimator_ros.bags.writer import typestore
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.report.scoring import score
from tilt_estimator_ros.sim.kinematic import kinematic_walk

WALK = kinematic_walk(5.5, rate=100.0, turn=0.3)
MESSAGES = [("/" + topic, *rest) for topic, *rest in WALK.messages()]
FIRST_NS = MESSAGES[0][2]


def run(bag, out, *options):
    """Return the exit status, stdout and the lines of stderr."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as said:
        status = main(["replay", *map(str, [bag, "--out", out, *options])])
    return status, printed.getvalue(), said.getvalue().splitlines()


def refusal(bag, out, *options):
    status, printed, lines = run(bag, out, *options)
    assert (status, printed, len(lines)) == (1, "", 1), lines
    return lines[0]


def poses(bag, out, *options):
    status, _, lines = run(bag, out, "--no-report", *options)
    assert status == 0, lines
    return (out / "estimate.tum").read_text()


def figures(printed):
    return {name: float(value) for name, value in map(str.split, printed.splitlines())}


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def build(name, *fields):
    (kind,) = (kind for each, kind in typestore().types.items() if each.endswith(f"/msg/{name}"))
    return kind(*fields)


def entry(topic, stamp_ns, message):
    return (
        topic,
        message.__msgtype__,
        stamp_ns,
        bytes(typestore().serialize_cdr(message, message.__msgtype__)),
    )


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.links = [], "", []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    """The recording's folder, with a full replay of it in `out`."""
    folder = tmp_path_factory.mktemp("walk")
    WALK.save(folder)
    status, printed, lines = run(
        folder / "bag", folder / "out", "--truth", folder / "truth.tum", "--write-bag"
    )
    assert status == 0
    assert lines == [f"wrote estimate.tum, estimate.csv, report.html, estimate_bag in {folder / 'out'}"]
    (folder / "printed").write_text(printed)
    return folder


@pytest.fixture(scope="module")
def clean(walk):
    return (walk / "out/estimate.tum").read_text()


@needs_recordings
@pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("icub_walk", {"tilt_deg": 0.778, "rpe_cm": 1.633, "yaw_deg": 0.977}),
        ("icub_sway", {"tilt_deg": 0.624, "rpe_cm": 0.366, "yaw_deg": 0.377}),
        ("cassie_walk", {"tilt_deg": 0.10, "rpe_cm": 0.496, "yaw_deg": 0.13}),
        ("g1_walk", {"late_deg": 0.06, "tilt_deg": 0.24, "rpe_cm": 0.75}),
        ("h1_rough", {"late_deg": 0.06, "tilt_deg": 0.20, "rpe_cm": 1.1}),
    ],
)
def test_the_defaults_keep_their_accuracy_on_the_recordings(name, limits, tmp_path):
    bag, *options = setup_arguments(RECORDINGS / name)
    truth = RECORDINGS / name / "truth.tum"
    _, printed, _ = run(bag, tmp_path, *options, "--no-report", "--truth", truth)
    scored = score(np.loadtxt(truth), np.loadtxt(tmp_path / "estimate.tum"))
    assert figures(printed) == pytest.approx(scored, abs=2e-3)
    assert {figure: scored[figure] for figure, limit in limits.items() if not scored[figure] < limit} == {}


def test_the_tum_file_has_each_sample_at_its_own_stamp(walk, clean):
    assert [int(line.split()[0].replace(".", "")) for line in clean.splitlines()] == WALK.stamps_ns.tolist()
    scored = score(WALK.truth, np.loadtxt(io.StringIO(clean)))
    assert scored["tilt_deg"] < 0.1 and scored["drift_cm"] < 1
    assert figures((walk / "printed").read_text()) == pytest.approx(scored, abs=1e-3)


def test_the_csv_holds_what_the_library_gives(walk):
    with (walk / "out/estimate.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert all(re.fullmatch(r"\w+ \[.+\]|status", name) for name in rows[0])
    assert (rows[0]["status"], rows[-1]["status"]) == ("converging", "good")
    estimator = Estimator(WALK.urdf, WALK.parameters)
    for index in range(400):
        joints = dict(zip(WALK.joint_names, WALK.joints[index], strict=True))
        sample = WALK.time[index], WALK.gyro[index], WALK.accel[index], joints, WALK.wrenches[index]
        estimate = estimator.step(*sample, yaw=WALK.yaw[index])
    same = "position linear_velocity angular_velocity tilt intermediate_tilt imu_velocity gyro gyro_bias"
    attributes = {name: name for name in f"{same} accel_bias anchor com com_velocity dcm".split()} | {
        "orientation": "orientation_xyzw",
        "imu_orientation": "imu_orientation_xyzw",
        "measured_velocity": "anchor_velocity_measurement",
    }
    wanted = {"measured_velocity_valid": 1, "time": WALK.truth[index, 0]}
    for name, attribute in attributes.items():
        wanted |= {
            f"{name}_{axis}": each for axis, each in zip("xyzw", getattr(estimate, attribute), strict=False)
        }
    for name in ("tilt", "heading", "velocity", "position"):
        wanted[f"sigma_{name}"] = getattr(estimate, f"{name}_sigma")
    for name in ("contact", "load", "share"):
        wanted[f"{name}_left_foot"], wanted[f"{name}_right_foot"] = map(float, getattr(estimate, f"{name}s"))
    written = {name.split()[0]: float(value) for name, value in rows[index].items() if name != "status"}
    assert written == pytest.approx(wanted, abs=1e-3)


def test_the_report_is_one_page_with_every_chart(walk):
    page = Page(walk / "out/report.html")
    assert page.tags.count("svg") == 10
    for title in (
        "Tilt",
        "Trajectory",
        "Contacts",
        "Velocity",
        "Status",
        "Accelerometer bias",
        "3 sigma",
        "Position error",
        "no problems found",
    ):
        assert title in page.text
    assert f"{figures((walk / 'printed').read_text())['drift_cm']:.3f} cm" in page.text
    assert all(link.startswith("#") for link in page.links) and "script" not in page.tags


def test_the_report_lists_each_stretch_that_was_not_good(tmp_path):
    lost = range(FIRST_NS + 3 * 10**9, FIRST_NS + 3_500_000_000)
    write_bag(
        tmp_path / "bag", [each for each in MESSAGES if each[0] != "/joint_states" or each[2] not in lost]
    )
    assert run(tmp_path / "bag", tmp_path / "out")[0] == 0
    rows = re.findall(
        r"<td>(.*?) s</td><td>(.*?) s</td><td>(.*?)</td>", (tmp_path / "out/report.html").read_text()
    )
    times = [(float(start), float(start) + float(length)) for start, length, _ in rows]
    assert times == [pytest.approx((0.0, 0.9), abs=0.05), pytest.approx((3.1, 4.0), abs=0.1)]
    assert rows[0][2] == "converging"
    assert "no fresh data on joint_states" in rows[1][2]


def test_names_stay_text(tmp_path):
    feet, link = ["=1+1", '<u>$x^$,"é'], "<script>"
    given = {name: value for name, value in WALK.parameters.given.items() if "_foot." not in name}
    for old, new in zip(WALK.parameters["feet"], feet, strict=True):
        given |= {f"{new}.{key}": WALK.parameters[f"{old}.{key}"] for key in ("sole_frame", "sensor_frame")}
    parameters = WALK.parameters.updated(given | {"feet": feet, "base_frame": link, "odom_frame": "<em>"})
    folder = tmp_path / "<s>"
    replace(WALK, parameters=parameters, urdf=WALK.urdf.replace('"BODY"', '"&lt;script&gt;"')).save(folder)
    bag, *options = setup_arguments(folder)
    assert run(bag, tmp_path, *options, "--set", 'yaw.topic=/<u>$x^$,"é/wrench')[0] == 0
    page = Page(tmp_path / "report.html")
    assert not {"u", "script", "em", "s"} & set(page.tags)
    for text in (*feet, "<script> in <em>", "<s>", f"/{feet[1]}/wrench (yaw.topic) holds"):
        assert text in page.text
    with (tmp_path / "estimate.csv").open(encoding="utf-8") as file:
        header = next(csv.reader(file))
    assert {f"load_{foot} [N]" for foot in feet} < set(header)
    assert all(name[0].isalpha() for name in header)


def test_the_output_bag_holds_the_outputs_and_a_whole_tree_of_frames(walk, clean):
    found = {}
    with AnyReader([walk / "out/estimate_bag"]) as reader:
        for connection, logged_ns, data in reader.messages():
            found.setdefault(connection.topic, []).append(
                (logged_ns, reader.deserialize(data, connection.msgtype))
            )
    names = ("tilt", "imu", "odom", "anchor", "com", "com_velocity", "dcm", "markers", "status")
    assert set(found) == {
        "/robot_description",
        "/tf",
        "/tf_static",
        *(f"/tilt_estimator/{each}" for each in names),
    }
    assert [message.data for _, message in found["/robot_description"]] == [WALK.urdf]
    assert [message.data for _, message in found["/tilt_estimator/status"]] == ["converging", "good"]
    assert [logged_ns for logged_ns, _ in found["/tilt_estimator/odom"]] == WALK.stamps_ns.tolist()
    places = [message.pose.pose.position for _, message in found["/tilt_estimator/odom"]]
    estimate = np.loadtxt(io.StringIO(clean))
    np.testing.assert_allclose([(each.x, each.y, each.z) for each in places], estimate[:, 1:4], atol=1e-6)

    row = 400
    above = {}
    for logged_ns, message in found["/tf_static"] + found["/tf"]:
        for each in message.transforms if logged_ns <= WALK.stamps_ns[row] else ():
            move, turn = each.transform.translation, each.transform.rotation
            pose = pinocchio.XYZQUATToSE3([move.x, move.y, move.z, turn.x, turn.y, turn.z, turn.w])
            above[each.child_frame_id] = each.header.frame_id, pose

    def placed(link):
        return pinocchio.SE3.Identity() if link == "odom" else placed(above[link][0]) * above[link][1]

    model = pinocchio.buildModelFromXML(WALK.urdf, pinocchio.JointModelFreeFlyer())
    data = model.createData()
    joints = dict(zip(WALK.joint_names, WALK.joints[row], strict=True))
    pinocchio.framesForwardKinematics(
        model, data, np.r_[estimate[row, 1:], [joints[n] for n in model.names[2:]]]
    )
    links = [index for index, frame in enumerate(model.frames) if frame.type == pinocchio.FrameType.BODY]
    assert len(links) > 30
    for index in links:
        np.testing.assert_allclose(placed(model.frames[index].name), data.oMf[index], atol=1e-5)


def test_the_output_bag_is_described_as_humble_parses_it(walk):
    """Humble wants the QoS as a string of YAML with numbers for the policies; 1 is transient local."""
    information = yaml.safe_load((walk / "out/estimate_bag/metadata.yaml").read_text())[
        "rosbag2_bagfile_information"
    ]
    assert (information["version"], information["storage_identifier"]) == (8, "mcap")
    assert (information["compression_mode"], information["relative_file_paths"]) == (
        "",
        ["estimate_bag.mcap"],
    )
    topics = [each["topic_metadata"] for each in information["topics_with_message_count"]]
    offers = {each["name"]: yaml.safe_load(each["offered_qos_profiles"]) for each in topics}
    latched = {
        name: (offer[0]["durability"], offer[0]["reliability"]) for name, offer in offers.items() if offer
    }
    assert latched == dict.fromkeys(["/robot_description", "/tf_static", "/tilt_estimator/status"], (1, 1))


@pytest.mark.parametrize("form", ["sqlite-humble", "mcap-message-zstd", "ros1-lz4"])
def test_the_format_makes_no_difference(tmp_path, clean, form):
    assert poses(write_bag(tmp_path / "bag", MESSAGES, form), tmp_path / "out") == clean


def test_a_cut_bag_gives_the_start_of_the_result_and_says_so(tmp_path, clean):
    file = write_bag(tmp_path / "bag", MESSAGES)
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 7 // 10])
    status, _, lines = run(file.parent, tmp_path)
    written = (tmp_path / "estimate.tum").read_text()
    assert status == 0 and clean.startswith(written) and len(written) > 0.65 * len(clean)
    assert "partial" in lines[0] and "partial" in Page(tmp_path / "report.html").text


def test_a_problem_is_said_once_with_its_final_count(tmp_path):
    spoilt = [
        (topic, kind, time_ns, data[:30] if topic == "/imu" and time_ns % 10**9 == 5 * 10**8 else data)
        for topic, kind, time_ns, data in MESSAGES
    ]
    status, _, lines = run(write_bag(tmp_path / "bag", spoilt), tmp_path)
    assert status == 0 and len(lines) == 2 and lines[0].startswith("warning: imu: dropped 5 of")
    assert "dropped 5 of" in Page(tmp_path / "report.html").text


def test_two_samples_make_a_report_and_one_is_too_few(walk, tmp_path):
    tick = len(MESSAGES) // len(WALK.time)
    assert "too few IMU samples" in refusal(write_bag(tmp_path / "one", MESSAGES[:tick]), tmp_path)
    first = write_bag(tmp_path / "two", MESSAGES[: 2 * tick])
    status, printed, lines = run(first, tmp_path, "--truth", walk / "truth.tum")
    assert (status, printed) == (0, "") and any("no errors were measured" in line for line in lines)
    assert Page(tmp_path / "report.html").tags.count("svg") == 8


def test_a_base_whose_z_points_down_is_plotted_from_there(walk, tmp_path):
    joint = (
        '<joint name="down" type="fixed"><parent link="BODY"/><child link="down"/><origin rpy="3.1416 0 0"/>'
    )
    (tmp_path / "urdf").write_text(
        WALK.urdf.replace("</robot>", f'<link name="down"/>{joint}</joint></robot>')
    )
    assert run(walk / "bag", tmp_path, "--urdf", tmp_path / "urdf", "--set", "base_frame=down")[0] == 0
    tilt_axis = Page(tmp_path / "report.html").text.partition("roll less 180°")[2].partition("Velocity")[0]
    assert 0 < max(map(float, re.findall(r"[\d.]+", re.sub(r"\d+ s|\*\{.*\}", "", tilt_axis)))) < 5


def test_a_looping_bag_is_reported_and_played_straight_on(tmp_path):
    again = [(topic, kind, time_ns + 6 * 10**9, data) for topic, kind, time_ns, data in MESSAGES]
    assert run(write_bag(tmp_path / "bag", MESSAGES + again), tmp_path, "--write-bag")[0] == 0
    assert "11.0 s" in Page(tmp_path / "report.html").text
    with AnyReader([tmp_path / "estimate_bag"]) as reader:
        assert reader.duration / 1e9 == pytest.approx(11, abs=0.1)


def test_topics_in_a_namespace(tmp_path, clean):
    def under(namespace):
        return [(namespace + topic, *rest) for topic, *rest in MESSAGES]

    decoys = [("/robot/camera_imu", *rest) for topic, *rest in MESSAGES if topic == "/imu"]
    assert poses(write_bag(tmp_path / "one", under("/robot") + decoys), tmp_path) == clean
    assert poses(write_bag(tmp_path / "root", MESSAGES + under("/other")[:50]), tmp_path) == clean
    assert "/imu (imu.topic) is not in the bag" in refusal(
        tmp_path / "one", tmp_path, "--set", "imu.topic=/imu"
    )
    two = write_bag(tmp_path / "two", under("/a")[:50] + under("/b")[:50])
    assert "could be any of /a/imu, /b/imu" in refusal(two, tmp_path)


def test_parameters_are_laid_over_each_other(walk, tmp_path, clean):
    (tmp_path / "gains.yaml").write_text("/**:\n  ros__parameters:\n    gains: {gamma: 7}\n")
    layers = "--robot", "hrp2", "--params", tmp_path / "gains.yaml"
    changed = poses(walk / "bag", tmp_path, *layers)
    assert changed != clean
    assert poses(walk / "bag", tmp_path, "--set", "gains.gamma=7") == changed
    assert (
        poses(walk / "bag", tmp_path, *layers, "--set", f"gains.gamma={WALK.parameters['gains.gamma']}")
        == clean
    )


def test_the_urdf_can_come_from_the_bag_but_only_as_data(walk, tmp_path, clean):
    def described(name, text):
        return write_bag(
            tmp_path / name, [entry("/r/robot_description", FIRST_NS, build("String", text)), *MESSAGES]
        )

    assert poses(described("plain", WALK.urdf), tmp_path, "--set", "urdf=") == clean
    macro = '<robot xmlns:xacro="http://www.ros.org/wiki/xacro"><xacro:property name="a" value="1"/></robot>'
    assert "holds xacro macros" in refusal(described("macro", macro), tmp_path, "--set", "urdf=")
    assert "no URDF: give --urdf" in refusal(walk / "bag", tmp_path, "--set", "urdf=")


@pytest.mark.parametrize("kind", ["Odometry", "PoseStamped", "PoseWithCovarianceStamped", "TransformStamped"])
def test_the_truth_can_be_a_topic(walk, tmp_path, kind):
    truth = []
    for stamp_ns, (_, *numbers) in zip(WALK.stamps_ns.tolist(), WALK.truth.tolist(), strict=True):
        header = build("Header", build("Time", *divmod(stamp_ns, 10**9)), "world")
        turn, zero = build("Quaternion", *numbers[3:]), build("Vector3", 0.0, 0.0, 0.0)
        pose = build("Pose", build("Point", *numbers[:3]), turn)
        uncertain = build("PoseWithCovariance", pose, np.zeros(36))
        fields = {
            "Odometry": (
                "BODY",
                uncertain,
                build("TwistWithCovariance", build("Twist", zero, zero), np.zeros(36)),
            ),
            "PoseStamped": (pose,),
            "PoseWithCovarianceStamped": (uncertain,),
            "TransformStamped": ("BODY", build("Transform", build("Vector3", *numbers[:3]), turn)),
        }
        truth.append(entry("/mocap/base", stamp_ns + 40_000_000, build(kind, header, *fields[kind])))
    _, printed, _ = run(
        write_bag(tmp_path / "bag", MESSAGES + truth), tmp_path, "--no-report", "--truth", "base"
    )
    assert printed == (walk / "printed").read_text()


def test_a_truth_file_as_people_save_it(walk, tmp_path):
    lines = (walk / "truth.tum").read_text().replace(" ", ", ").splitlines()
    lines[100:100] = ["", "1700000001 nan nan nan 0 0 0 0"]
    (tmp_path / "truth").write_text("\r\n".join(["# durée x y z", *lines]), encoding="utf-16")
    printed = run(walk / "bag", tmp_path, "--no-report", "--truth", tmp_path / "truth")[1]
    assert printed == (walk / "printed").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--urdf absent.urdf", "cannot read the URDF absent.urdf"),
        ("--urdf params.yaml", "not well-formed XML"),
        ("--set imu.frame=imu_lnk", "no link 'imu_lnk'; the nearest are imu_link"),
        ("--set gains.gamma=-1", "gains.gamma must be between"),
        ("--set gains.gama=1", "unknown parameter 'gains.gama'"),
        ("--params robot.urdf", "robot.urdf"),
        ("--robot hrp9", "no preset 'hrp9'"),
        (
            "--set imu.topic=gyro",
            "is not in the bag. Set imu.topic: /imu. The bag has /imu (Imu), /joint_states (JointState)",
        ),
        ("--set imu.topic=/joint_states", "holds sensor_msgs/msg/JointState, not sensor_msgs/msg/Imu"),
        ("--truth absent.tum", "absent.tum is neither a file nor one topic of poses"),
        ("--truth robot.urdf", "line 1: expected 8 numbers"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing_behind(walk, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(walk)
    assert cause in refusal("bag", tmp_path / "new/out", *options.split())
    assert not contents(tmp_path)


def test_a_bad_bag_gets_one_line(walk, tmp_path):
    assert "does not exist" in refusal(tmp_path / "absent\nbag", tmp_path)
    assert "not an MCAP file" in refusal(walk / "robot.urdf", tmp_path)


def test_a_replay_with_no_estimate_names_the_cause(walk, tmp_path):
    (tmp_path / "other.urdf").write_text(WALK.urdf.replace("LLEG_JOINT3", "left_knee"))
    line = refusal(walk / "bag", tmp_path / "out", "--urdf", tmp_path / "other.urdf")
    assert "no estimate" in line and "left_knee" in line
    assert not (tmp_path / "out").exists()


def test_results_that_a_run_does_not_renew_are_marked(walk, tmp_path):
    out = shutil.copytree(walk / "out", tmp_path / "out")
    poses(walk / "bag", out)
    names = ["estimate.csv", "estimate.tum", "outdated_estimate_bag", "outdated_report.html"]
    assert sorted(each.name for each in out.iterdir()) == names
    assert (out / "outdated_report.html").read_bytes() == (walk / "out/report.html").read_bytes()


def test_the_inputs_and_other_files_are_never_overwritten(walk, tmp_path):
    out = shutil.copytree(walk / "out", tmp_path / "out")
    (tmp_path / "link.tum").symlink_to(out / "estimate.tum")
    write_bag(tmp_path / "other/estimate_bag", MESSAGES)
    (out / "outdated_estimate_bag").mkdir()
    (out / "outdated_estimate_bag/notes.txt").write_text("mine")
    before = contents(tmp_path)
    assert "would overwrite the input" in refusal(walk / "bag", out, "--truth", tmp_path / "link.tum")
    assert "would overwrite the input" in refusal(
        tmp_path / "other/estimate_bag", tmp_path / "other", "--write-bag"
    )
    assert "is not a result of replay" in refusal(walk / "bag", out)
    assert "it is not a folder" in refusal(walk / "bag", out / "estimate.csv")
    assert "cannot write to" in refusal(walk / "bag", out / "estimate.csv/below")
    assert contents(tmp_path) == before


def test_a_failure_while_moving_the_results_puts_the_earlier_ones_back(walk, tmp_path, monkeypatch):
    out = shutil.copytree(walk / "out", tmp_path / "out")
    before, rename = contents(out), Path.rename

    def failing(source, target):
        if target.name == "outdated_estimate_bag":
            raise OSError(errno.ENOSPC, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    assert "No space left" in refusal(walk / "bag", out, "--no-report", "--set", "gains.gamma=7")
    assert contents(out) == before
