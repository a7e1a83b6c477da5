"""RViz's configuration, fitted to one robot: its frames' names, its size, and a camera that follows its base."""

from pathlib import Path
from typing import Any

import yaml

from ..model.urdf import parse_urdf
from ..outputs.extent import Extent
from ..settings.parameters import Parameters
from ..settings.share import share_directory
from .drawing import drawable


def write_view(folder: Path, parameters: Parameters, urdf_text: str) -> Path:
    """Write the configuration, and any model of its own that RViz needs. `urdf_text` is empty if unknown."""
    config = yaml.safe_load(
        (share_directory() / "config" / "tilt_estimator.rviz").read_text(encoding="utf-8")
    )
    manager, prefix = config["Visualization Manager"], parameters["frame_prefix"]
    displays = {each["Name"]: each for each in manager["Displays"]}
    camera = manager["Views"]["Current"]
    manager["Global Options"]["Fixed Frame"] = prefix + parameters["odom_frame"]
    if prefix.endswith("/"):  # RViz adds the slash itself. Any other prefix goes into the model's names.
        displays["Robot"]["TF Prefix"] = prefix[:-1]
    if urdf_text:
        urdf = parse_urdf(urdf_text)
        base, extent = parameters["base_frame"] or urdf.root, Extent(urdf)
        urdf.require_link(base, "base_frame")
        camera["Focal Point"]["Z"] = round(0.4 * extent.bottom + 0.6 * extent.top - extent.heights[base], 3)
        _scale(extent.scale, camera, "Distance")
        _scale(extent.scale, displays["Frames"], "Marker Scale")
        trail = displays["Odometry trail"]
        _scale(extent.scale, trail, "Position Tolerance")
        _scale(extent.scale, trail["Shape"], "Shaft Length", "Shaft Radius", "Head Length", "Head Radius")
        if model := drawable(urdf_text, parameters, extent.scale):
            (folder / "model.urdf").write_text(model, encoding="utf-8")
            displays["Robot"] |= {
                "Description Source": "File",
                "Description File": str(folder / "model.urdf"),
            }
    else:  # The root's name will only come with the topic, so any link that the parameters name stands in.
        named = ("base_frame", "imu.frame", *(f"{foot}.sole_frame" for foot in parameters["feet"]))
        base = next(filter(None, (parameters[name] for name in named)), parameters["odom_frame"])
        camera["Focal Point"]["Z"] = 0.0
    camera["Target Frame"] = prefix + base
    path = folder / "tilt_estimator.rviz"
    path.write_text(yaml.safe_dump(config, allow_unicode=True, sort_keys=False), encoding="utf-8")
    return path


def _scale(factor: float, section: dict[str, Any], *keys: str) -> None:
    for key in keys:
        section[key] = round(factor * section[key], 4)
