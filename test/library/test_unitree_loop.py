"""The loop of docs/library.md, on messages with the fields of unitree_sdk2py's LowState_."""

import re
from types import SimpleNamespace

import numpy as np
from checkout import ROOT
from lowstate import standing_torques
from robot_models import urdf_path
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import load_parameters, read_urdf


def test_it_gives_the_velocity_and_gravity_through_repeated_and_wrapping_ticks():
    names, path = {}, urdf_path("g1_with_hands")
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.DOTALL)[1], names)
    base, zeros = names["Base"](path), [0.0] * 29
    torques = standing_torques(read_urdf(path), load_parameters("g1"), zeros) + [0.0] * 6
    up = Rotation.from_euler("xy", [0.03, -0.05]).apply([0.0, 0.0, 1.0])
    imu = SimpleNamespace(gyroscope=[0.0] * 3, accelerometer=(9.80665 * up).tolist())
    motors = [SimpleNamespace(q=0.0, dq=0.0, tau_est=tau) for tau in torques]
    assert base.observe() is None
    for tick in np.repeat(np.arange(-700, 700, 4) % 2**32, 2).tolist():
        base.on_low_state(SimpleNamespace(tick=tick, imu_state=imu, motor_state=motors))
        assert base.time > 0.5 or base.observe() is None
    np.testing.assert_allclose(base.observe(), [(0.0, 0.0, 0.0), -up], atol=1e-3)
    assert 1.39 < base.time < 1.4 and sum(base.estimate.loads) > 300.0
