"""Where `tilt-estimator init` puts the soles: by marks, shapes, meshes and force sensors."""

import struct

import numpy as np
import pytest
from bags import write_bag
from recordings import ROBOTS, needs_robots

from tilt_estimator_ros import load_parameters
from tilt_estimator_ros.bags.writer import typestore
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.sim.kinematic import kinematic_walk

TRIANGLE = [(0.0, 0.0, -45.0), (100.0, 0.0, 0.0), (0.0, 50.0, 0.0)]  # mm
COLLADA = """<?xml version="1.0"?><COLLADA version="1.4.1"><asset><unit name="mm" meter="0.001"/></asset>
<library_geometries><geometry id="g"><mesh><source id="p"><float_array id="a" count="9">{}</float_array>
<technique_common><accessor source="#a" count="3" stride="3"><param name="X"/><param name="Y"/><param name="Z"/>
</accessor></technique_common></source><vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry>
</library_geometries><library_visual_scenes><visual_scene id="s"><node id="n"><instance_geometry url="#g"/></node>
</visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>"""
MESHES = {
    "foot.STL": bytes(80) + struct.pack("<I12x9f2x", 1, *np.ravel(TRIANGLE)),
    "foot.obj": "".join(f"v {x} {y} {z}\n" for x, y, z in TRIANGLE).encode() + b"f 1 2 3\n",
    "foot.dae": COLLADA.format(" ".join(map(str, np.ravel(TRIANGLE)))).encode(),
    "broken.stl": b"version https://git-lfs.github.com/spec/v1",
}


def biped(shapes="", frames=()):
    """Two legs of one joint each. `frames` are (name, xyz) on each foot."""
    text = '<robot name="r"><link name="body"><inertial><mass value="30"/></inertial></link>'
    for side, y in (("left", 0.1), ("right", -0.1)):
        links = [("ankle", "continuous", "body", f"0 {y} -0.7", shapes)]
        links += [(name, "fixed", f"{side}_ankle", xyz, "") for name, xyz in frames]
        for name, kind, parent, xyz, inner in links:
            text += (
                f'<link name="{side}_{name}">{inner}</link><joint name="{side}_{name}" type="{kind}">'
                f'<parent link="{parent}"/><child link="{side}_{name}"/><origin xyz="{xyz}"/></joint>'
            )
    return text + "</robot>"


def shape(geometry, origin="", purpose="collision"):
    return f"<{purpose}><origin {origin}/><geometry><{geometry}/></geometry></{purpose}>"


@pytest.fixture
def init(tmp_path):
    """The parameters that the command proposes for a URDF's text, and their file's text."""
    for folder in ("urdf", "meshes"):
        (tmp_path / folder).mkdir()
    for name, data in MESHES.items():
        (tmp_path / "meshes" / name).write_bytes(data)

    def run(text, *bag):
        urdf, out = tmp_path / "urdf" / "robot.urdf", tmp_path / "params.yaml"
        urdf.write_text(text)
        assert main(["init", str(urdf), *map(str, bag), "--out", str(out)]) == 0
        return load_parameters(out), out.read_text()

    return run


MM = 'scale="0.001 0.001 0.001"'
TURNED = f'rpy="0 {np.pi / 4} 0"'


@pytest.mark.parametrize(
    ("shapes", "depth"),
    [
        (shape(f'mesh filename="../meshes/foot.STL" {MM}'), 0.045),
        (shape(f'mesh filename="package://any/meshes/foot.obj" {MM}', 'xyz="0 0 -0.01"'), 0.055),
        (shape('mesh filename="meshes/foot.dae"', TURNED, "visual"), 0.071),
        (shape('mesh filename="absent.stl"') + shape('mesh filename="meshes/foot.dae"', "", "visual"), 0.045),
        (shape('box size="0.2 0.1 0.04"', TURNED) + shape('sphere radius="1"', "", "visual"), 0.085),
        (shape('sphere radius="0.03"', TURNED), 0.03),
        (shape('cylinder radius="0.02" length="0.2"', 'rpy="1.5708 0 0"'), 0.02),
        (shape('capsule radius="0.02" length="0.1"'), 0.07),
    ],
    ids=["stl", "obj", "dae", "visual", "box", "sphere", "cylinder", "capsule"],
)
def test_the_sole_is_at_the_bottom_of_the_foots_shapes(init, shapes, depth):
    parameters, _ = init(biped(shapes))
    assert parameters["left_foot.sole_xyz"] == parameters["right_foot.sole_xyz"] == (0, 0, -depth)


@pytest.mark.parametrize(
    ("name", "words"), [("absent.stl", "was not found"), ("broken.stl", "cannot be read")]
)
def test_a_mesh_that_is_of_no_use_is_named(init, name, words):
    _, text = init(biped(shape(f'mesh filename="meshes/{name}"')))
    assert "measure" in text and f"{name} {words}" in text


HEEL, TIP = ("foot_contact_heel", "-0.1 0 -0.06"), ("foot_contact_tip", "0.16 0 -0.06")


def sole_in_ankle(parameters, frames, foot="left_foot"):
    place = {"ankle": "0 0 0", **dict(frames)}[parameters[f"{foot}.sole_frame"].partition("_")[2]]
    return np.array(place.split(), float) + parameters[f"{foot}.sole_xyz"]


@pytest.mark.parametrize(
    ("frames", "x"),
    [
        ([HEEL, TIP, ("foot_contact_center", "0.01 0 -0.06")], 0.01),
        ([HEEL, TIP], 0.03),
        ([(f"sole_{i}", f"{0.16 if i < 2 else -0.1} {0.04 * (-1) ** i} -0.06") for i in range(4)], 0.03),
    ],
)
def test_of_several_marks_the_sole_is_the_centre(init, frames, x):
    assert sole_in_ankle(init(biped(frames=frames))[0], frames) == pytest.approx((x, 0, -0.06))


@needs_robots
def test_the_hu_d04_gets_its_soles_centres(init):
    parameters, _ = init((ROBOTS / "limx" / "hu_d04.urdf").read_text())
    assert parameters["left_foot.sole_frame"] == "contact_foot_center_L"
    assert parameters["right_foot.sole_frame"] == "contact_foot_center_R"


SOLE = ("sole", "0 0 -0.06")
PLACES = {"front": "0.1 0 -0.04", "rear": "-0.05 0 -0.04"}
CONTACTS = ("left_foot_front", "left_foot_rear", "right_foot_front", "right_foot_rear")


def test_a_foot_with_two_force_sensors_is_two_contacts(init):
    frames = [SOLE, ("ft_a", PLACES["rear"]), ("ft_a_frame", PLACES["rear"]), ("ft_b", PLACES["front"])]
    parameters, _ = init(biped(frames=frames))
    assert parameters["feet"] == CONTACTS
    sensors = [parameters[f"{foot}.sensor_frame"] for foot in CONTACTS]
    assert sensors == ["left_ft_b", "left_ft_a", "right_ft_b", "right_ft_a"]
    assert sole_in_ankle(parameters, frames, "right_foot_front") == pytest.approx((0.1, 0, -0.06))


def test_a_force_sensor_above_another_is_no_second_contact(init):
    parameters, _ = init(biped(frames=[SOLE, ("ft", "0 0 -0.04"), ("shin_ft", "0.03 0 0.2")]))
    assert parameters["feet"] == ("left_foot", "right_foot")


@pytest.mark.parametrize("by", ["frame", "name"])
def test_each_of_a_foots_sensors_gets_its_topic(init, tmp_path, by):
    walk = kinematic_walk(0.05, rate=100.0).messages(planner=False)
    _, kind, stamp_ns, data = next(each for each in walk if "wrench" in each[0])
    message, messages = typestore().deserialize_cdr(data, kind), []
    for number, contact in enumerate(CONTACTS):
        side, _, end = contact.split("_")
        message.header.frame_id = f"{side}_cell_{end}" if by == "frame" else ""
        topic = f"/cell{number}" if by == "frame" else f"/{side}/{'toe' if end == 'front' else 'heel'}"
        messages.append((topic, kind, stamp_ns, bytes(typestore().serialize_cdr(message, kind))))
    frames = [SOLE, *((f"{'cell' if by == 'frame' else 'ft'}_{end}", xyz) for end, xyz in PLACES.items())]
    parameters, _ = init(biped(frames=frames), write_bag(tmp_path / "bag", messages))
    assert [parameters[f"{contact}.topic"] for contact in CONTACTS] == [topic for topic, *_ in messages]


def test_with_a_floating_root_the_base_is_the_body(init):
    world = '<link name="world"/><joint name="free" type="floating"><parent link="world"/><child link="body"/></joint>'
    parameters, _ = init(biped(frames=[SOLE]).replace("</robot>", world + "</robot>"))
    assert parameters["base_frame"] == parameters["imu.frame"] == "body"
