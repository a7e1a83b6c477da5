"""A copy of a URDF for RViz alone, where RViz could not draw the URDF as it is.

RViz finds a mesh only by a URL, knows only prefixes that end in a slash, and heaps the links that have no
transform at the origin.
"""

import xml.etree.ElementTree as ET
from contextlib import suppress
from math import atan2, hypot

from ..errors import TiltEstimatorError
from ..model.markup import parse_xml
from ..model.urdf import Urdf, parse_urdf
from ..model.urdf_file import find_mesh, resolve
from ..model.vectors import Vector, norm
from ..settings.parameters import Parameters, state_topic

STICK_RADIUS = 0.03
"""In m, for a robot of the built-in model's size."""


def drawable(urdf_text: str, parameters: Parameters, size: float) -> str:
    """The copy, or nothing if none is needed. A link whose mesh is nowhere to be found becomes sticks."""
    robot, urdf = parse_xml(urdf_text), parse_urdf(urdf_text)
    for link in robot.findall("link"):
        for collision in link.findall("collision"):
            link.remove(collision)
    before = ET.tostring(robot)
    placed = _placed_links(urdf, parameters)
    _keep(robot, placed)
    bare = robot.find("link/visual") is None
    for link in robot.findall("link"):
        lost = [each for each in link.findall("visual") if not _find_meshes(each, parameters["urdf"])]
        for visual in lost:
            link.remove(visual)
        if lost or bare:
            name = link.attrib["name"]
            ends = [joint.xyz for joint in urdf.joints if joint.parent == name and joint.child in placed]
            for end in filter(any, ends or [urdf.centres[name]]):
                link.append(_stick(end, size * STICK_RADIUS))
    if not (prefix := parameters["frame_prefix"]).endswith("/"):
        for path, key in (("link", "name"), ("joint/parent", "link"), ("joint/child", "link")):
            for element in robot.findall(path):
                element.set(key, prefix + element.attrib[key])
    return "" if ET.tostring(robot) == before else ET.tostring(robot, "unicode")


def _placed_links(urdf: Urdf, parameters: Parameters) -> set[str]:
    """Those that get a transform. A maker's message may leave joints out, such as the fingers'."""
    reported = set(parameters["state.joints"]) if state_topic(parameters) else None
    links = [urdf.root]
    for link in links:
        for joint in (each for each in urdf.joints if each.parent == link and each.kind != "floating"):
            leader = joint.mimic[0] if joint.mimic else joint.name
            if not joint.movable or reported is None or reported & {joint.name, leader}:
                links.append(joint.child)
    return set(links) - urdf.outside


def _keep(robot: ET.Element, links: set[str]) -> None:
    for link in robot.findall("link"):
        if link.get("name") not in links:
            robot.remove(link)
    for joint in robot.findall("joint"):
        if not {end.get("link") for end in joint if end.tag in ("parent", "child")} <= links:
            robot.remove(joint)


def _find_meshes(visual: ET.Element, location: str) -> bool:
    """Give a visual's mesh a URL that RViz can open. Returns False if there is none."""
    mesh = visual.find("geometry/mesh")
    if mesh is None or _rviz_finds(name := mesh.get("filename", "")):
        return True
    if path := find_mesh(name, location):
        mesh.set("filename", path.resolve().as_uri())
    return path is not None


def _rviz_finds(url: str) -> bool:
    if not url.startswith(("package://", "file://")):
        return "://" in url
    with suppress(TiltEstimatorError):
        return resolve(url).is_absolute() and resolve(url).is_file()
    return False


def _stick(end: Vector, radius: float) -> ET.Element:
    """A cylinder from a link's origin to a point of it."""
    x, y, z = end
    visual = ET.Element("visual")
    ET.SubElement(
        visual, "origin", xyz=f"{x / 2} {y / 2} {z / 2}", rpy=f"0 {atan2(hypot(x, y), z)} {atan2(y, x)}"
    )
    ET.SubElement(ET.SubElement(visual, "geometry"), "cylinder", radius=str(radius), length=str(norm(end)))
    ET.SubElement(ET.SubElement(visual, "material", name="stick"), "color", rgba="0.82 0.84 0.87 1")
    return visual
