"""A DDS configuration that was written for another computer."""

import pytest

from tilt_estimator_ros.ros.interfaces import why_dds_failed

ABSENT = '<General><Interfaces><NetworkInterface priority="default" name="enp99s0"/></Interfaces></General>'
OLD_STYLE = "<General><NetworkInterfaceAddress>enp99s0</NetworkInterfaceAddress></General>"


@pytest.mark.parametrize("uri", [ABSENT, OLD_STYLE, "file://{}", "<Discovery/>,{}"])
def test_the_interface_is_named_beside_those_that_there_are(uri, tmp_path, monkeypatch):
    (tmp_path / "dds.xml").write_text(f'<!-- <NetworkInterface name="old"/> -->{ABSENT}')
    monkeypatch.setenv("CYCLONEDDS_URI", uri.format(tmp_path / "dds.xml"))
    assert "the interface enp99s0, which" in why_dds_failed() and "has lo" in why_dds_failed()


def test_the_node_ends_with_that_line_and_no_traceback(request, monkeypatch):
    if "cyclonedds" not in pytest.importorskip("rclpy.utilities").get_rmw_implementation_identifier():
        pytest.skip("needs Cyclone DDS")
    robot = request.getfixturevalue("robot")
    monkeypatch.setenv("CYCLONEDDS_URI", ABSENT)
    robot.start()
    assert robot.process.wait(60) == 1
    assert "names the interface enp99s0" in robot.log.splitlines()[-1] and "Traceback" not in robot.log
