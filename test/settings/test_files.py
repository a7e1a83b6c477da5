"""Parameter files and URDFs as people save them."""

import pytest
from stilts import urdf

from tilt_estimator_ros import Estimator, Parameters, TiltEstimatorError, load_parameters, read_urdf
from tilt_estimator_ros.settings.parameter_file import MAX_BYTES, dump_parameters

CLEAN = """/**:
  ros__parameters:  # réglé à la main
    imu: {frame: tête, xyz: [0.0, 0.0, 0.001]}
    gains.alpha1: 100.0
"""
VALUES = {"imu.frame": "tête", "imu.xyz": (0.0, 0.0, 0.001), "gains.alpha1": 100.0}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="mes réglages.yaml"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_any_encoding_and_line_end_gives_the_same(saved, encoding, line_end):
    parameters = load_parameters(saved(CLEAN.replace("\n", line_end), encoding))
    assert parameters.given == VALUES
    text = '<?xml version="1.0" encoding="UTF-8"?>\n' + urdf().replace("head", "tête")
    estimator = Estimator(
        read_urdf(saved(text.replace("\n", line_end), encoding, "le robot.urdf")), parameters
    )
    assert len(estimator.joint_names) == 14


@pytest.mark.parametrize("hundred", ["100", "1e2", "1.0E+2", "+100", "0100", "'100'", "100."])
def test_number_spellings(saved, hundred):
    text = CLEAN.replace("100.0", hundred).replace("[0.0, 0.0, 0.001]", "[0, 0, 1e-3]")
    assert load_parameters(saved(text)).given == VALUES


def test_what_is_dumped_is_loaded(saved):
    values = VALUES | {"feet": ("a",), "a.sole_frame": "1e3", "publish_tf": False, "timeout": 1e-2}
    assert load_parameters(saved(dump_parameters(values))) == Parameters(values)


def test_keys_of_other_nodes_and_of_ros_are_left_alone(saved, caplog):
    text = (
        CLEAN.replace("/**:", "robot/tilt_estimator:")
        + "    use_sim_time: true\nekf:\n  ros__parameters: {x: 1}\n"
    )
    assert load_parameters(saved(text)).given == VALUES
    assert caplog.text == ""


def test_an_estimator_s_file_under_another_name_is_used_with_a_warning(saved, caplog):
    assert load_parameters(saved(CLEAN.replace("/**", "tilt_estimater"))).given == VALUES
    assert "keyed to /tilt_estimater" in caplog.text


def test_a_relative_urdf_is_found_beside_the_file(saved):
    path = saved(urdf(), name="robot.urdf")
    assert load_parameters(saved(CLEAN + "    urdf: robot.urdf\n"))["urdf"] == str(path)


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
BAD = {
    "keyed to /ekf": "ekf:\n  ros__parameters: {x: 1}",
    "not a ROS 2 parameter file": "imu: {frame: head}",
    "must be indented": "/**:\n  ros__parameters:\n  imu: {frame: head}",
    "line 5 repeats the key 'imu'": CLEAN + "    imu: {topic: x}",
    "line 3": CLEAN.replace("    imu", "\timu"),
    "gains.alpha1 must be a number, not '1:40'": CLEAN.replace("100.0", "1:40"),
    "python/object": CLEAN + "    mass: !!python/object/apply:float ['1']",
    "20 levels": "[" * 100_000,
    "aliases expand": LAUGHS,
    "expand past": "a: &a {b: *a}",
    "limit of 1 MB": "#" * (MAX_BYTES + 1),
}


@pytest.mark.parametrize("words", BAD)
def test_a_bad_file_is_refused_in_one_line(saved, words):
    with pytest.raises(TiltEstimatorError) as refusal:
        load_parameters(saved(BAD[words]))
    assert words in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_xacro_with_an_include_is_expanded_and_its_errors_are_named(saved):
    head = '<robot name="stilts" xmlns:xacro="http://www.ros.org/wiki/xacro">'
    saved(head + '<xacro:property name="half" value="15"/></robot>', name="sizes.xacro")
    text = urdf(mass="${2 * half}").replace(
        '<robot name="stilts">', head + '<xacro:include filename="sizes.xacro"/>'
    )
    assert '<mass value="30"' in read_urdf(saved(text, "utf-16", "robot.urdf.xacro"))
    with pytest.raises(TiltEstimatorError, match=r"xacro cannot expand.*whole"):
        read_urdf(saved(text.replace("2 * half", "whole"), name="robot.xacro"))


def test_package_urls(tmp_path, monkeypatch):
    (tmp_path / "share/mine").mkdir(parents=True)
    (tmp_path / "share/mine/robot.urdf").write_text(urdf())
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    assert read_urdf("package://mine/robot.urdf") == urdf()
    with pytest.raises(TiltEstimatorError, match="cannot find the package"):
        read_urdf("package://yours/robot.urdf")
    with pytest.raises(TiltEstimatorError, match=r"cannot read the URDF .*No such file"):
        read_urdf("package://mine/other.urdf")
