"""The launch files under the real `ros2 launch`, after `colcon build`.

RViz, robot_state_publisher and `ros2 bag` are replaced by a script that records how it was started.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

pytest.importorskip("launch_ros")
pytest.importorskip("ros2launch")
pytest.importorskip("colcon_ros")

import rclpy
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from robot_side import PATIENCE_S
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from tilt_estimator_ros.demo.discovery import meet
from tilt_estimator_ros.demo.player import Player
from tilt_estimator_ros.ros.loopback import loopback_environment
from tilt_estimator_ros.settings.parameter_file import dump_parameters
from tilt_estimator_ros.sim.kinematic import kinematic_walk

ROOT = Path(__file__).resolve().parents[2]
SPACE = f"r{os.getpid()}"  # Another worker's tests may be in the same DDS domain.
RECORDER = f"""#!{sys.executable}
import json, os, pathlib, signal, sys
signal.signal(signal.SIGINT, lambda *_: os._exit(0))
record = pathlib.Path(pathlib.Path(sys.argv[0]).name)
record.with_suffix(".env").write_text(json.dumps(dict(os.environ)))
record.write_text(json.dumps(sys.argv[1:]))
record.rename(record.with_suffix(".json"))
signal.alarm(300)
signal.pause()
"""
WALK = kinematic_walk(0.5, rate=100.0)
# Launch reads a bare string as YAML, which this comment would break.
URDF = WALK.urdf.replace("</robot>", "<!-- note: x é --></robot>")


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workspace")
    build = [sys.executable, "-m", "colcon", "build", "--base-paths", ROOT]
    subprocess.run(
        build,
        cwd=folder,
        env=os.environ | {"TILT_ESTIMATOR_UNCOMPILED": "1"},
        check=True,
        capture_output=True,
        timeout=600,
    )
    index = folder / "recorders/share/ament_index/resource_index/packages"
    index.mkdir(parents=True)
    for path in ("lib/rviz2/rviz2", "lib/robot_state_publisher/robot_state_publisher", "bin/ros2"):
        script = folder / "recorders" / path
        script.parent.mkdir(parents=True)
        script.write_text(RECORDER)
        script.chmod(0o755)
        (index / script.name).touch()
    return folder


@pytest.fixture
def launch(workspace, tmp_path):
    """Run a launch file in tmp_path. At the end it gets SIGINT, and must stop quietly."""
    script = 'source "$0/install/setup.bash"; AMENT_PREFIX_PATH=$0/recorders:$AMENT_PREFIX_PATH '
    script += 'PATH=$0/recorders/bin:$PATH exec "$@"'
    command = ["bash", "-c", script, workspace, shutil.which("ros2"), "launch", "tilt_estimator_ros"]

    @contextmanager
    def running(*arguments, status=0):
        with (tmp_path / "launch.log").open("w") as log:
            process = subprocess.Popen(
                [*command, *arguments],
                cwd=tmp_path,
                env=os.environ | {"ROS_LOG_DIR": str(tmp_path / "log")},
                stdout=log,
                stderr=log,
                stdin=subprocess.DEVNULL,  # Then launch passes SIGINT on.
            )
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(timeout=PATIENCE_S)
            print(output := (tmp_path / "launch.log").read_text())
        assert process.returncode == status
        assert "Traceback" not in output
        assert status or "[ERROR]" not in output

    return running


@pytest.fixture
def node():
    """A node in the tests' namespace, with `wait(condition)` to spin it."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    node = rclpy.create_node("tester", namespace=f"/{SPACE}", context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)

    def wait(condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline
            executor.spin_once(timeout_sec=0.02)

    node.wait = wait
    yield node
    executor.shutdown()
    node.destroy_node()
    context.try_shutdown()


def uses_sim_time(node, name):
    client = node.create_client(GetParameters, f"{name}/get_parameters")
    meet(node, name, node.wait)
    node.wait(client.service_is_ready)
    answer = client.call_async(GetParameters.Request(names=["use_sim_time"]))
    node.wait(answer.done)
    return answer.result().values[0].bool_value


def recorded(node, path):
    """A recorder's arguments, and the values in its parameter files."""
    node.wait(path.exists)
    arguments, values = json.loads(path.read_text()), {}
    for flag, file in pairwise(arguments):
        if flag == "--params-file":
            (section,) = yaml.safe_load(Path(file).read_text()).values()
            values |= section["ros__parameters"]
    return arguments, values


@pytest.mark.parametrize("source", ["preset", "file", "xacro", "topic"])
def test_the_estimator_runs_with_the_urdf_from(source, launch, node, tmp_path):
    # Another robot, to which neither the default preset's frames nor its URDF would fit.
    urdf = URDF.replace('"BODY"', '"pelvis"').replace('fsensor"', 'force"')
    values = {"imu.frame": "imu_link", "left_foot.sole_frame": "l_sole", "right_foot.sole_frame": "r_sole"}
    (tmp_path / "my params.yaml").write_text(dump_parameters(values))
    (tmp_path / "my robot.urdf").write_text(urdf, encoding="utf-8")
    macros = '<robot xmlns:xacro="http://www.ros.org/wiki/xacro"><xacro:include filename="my robot.urdf"/>'
    (tmp_path / "robot.xacro").write_text(macros + "</robot>")
    arguments = {
        "preset": [],
        "file": ["params:=my params.yaml", "urdf:=my robot.urdf", "node_name:=tilt", "use_sim_time:=true"],
        "xacro": ["params:=my params.yaml", "urdf:=robot.xacro"],
        "topic": ["params:=my params.yaml", "node_name:=tilt"],
    }[source]
    name = "tilt" if "node_name:=tilt" in arguments else "tilt_estimator"
    if source == "topic":
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_publisher(String, "robot_description", latched).publish(String(data=urdf))
    poses = []
    node.create_subscription(Odometry, f"{name}/odom", poses.append, 100)
    player = Player(WALK)
    player.advertise(node)

    def answered():
        list(player.play(time.time_ns()))
        return poses

    with launch("estimator.launch.py", f"namespace:={SPACE}", *arguments):
        node.wait(lambda: player.heard)
        meet(node, name, node.wait)
        node.wait(answered)
        assert uses_sim_time(node, name) == (source == "file")
    assert poses[-1].child_frame_id == ("BODY" if source == "preset" else "pelvis")
    assert poses[-1].pose.pose.position.z == pytest.approx(WALK.position[-1, 2], abs=0.005)
    assert not (tmp_path / "rviz2.json").exists()


def test_a_replay_starts_everything_on_the_bags_clock(launch, node, tmp_path):
    (tmp_path / "my bag").mkdir()
    (tmp_path / "robot.urdf").write_text(URDF, encoding="utf-8")
    with launch(
        "replay.launch.py", "bag:=my bag", "urdf:=robot.urdf", f"namespace:={SPACE}", "node_name:=tilt"
    ):
        assert uses_sim_time(node, "tilt")
        play, _ = recorded(node, tmp_path / "ros2.json")
        rviz, rviz_values = recorded(node, tmp_path / "rviz2.json")
        config = Path(rviz[rviz.index("-d") + 1])
        view = yaml.safe_load(config.read_text())
        publisher, publisher_values = recorded(node, tmp_path / "robot_state_publisher.json")
    assert play[:3] == ["bag", "play", str(tmp_path / "my bag")]
    assert {"--clock", f"/imu:=/{SPACE}/imu"} <= set(play)
    assert view["Visualization Manager"]["Views"]["Current"]["Target Frame"] == "BODY"
    assert not config.exists()
    assert {f"__ns:=/{SPACE}", "tilt_estimator/markers:=tilt/markers"} <= set(rviz)
    assert f"__ns:=/{SPACE}" in publisher
    assert publisher_values["robot_description"] == URDF
    assert rviz_values["use_sim_time"] is publisher_values["use_sim_time"] is True


@pytest.mark.parametrize(
    ("arguments", "confined"),
    [
        (["demo.launch.py"], True),
        (["replay.launch.py", "bag:=."], True),
        (["replay.launch.py", "bag:=.", "network:=true"], False),
    ],
)
def test_made_up_and_recorded_data_stay_on_loopback_unless_asked(
    arguments, confined, launch, node, tmp_path, monkeypatch
):
    monkeypatch.setenv("CYCLONEDDS_URI", users := os.environ["CYCLONEDDS_URI"] + ",")
    programs = ["rviz2", "robot_state_publisher", *(["ros2"] if arguments[1:] else [])]
    with launch(*arguments, f"namespace:={SPACE}"):
        for program in programs:
            recorded(node, tmp_path / f"{program}.json")
            given = json.loads((tmp_path / f"{program}.env").read_text())["CYCLONEDDS_URI"]
            assert given == (loopback_environment()["CYCLONEDDS_URI"] if confined else users)


def test_the_demo_walks_with_no_other_input(launch, node, tmp_path):
    poses, clock = [], []
    node.create_subscription(Odometry, "tilt/odom", poses.append, 10)
    node.create_subscription(Clock, "/clock", clock.append, 10)
    with launch("demo.launch.py", f"namespace:={SPACE}", "node_name:=tilt", "use_sim_time:=true"):
        node.wait(lambda: poses and poses[-1].pose.pose.position.x > 0.1)
        assert "l_sole" in recorded(node, tmp_path / "robot_state_publisher.json")[1]["robot_description"]
        assert recorded(node, tmp_path / "rviz2.json")[1]["use_sim_time"]
        stamps = {(each.header.stamp.sec, each.header.stamp.nanosec) for each in poses}
        assert stamps & {(each.clock.sec, each.clock.nanosec) for each in clock}
    assert "no message has come" not in (tmp_path / "launch.log").read_text()


def test_a_missing_file_stops_the_launch(launch, tmp_path):
    with launch("estimator.launch.py", "params:=absent.yaml", status=1) as process:
        process.wait(timeout=PATIENCE_S)
    assert "params: there is no file" in (tmp_path / "launch.log").read_text()
