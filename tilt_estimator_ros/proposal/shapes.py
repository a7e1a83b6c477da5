"""How far down a link's shapes reach: boxes, spheres, cylinders, capsules and meshes."""

import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ..errors import TiltEstimatorError
from ..model.chain import offset
from ..model.urdf import numbers, orientation
from ..model.urdf_file import find_mesh
from ..model.vectors import ZERO

_COLLADA_UNIT = re.compile(rb"""<unit\b[^<>]*\bmeter\s*=\s*["']([^"']+)""")
_COLLADA_HEAD_BYTES = 2**16


def bottom(links: list[tuple[Element, Any]], urdf_location: str | Path) -> tuple[float | None, str]:
    """The lowest z of the shapes of some links with their poses, and what kept any shape from being read.

    The shapes are those for collision. The visual ones serve if none of those can be read, and all of them can.
    """
    trouble = ""
    for purpose in ("collision", "visual"):
        heights, faults = [], []
        for link, pose in links:
            for shape in link.findall(purpose):
                try:
                    heights.append(_lowest(shape, pose, urdf_location))
                except TiltEstimatorError as error:
                    faults.append(str(error))
        if heights and not (trouble and faults):
            return min(heights), "".join(faults[:1])
        trouble = trouble or "".join(faults[:1])
    return None, trouble


def _lowest(shape: Element, link_pose: Any, urdf_location: str | Path) -> float:
    pose = link_pose * offset(numbers(shape, "origin", "xyz", ZERO), orientation(shape, "origin"))
    up = pose.rotation[2]  # in the shape's frame
    geometry = shape.find("geometry/*")
    if geometry is None or geometry.tag not in ("box", "sphere", "cylinder", "capsule", "mesh"):
        raise TiltEstimatorError("a shape is of no known kind")
    (radius,), (length,) = (numbers(geometry, ".", name, (0.0,)) for name in ("radius", "length"))
    if geometry.tag == "mesh":
        vertices = _vertices(geometry.get("filename", ""), urdf_location)
        depth = -(vertices * numbers(geometry, ".", "scale", (1.0, 1.0, 1.0)) @ up).min()
    elif geometry.tag == "box":
        depth = abs(up) @ numbers(geometry, ".", "size", ZERO) / 2
    else:
        depth = length / 2 * abs(up[2]) + radius * (np.hypot(*up[:2]) if geometry.tag == "cylinder" else 1.0)
    return float(pose.translation[2] - depth)


def _vertices(filename: str, urdf_location: str | Path) -> np.ndarray:
    """In m. Pinocchio's collision library reads them, through Assimp as RViz does."""
    path = find_mesh(filename, urdf_location)
    if path is None:
        raise TiltEstimatorError(f"the mesh {filename} was not found")
    try:
        library = import_module("coal" if find_spec("coal") else "hppfcl")  # its former name
        mesh = library.MeshLoader().load(str(path))
        vertices = np.array(mesh.vertices(), float).reshape(-1, 3)
        with path.open("rb") as file:  # The loader drops a COLLADA file's unit with its up axis.
            unit = _COLLADA_UNIT.search(file.read(_COLLADA_HEAD_BYTES))
        vertices *= float(unit[1]) if unit else 1.0
        if not abs(vertices).max() < 1e9:
            raise ValueError("not finite")
    except (ImportError, OSError, ValueError, RuntimeError, MemoryError):
        raise TiltEstimatorError(f"the mesh {path} cannot be read") from None
    return vertices
