"""The points, other than the feet, with which a robot may touch the ground."""

import numpy as np
import pytest

from tilt_estimator_ros import Estimator, Parameters, load_parameters, read_urdf

MASS = '<inertial><mass value="5"/></inertial>'


def balls(trunk, extra=""):
    """Rows of x, y, z and the radius, for a trunk on one leg of 0.8 m."""
    urdf = f"""<robot name="post"><link name="trunk">{trunk}</link><link name="foot">{MASS}</link>{extra}
      <joint name="hip" type="continuous"><parent link="trunk"/><child link="foot"/><origin xyz="0 0 -0.8"/></joint>
    </robot>"""
    body = Estimator(urdf, Parameters({"feet": ["foot"]})).kinematics.body
    places = [frame.place for frame in body.chain.frames([0.0])]
    return np.array(sorted((*place, radius) for place, radius in zip(places, body.radii, strict=True)))


def shape(geometry, origin=""):
    return f"<collision><origin {origin}/><geometry>{geometry}</geometry></collision>"


@pytest.mark.parametrize(
    ("trunk", "up", "depth"),
    [
        (shape('<sphere radius="0.1"/>', 'xyz="0 0 0.3"'), (0, 0, -1), 0.4),
        (shape('<box size="0.2 0.4 0.6"/>'), (0, 1, 0), 0.2),
        (shape('<box size="0.2 0.4 0.6"/>', 'rpy="0 1.5707963 0"'), (1, 0, 0), 0.3),
        (shape('<cylinder radius="0.05" length="0.4"/>'), (0, 0, 1), 0.2),
        (shape('<cylinder radius="0.05" length="0.4"/>'), (1, 0, 0), 0.05),
        (shape('<capsule radius="0.05" length="0.4"/>'), (0, 0, 1), 0.25),
    ],
)
def test_the_balls_reach_as_far_as_a_collision_shape(trunk, up, depth):
    found = balls(trunk)
    assert (found[:, 3] - found[:, :3] @ up).max() == pytest.approx(depth)


@pytest.mark.parametrize(
    "trunk", [MASS, shape('<mesh filename="absent.stl"/>'), shape('<box size="wide"/>'), "<collision/>"]
)
def test_a_link_whose_shape_is_not_known_gives_its_origin(trunk):
    np.testing.assert_allclose(balls(trunk)[:, :3], [[0, 0, 0]])


@pytest.mark.parametrize(
    ("contents", "z"), [("", -0.4), (MASS, -0.8)], ids=["a mere frame", "as low as a foot"]
)
def test_what_cannot_touch_the_ground_in_a_foot_s_place_is_left_out(contents, z):
    extra = f"""<link name="other">{contents}</link>
      <joint name="to" type="fixed"><parent link="trunk"/><child link="other"/><origin xyz="0 0 {z}"/></joint>"""
    assert len(balls(MASS, extra)) == 1


def test_a_humanoid_has_its_knees_hands_elbows_pelvis_and_head():
    parameters = load_parameters("hrp2")
    links = set(Estimator(read_urdf(parameters["urdf"]), parameters).kinematics.body.links)
    assert {"BODY", "LLEG_LINK3", "RLEG_LINK3", "LARM_LINK3", "RARM_LINK6", "HEAD_LINK1"} <= links
    assert not links & {"LLEG_LINK4", "LLEG_LINK5"}
