"""A short run of the core. The build keeps its binaries only if they print here what the source prints."""

from math import sin

from .core.estimator import Estimator
from .settings.parameters import Parameters

URDF = """<robot name="trial">
  <link name="body"><inertial><mass value="10"/></inertial></link>
  <link name="foot"/>
  <joint name="hip" type="continuous">
    <parent link="body"/><child link="foot"/><origin xyz="0 0 -0.5"/><axis xyz="0 1 0"/>
  </joint>
</robot>"""

if __name__ == "__main__":
    numbers: list[float] = []
    for source in ("wrench", "effort", "kinematics"):
        values = {"feet": ["foot"], "foot.sole_frame": "foot", "contact.source": source}
        estimator = Estimator(URDF, Parameters(values))
        for tick in range(300):
            sway = 0.01 * sin(tick / 20)
            wrench = (0, 0, 98, 0, sway, 0)
            time = tick / 100 + (1.0 if tick > 200 else 0.0)  # with a gap
            estimator.add_pose(time - 0.1, (0.5 * sway, 0, tick > 150), (0, 0, 0, 1))  # with a jump
            estimate = estimator.step(time, (0, sway, 0), (0.1, 0, 9.8), [sway], [wrench], None, 0.1, [sway])
        numbers += [*estimate.tilt, *estimate.dcm, *estimate.orientation_xyzw, estimate.tilt_sigma]
    print(*numbers)
