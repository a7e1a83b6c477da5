"""Made-up data stays off a robot's network, however the user has configured DDS."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

pytest.importorskip("rclpy")
import two_hosts
from rclpy.utilities import get_rmw_implementation_identifier
from two_hosts import CABLE, PROFILE, ROBOT

from tilt_estimator_ros.ros.loopback import loopback_environment

TALKER = """
import time, rclpy
from std_msgs.msg import String
rclpy.init(args=[])
publisher = rclpy.create_node("talker").create_publisher(String, "imu", 1)
def heard():
    return next(int(line.split()[2]) for line in open("/proc/net/dev") if "cable:" in line)
enough, more = heard() + 20, 10  # It goes on for a while after the robot has called several times.
while more:
    more -= heard() > enough
    publisher.publish(String())
    time.sleep(0.1)
"""
DEMO = """
import sys
from tilt_estimator_ros.demo import __main__ as demo, live, run
from tilt_estimator_ros.sim.kinematic import kinematic_walk
demo.generate_walk = lambda: kinematic_walk(0.5, rate=100.0)
run.demonstrate = lambda walk, out: print(live.run_live(walk, [])[-1])  # It fails if nothing came back.
sys.exit(demo.main([]))
"""
PEER = f"<initialPeersList><locator><udpv4><address>{ROBOT}</address></udpv4></locator></initialPeersList>"
UNITREES = f"""<CycloneDDS><Domain><General><Interfaces>
<NetworkInterface name="{CABLE}" priority="default" multicast="default" />
</Interfaces></General></Domain></CycloneDDS>"""
# Each of these is a way out in spite of ROS's own switches.
CYCLONE = {"the maker's interface": {"CYCLONEDDS_URI": UNITREES}}
FAST_DDS = {
    "a profile": {"FASTDDS_DEFAULT_PROFILES_FILE": "peer.xml", "FASTRTPS_DEFAULT_PROFILES_FILE": "peer.xml"},
    "a profile in the working directory": {"SKIP_DEFAULT_XML_FILE": "0"},
    "a discovery server": {"ROS_DISCOVERY_SERVER": ROBOT},
    "an environment file": {"FASTDDS_ENVIRONMENT_FILE": "server.json"},
}
WAYS = CYCLONE if "cyclonedds" in get_rmw_implementation_identifier() else FAST_DDS
if os.environ.get("ROS_DISTRO") != "humble":
    WAYS |= {"a static peer": {"ROS_STATIC_PEERS": ROBOT}, "being the robot's static peer": {}}
elif WAYS is FAST_DDS:  # Humble's switch leaves it only the transports of the user's own.
    WAYS = {"the switch off": {"ROS_LOCALHOST_ONLY": "0"}}


@pytest.fixture
def packets(tmp_path):
    """How many DDS packets a Python command sends to the robot, given the user's variables."""
    if not two_hosts.possible():
        pytest.skip("network namespaces cannot be made here: they need unshare, ip and user namespaces")
    (tmp_path / "server.json").write_text(f'{{"ROS_DISCOVERY_SERVER": "{ROBOT}"}}')
    for name in ("peer.xml", "DEFAULT_FASTDDS_PROFILES.xml", "DEFAULT_FASTRTPS_PROFILES.xml"):
        (tmp_path / name).write_text(PROFILE.format(PEER))
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("FAST", "CYCLONE"))}

    def count(variables, *arguments):
        command = [sys.executable, two_hosts.__file__, sys.executable, *arguments]
        done = subprocess.run(
            command, cwd=tmp_path, env=plain | variables, stdout=subprocess.PIPE, timeout=400, check=True
        )
        return int(done.stdout.splitlines()[-1])

    return count


@pytest.mark.parametrize("way", WAYS)
def test_a_way_out_is_closed(way, packets):
    with ThreadPoolExecutor() as pool:
        unconfined = pool.submit(packets, WAYS[way], "-c", TALKER)
        assert packets(WAYS[way], "-m", "tilt_estimator_ros.ros.loopback", sys.executable, "-c", TALKER) == 0
    assert unconfined.result() > 0


def test_the_demo_works_with_every_way_open_and_takes_none(packets):
    assert packets({name: value for way in WAYS.values() for name, value in way.items()}, "-c", DEMO) == 0


@pytest.mark.parametrize(("chosen", "used"), [("rmw_cyclonedds_cpp",) * 2, ("rmw_zenoh_cpp", None)])
def test_a_middleware_that_cannot_be_confined_gives_way_to_the_default(chosen, used, monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", chosen)
    assert loopback_environment().get("RMW_IMPLEMENTATION") == used
