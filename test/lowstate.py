"""The makers' messages, by their fields: as bytes from rosbags, as bags, and as a package from ROS's generators."""

import os
import subprocess
import sys
import sysconfig
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pinocchio
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from wire import Message, nanoseconds

from tilt_estimator_ros.model.urdf import parse_urdf

HG, GO, BOOSTER = "unitree_hg/LowState", "unitree_go/LowState", "booster_interface/LowState"
_MOTOR = "float32 q, float32 dq, float32 ddq, float32 tau_est"
_IMU = "float32[4] quaternion, float32[3] gyroscope, float32[3] accelerometer, float32[3] rpy"
FIELDS = {
    "unitree_hg/IMUState": f"{_IMU}, int16 temperature",
    "unitree_hg/MotorState": f"uint8 mode, {_MOTOR}, int16[2] temperature, float32 vol, uint32[2] sensor, "
    "uint32 motorstate, uint32[4] reserve",
    HG: "uint32[2] version, uint8 mode_pr, uint8 mode_machine, uint32 tick, IMUState imu_state, "
    "MotorState[35] motor_state, uint8[40] wireless_remote, uint32[4] reserve, uint32 crc",
    "unitree_go/IMUState": f"{_IMU}, int8 temperature",
    "unitree_go/MotorState": f"uint8 mode, {_MOTOR}, float32 q_raw, float32 dq_raw, float32 ddq_raw, "
    "int8 temperature, uint32 lost, uint32[2] reserve",
    "unitree_go/BmsState": "uint8 version_high, uint8 version_low, uint8 status, uint8 soc, int32 current, "
    "uint16 cycle, int8[2] bq_ntc, int8[2] mcu_ntc, uint16[15] cell_vol",
    GO: "uint8[2] head, uint8 level_flag, uint8 frame_reserve, uint32[2] sn, uint32[2] version, uint16 bandwidth, "
    "IMUState imu_state, MotorState[20] motor_state, BmsState bms_state, int16[4] foot_force, "
    "int16[4] foot_force_est, uint32 tick, uint8[40] wireless_remote, uint8 bit_flag, float32 adc_reel, "
    "int8 temperature_ntc1, int8 temperature_ntc2, float32 power_v, float32 power_a, uint16[4] fan_frequency, "
    "uint32 reserve, uint32 crc",
    "booster_interface/ImuState": "float32[3] rpy, float32[3] gyro, float32[3] acc",
    "booster_interface/MotorState": f"int8 mode, {_MOTOR}, int8 temperature, uint32 lost, uint32[2] reserve",
    BOOSTER: "ImuState imu_state, MotorState[] motor_state_parallel, MotorState[] motor_state_serial",
}
TEXTS = {name.replace("/", "/msg/"): fields.replace(", ", "\n") + "\n" for name, fields in FIELDS.items()}
STORE = get_typestore(Stores.EMPTY)
STORE.register(
    {key: each for name, text in TEXTS.items() for key, each in get_types_from_msg(text, name).items()}
)


def filled(name):
    """A message with 7 in every number, so that a field read in the wrong place shows."""

    def value(kind, details):
        if kind == Nodetype.BASE:
            return 7
        if kind == Nodetype.NAME:
            return filled(details)
        (inner, what), length = details
        return np.full(length, 7, what[0]) if inner == Nodetype.BASE else [filled(what)] * length

    return STORE.types[name](**{field: value(*kind) for field, kind in STORE.fielddefs[name][1]})


BLANK = {name: filled(name.replace("/", "/msg/")) for name in FIELDS}


def low_state(message, tick, gyro, accel, q, dq=None, tau=None, little_endian=True, **fields):
    """CDR bytes. Slots beyond `q` are idle."""
    blank, motor = BLANK[message], BLANK[message.replace("LowState", "MotorState")]
    columns = [np.zeros(len(q)) if each is None else each for each in (q, dq, tau)]
    motors = [replace(motor, q=a, dq=b, tau_est=c) for a, b, c in zip(*columns, strict=True)]
    gyro, accel = np.array(gyro, np.float32), np.array(accel, np.float32)
    if message == BOOSTER:
        imu = replace(blank.imu_state, gyro=gyro, acc=accel)
        parts = {"motor_state_parallel": [motor] * len(q), "motor_state_serial": motors}
    else:
        imu = replace(blank.imu_state, gyroscope=gyro, accelerometer=accel)
        motors += [replace(motor, q=0.0, dq=0.0, tau_est=0.0)] * (len(blank.motor_state) - len(q))
        parts = {"tick": tick % 2**32, "motor_state": motors} | ({"mode_pr": 0} if message == HG else {})
    typed = replace(blank, imu_state=imu, **parts | fields)
    return bytes(STORE.serialize_cdr(typed, typed.__msgtype__, little_endian=little_endian))


def states_of(run, message, tick=lambda time: round(1000 * time) - 2500):
    """A run as a stream on the topic `lowstate`. Its tick wraps at 2.5 s."""
    unknown = [None] * len(run.time)
    motion = getattr(run, "velocities", unknown), unknown if run.efforts is None else run.efforts
    rows = zip(run.time.tolist(), run.gyro, run.accel, run.joints, *motion, strict=True)
    return [Message("lowstate", t, t, None, raw=low_state(message, tick(t), *row)) for t, *row in rows]


def delayed(stream, seed=0):
    """As a network delivers: 0.1 ms late or more, with a stall of up to 30 ms about twice a second."""
    random, result, free = np.random.default_rng(seed), [], 0.0
    for message in stream:
        stall = random.uniform(0.01, 0.03) * (random.random() < 2.0 * (stream[1].time - stream[0].time))
        free = max(free + 2e-5, message.came + 1e-4 + random.exponential(2e-4) + stall)
        result.append(message.changed(came=free))
    return result


def write_states(folder, stream, message, topic="/lowstate"):
    with Writer(folder, version=8) as writer:
        connection = writer.add_connection(topic, message.replace("/", "/msg/"), typestore=STORE)
        for each in stream:
            writer.write(connection, nanoseconds(each.came), each.data)
    return folder


CMAKE = """cmake_minimum_required(VERSION 3.20)
project({package})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
rosidl_generate_interfaces({package} {files})
ament_package()
"""
MANIFEST = """<package format="3">
  <name>{package}</name><version>0.0.0</version><description>For a test</description>
  {credit}
  <buildtool_depend>ament_cmake</buildtool_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""


def generated(package, cache):
    """Build a maker's package once, under `cache`, and return the environment of a shell that has sourced it."""
    texts = {
        name.partition("/")[2] + ".msg": text for name, text in TEXTS.items() if name.startswith(package)
    }
    ros = os.environ["AMENT_PREFIX_PATH"]
    prefix = Path(cache, sha256(repr((texts, ros, sys.executable, sys.version)).encode()).hexdigest()[:16])
    if not (prefix / "done").exists():
        with TemporaryDirectory() as folder:
            _build(package, texts, Path(folder), prefix, ros)
        (prefix / "done").touch()
    site = next(prefix.glob(f"**/*-packages/{package}")).parent
    paths = {"PYTHONPATH": site, "LD_LIBRARY_PATH": prefix / "lib", "AMENT_PREFIX_PATH": prefix}
    return {
        name: os.pathsep.join(filter(None, [str(path), os.environ.get(name)])) for name, path in paths.items()
    }


def _build(package, texts, source, prefix, ros):
    ours = (Path(__file__).parents[1] / "package.xml").read_text().splitlines()
    credit = "".join(line for line in ours if "<maintainer" in line or "<license" in line)
    (source / "msg").mkdir()
    for name, text in texts.items():
        (source / name).write_text(text)
    (source / "CMakeLists.txt").write_text(CMAKE.format(package=package, files=" ".join(texts)))
    (source / "package.xml").write_text(MANIFEST.format(package=package, credit=credit))
    options = {
        "BUILD_TESTING": "OFF",
        "CMAKE_PREFIX_PATH": ros.replace(os.pathsep, ";"),
        "CMAKE_INSTALL_PREFIX": prefix,
        "Python3_EXECUTABLE": sys.executable,
        "PYTHON_EXECUTABLE": sys.executable,  # Humble asks by this name.
    }
    environment = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    for arguments in (
        ["-S", ".", "-B", "build", "-Wno-dev", *(f"-D{name}={value}" for name, value in options.items())],
        ["--build", "build", "--parallel", "2", "--target", "install"],
    ):
        done = subprocess.run(
            ["cmake", *arguments], cwd=source, env=environment, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


def standing_torques(urdf, parameters, slots):
    """Those that hold the robot up with an equal share of its weight on each foot's link."""
    model = parse_urdf(urdf).pinocchio_model()
    data, q = model.createData(), pinocchio.neutral(model)
    for name, position in zip(parameters["state.joints"], slots, strict=True):
        if model.existJointName(name):
            q[model.joints[model.getJointId(name)].idx_q] = position
    torques = pinocchio.computeGeneralizedGravity(model, data, q).copy()
    share = torques[2] / len(parameters["feet"])
    for foot in parameters["feet"]:
        frame = model.getFrameId(parameters[f"{foot}.sole_frame"])
        torques -= (
            share * pinocchio.computeFrameJacobian(model, data, q, frame, pinocchio.LOCAL_WORLD_ALIGNED)[2]
        )
    return [
        torques[model.joints[model.getJointId(name)].idx_v] if model.existJointName(name) else 0.0
        for name in parameters["state.joints"]
    ]
