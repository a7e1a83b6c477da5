import gc
import os

import pytest

from tilt_estimator_ros.compiling import loader
from tilt_estimator_ros.ros.loopback import stay_on_loopback

# Set before anything imports rclpy, and inherited by every process that a test starts.
stay_on_loopback()
worker = os.environ.get("PYTEST_XDIST_WORKER")  # gw0, gw1 and so on, which must not hear each other.
os.environ["ROS_DOMAIN_ID"] = str(1 + (os.getppid() + 10 * int(worker[2:]) if worker else os.getpid()) % 100)
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
# Tests keep every estimate of a run, and the collector would spend up to a tenth of their time going over them.
gc.set_threshold(100_000)


def pytest_addoption(parser):
    parser.addoption(
        "--expect-compiled",
        action="store_true",
        help=f"fail if the source runs, unless {loader.SWITCH} is set",
    )


def pytest_configure(config):
    if config.getoption("--expect-compiled") and loader.choose() != "compiled" and not loader.switched_off():
        raise pytest.UsageError(f"the package runs {loader.choose()}")


def pytest_report_header():
    return f"tilt_estimator_ros: {loader.choose()}"
