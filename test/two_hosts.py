"""Runs a command on a laptop that is cabled to a robot, each a network namespace that is made here.

    python test/two_hosts.py COMMAND ...

The robot runs a ROS node that seeks the laptop by multicast and by its address. The last line of the output counts the
DDS packets that the laptop sent down the cable. The status is the command's.
"""

import os
import signal
import socket
import subprocess
import sys
from tempfile import NamedTemporaryFile
from threading import Thread
from uuid import uuid4

CABLE, LAPTOP, ROBOT = "cable", "192.168.123.99", "192.168.123.161"
LIMIT_S = 300
UNSHARE = ["unshare", "--map-root-user", "--net", "--mount"]
# Fast DDS 2 lists the running interfaces once, as it loads.
CARRIER = f"timeout 60 sh -c 'until ip link show {CABLE} | grep -q state.UP; do sleep 0.05; done'"
ROBOTS_DDS = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
    "ROS_STATIC_PEERS": LAPTOP,
    "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",  # The two share /dev/shm.
    "CYCLONEDDS_URI": f'<Discovery><Peers><Peer address="{LAPTOP}"/></Peers>'
    "<SPDPInterval>0.2 s</SPDPInterval></Discovery>",
}
PROFILE = """<profiles xmlns="http://www.eprosima.com"><participant profile_name="p" is_default_profile="true">
<rtps><builtin>{}</builtin></rtps></participant></profiles>"""
EAGER = "<discovery_config><leaseAnnouncement><sec>0</sec><nanosec>200000000</nanosec></leaseAnnouncement>"
EAGER += "</discovery_config>"


def possible():
    """Whether this user may make the namespaces."""
    script = "ip link add name one type veth peer name two && mount --bind /etc/passwd /etc/passwd"
    try:
        return not subprocess.run([*UNSHARE, "sh", "-c", script], capture_output=True, timeout=60).returncode
    except OSError:
        return False


def shell(script):
    subprocess.run(["sh", "-ec", script], check=True, timeout=60)


def plugging_in(address):
    return f"ip link set lo up; ip address add {address}/24 dev {CABLE}; ip link set {CABLE} up"


def laptop(command):
    script = f'echo apart; read cabled; {plugging_in(ROBOT)}; {CARRIER}; exec "$0" "$1" --robot'
    start = [*UNSHARE, "sh", "-ec", script, sys.executable, __file__]
    with subprocess.Popen(start, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        assert other.stdout.readline() == "apart\n"
        shell(f"ip link add {CABLE} type veth peer name {CABLE} netns {other.pid}")
        shell(plugging_in(LAPTOP))
        print(file=other.stdin, flush=True)
        assert other.stdout.readline() == "listening\n"
        shell(CARRIER)
        status = subprocess.run(command, stdin=subprocess.DEVNULL, timeout=LIMIT_S).returncode
        print(other.communicate(timeout=60)[0], end="")
    return status


def robot():
    import rclpy  # First, since ROS from wheels starts Python again.

    signal.alarm(LIMIT_S + 60)
    tap, packets = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(3)), []
    tap.bind((CABLE, 3))

    def sniff():
        while True:
            data, (_, _, kind, *_) = tap.recvfrom(128)
            if kind != socket.PACKET_OUTGOING and data[9] != socket.IPPROTO_ICMP and b"RTPS" in data:
                packets.append(data)

    Thread(target=sniff, daemon=True).start()
    with NamedTemporaryFile("w") as identity, NamedTemporaryFile("w") as profile:
        print(uuid4().hex, file=identity, flush=True)  # By which Fast DDS 3 tells hosts apart.
        shell(f"[ ! -f /etc/machine-id ] || mount --bind {identity.name} /etc/machine-id")
        print(PROFILE.format(EAGER), file=profile, flush=True)
        for name in [
            name
            for name in os.environ
            if name.startswith(("FAST", "ROS_DISCOVERY", "ROS2_EASY", "ROS_LOCALHOST"))
        ]:
            del os.environ[name]
        os.environ.update(ROBOTS_DDS, SKIP_DEFAULT_XML_FILE="1")
        os.environ.update({f"{dds}_DEFAULT_PROFILES_FILE": profile.name for dds in ("FASTDDS", "FASTRTPS")})
        rclpy.init(args=[])
        node = rclpy.create_node("robot")
    print("listening", flush=True)
    sys.stdin.read()
    print(len(packets), flush=True)
    node.destroy_node()


if __name__ == "__main__":
    if sys.argv[1] == "--robot":
        robot()
    elif sys.argv[1] == "--laptop":
        sys.exit(laptop(sys.argv[2:]))
    else:
        os.execvp(UNSHARE[0], [*UNSHARE, sys.executable, __file__, "--laptop", *sys.argv[1:]])
