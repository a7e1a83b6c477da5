import pytest


@pytest.fixture
def robot(tmp_path):
    from robot_side import RobotSide

    side = RobotSide(tmp_path)
    yield side
    side.close()
