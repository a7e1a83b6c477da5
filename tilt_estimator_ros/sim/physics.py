"""A URDF robot with position servos on a compliant floor, in MuJoCo. No other module imports MuJoCo."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import TiltEstimatorError
from ..model.vectors import GRAVITY
from ..settings.parameters import Parameters

MAX_STEP = 5e-4  # s

# The paper's floor: a spring and a damper under each corner of a foot.
FLOOR_STIFFNESS = 1e5  # N/m
FLOOR_DAMPING = 1e3  # N s/m

# A rubber bush above each sole, which bends in roll and pitch where no encoder sees it.
BUSH_STIFFNESS = 800.0  # N m/rad
_BUSH_HEIGHT = 0.03  # m
_BUSH_DAMPING = 10.0  # N m s/rad
_BUSH_INERTIA = 0.05  # kg m^2: enough to keep the floor's damper stable at MAX_STEP

# Stiff servos behind high gear ratios, as on the HRP robots.
_SERVO_STIFFNESS = 2e4  # N m/rad
_SERVO_DAMPING = 200.0  # N m s/rad
_ROTOR_INERTIA = 0.5  # kg m^2, at the joint

_IMPEDANCE = 0.01  # of a contact: near 0, MuJoCo's constraint is a plain spring and damper
_GRIP = 3000.0  # friction is this much harder than the normal direction, so that feet do not creep
_GRIP_RATE = 500.0  # 1/s, at which a contact inside its friction cone stops


@dataclass(frozen=True)
class Sensors:
    """What the robot can measure, without noise."""

    gyro: np.ndarray  # rad/s, IMU frame
    accel: np.ndarray  # m/s^2, IMU frame, mean since the last sample
    joints: np.ndarray  # rad
    velocities: np.ndarray  # rad/s
    efforts: np.ndarray  # N m, mean since the last sample
    wrenches: np.ndarray  # (feet, 6): the ground's on each foot, sensor frame, mean since the last sample


@dataclass(frozen=True)
class Truth:
    """What only the simulator knows."""

    position: np.ndarray  # m, of the base, in the world
    orientation_xyzw: np.ndarray  # of the base
    linear_velocity: np.ndarray  # m/s, of the base, in the base frame
    tilt: np.ndarray  # the vertical in the IMU frame
    imu_velocity: np.ndarray  # m/s, in the IMU frame


def import_mujoco() -> Any:
    """The `mujoco` module, or one line on how to get it."""
    try:
        import mujoco
    except ImportError as error:
        raise TiltEstimatorError(
            f'simulation needs MuJoCo ({error}): run pip install ".[sim]" in the checkout'
        ) from error
    return mujoco


class World:
    """The robot's root link is free, and each foot touches the floor at the corners of its collision box."""

    def __init__(
        self,
        urdf: str,
        parameters: Parameters,
        joint_names: tuple[str, ...],
        rate: float,
        friction: float,
        bushes: bool,
    ) -> None:
        self._mujoco = import_mujoco()
        self._substeps = math.ceil(1 / (rate * MAX_STEP) - 1e-9)
        self._feet = [
            parameters[f"{foot}.sensor_frame"] or parameters[f"{foot}.sole_frame"]
            for foot in parameters["feet"]
        ]
        spec = self._mujoco.MjSpec.from_string(urdf)
        spec.compiler.fusestatic = False  # keep the sensors' links
        spec.option.timestep = 1 / (rate * self._substeps)
        spec.option.gravity = [0.0, 0.0, -GRAVITY]
        # Implicit integration changes the acceleration after the accelerometer has been read.
        spec.option.integrator = self._mujoco.mjtIntegrator.mjINT_EULER
        spec.option.disableflags |= int(self._mujoco.mjtDisableBit.mjDSBL_EULERDAMP)
        spec.option.cone = self._mujoco.mjtCone.mjCONE_ELLIPTIC
        spec.option.impratio = _GRIP
        root = spec.worldbody.first_body()
        root.add_freejoint()
        self._add_servos(spec, joint_names)
        self._add_floor(spec)
        for foot in self._feet if bushes else ():
            for axis in np.eye(3)[:2]:
                spec.body(foot).add_joint(axis=axis, pos=[0.0, 0.0, _BUSH_HEIGHT], armature=_BUSH_INERTIA)
        self._add_sensors(spec, root.name, parameters["imu.frame"], joint_names)
        self.model = spec.compile()
        self.data = self._mujoco.MjData(self.model)
        self._set_contacts(friction)
        for foot in self._feet if bushes else ():
            bending = self.model.jnt_bodyid == self.model.body(foot).id
            self.model.jnt_stiffness[bending] = BUSH_STIFFNESS
            self.model.dof_damping[self.model.jnt_dofadr[bending]] = _BUSH_DAMPING
        self._root = self.model.body(root.name).id
        self._coordinates = [self.model.joint(name).qposadr[0] for name in joint_names]
        self._sink = self.model.body_mass.sum() * GRAVITY / (4 * len(self._feet) * FLOOR_STIFFNESS)
        self._targets = np.zeros(len(joint_names))

    def place(self, base: np.ndarray, angles: np.ndarray) -> None:
        """Stand the robot upright and at rest, sunk into the floor by as much as its weight asks."""
        self.data.qpos[:3] = base - [0.0, 0.0, self._sink]
        self.data.qpos[self._coordinates] = self._targets = angles

    def step(self, targets: np.ndarray, push: np.ndarray) -> tuple[Sensors, Truth]:
        """Advance one sample, while the servos' targets (rad) move in a straight line to the given ones.

        `push` is a force in N, in the world frame, on the root link's centre of mass.
        """
        model, data = self.model, self.data
        change = (targets - self._targets) / self._substeps
        data.ctrl[:] = self._targets + change * (_SERVO_DAMPING / _SERVO_STIFFNESS / model.opt.timestep)
        data.xfrc_applied[self._root, :3] = push
        self._targets = targets
        mean = np.zeros(model.nsensordata)
        for _ in range(self._substeps):
            self._mujoco.mj_step(model, data)
            mean += data.sensordata
            data.ctrl += change
        mean /= self._substeps
        # mj_step reads the sensors before it integrates, so qpos is a step ahead of them and is not used.
        now = data.sensordata.copy()
        joints = 22 + 6 * len(self._feet)
        angles, velocities, _ = now[joints:].reshape(3, -1)
        efforts, wrenches = mean[-len(angles) :], -mean[22:joints].reshape(-1, 6)
        sensors = Sensors(now[:3], mean[3:6], angles, velocities, efforts, wrenches)
        return sensors, Truth(now[6:9], now[[10, 11, 12, 9]], now[13:16], now[16:19], now[19:22])

    def _add_servos(self, spec: Any, joint_names: tuple[str, ...]) -> None:
        for name in joint_names:
            spec.joint(name).armature = _ROTOR_INERTIA
            servo = spec.add_actuator(target=name, trntype=self._mujoco.mjtTrn.mjTRN_JOINT)
            servo.biastype = self._mujoco.mjtBias.mjBIAS_AFFINE
            servo.gainprm[0] = _SERVO_STIFFNESS
            servo.biasprm[:3] = [0.0, -_SERVO_STIFFNESS, -_SERVO_DAMPING]

    def _add_floor(self, spec: Any) -> None:
        """Copy each foot's box to its sensor's massless link, which then carries just the ground's wrench."""
        shapes = self._mujoco.mjtGeom
        spec.worldbody.add_geom(name="floor", type=shapes.mjGEOM_PLANE, size=[0.0, 0.0, 1.0])
        for foot in self._feet:
            link = spec.body(foot)
            box = link.parent.first_geom()
            link.add_geom(name=foot, type=shapes.mjGEOM_BOX, size=box.size, pos=box.pos - link.pos, mass=1e-3)
            spec.add_pair(geomname1="floor", geomname2=foot, condim=3)
        for geom in spec.geoms:
            geom.contype = geom.conaffinity = 0  # only the pairs collide

    def _set_contacts(self, friction: float) -> None:
        """Turn N/m and N s/m into MuJoCo's terms, which are accelerations.

        With impedance d and the link's inverse weight A, a contact's force is
        -(stiffness r + damping r' + d r'') / ((1 - d) A).
        """
        model = self.model
        for pair in range(model.npair):
            links = model.geom_bodyid[[model.pair_geom1[pair], model.pair_geom2[pair]]]
            scale = (1 - _IMPEDANCE) * model.body_invweight0[links, 0].sum()
            model.pair_solimp[pair, :2] = _IMPEDANCE
            model.pair_solref[pair] = -FLOOR_STIFFNESS * scale, -FLOOR_DAMPING * scale
            model.pair_solreffriction[pair] = 0.0, -_GRIP_RATE * _IMPEDANCE
            model.pair_friction[pair, :2] = friction

    def _add_sensors(self, spec: Any, root: str, imu: str, joint_names: tuple[str, ...]) -> None:
        """Lay out `sensordata` as `step` reads it."""
        kinds, objects = self._mujoco.mjtSensor, self._mujoco.mjtObj
        for link in (root, imu, *self._feet):
            spec.body(link).add_site(name=link)
        spec.worldbody.add_site(name="floor")

        def add(kind: Any, site: str, **more: Any) -> None:
            spec.add_sensor(type=kind, objtype=objects.mjOBJ_SITE, objname=site, **more)

        add(kinds.mjSENS_GYRO, imu)
        add(kinds.mjSENS_ACCELEROMETER, imu)
        add(kinds.mjSENS_FRAMEPOS, root)
        add(kinds.mjSENS_FRAMEQUAT, root)
        add(kinds.mjSENS_VELOCIMETER, root)
        add(kinds.mjSENS_FRAMEZAXIS, "floor", reftype=objects.mjOBJ_SITE, refname=imu)
        add(kinds.mjSENS_VELOCIMETER, imu)
        for foot in self._feet:  # these give the leg's wrench on the sole, the opposite of the ground's
            add(kinds.mjSENS_FORCE, foot)
            add(kinds.mjSENS_TORQUE, foot)
        for kind in (kinds.mjSENS_JOINTPOS, kinds.mjSENS_JOINTVEL, kinds.mjSENS_JOINTACTFRC):
            for name in joint_names:
                spec.add_sensor(type=kind, objtype=objects.mjOBJ_JOINT, objname=name)
