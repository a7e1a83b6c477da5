"""No thread of OpenBLAS spins, with nothing set. In its 0.3.20, NumPy's `inv` and `solve` always wake them."""

import os
import subprocess
import sys
from pathlib import Path

LOOP = """
import time
import numpy as np
from tilt_estimator_ros import Estimator, load_parameters, read_urdf

calls = []
for name in ("inv", "solve"):  # A newer OpenBLAS would hide these.
    setattr(np.linalg, name, lambda *given, real=getattr(np.linalg, name): calls.append(1) or real(*given))
parameters = load_parameters("hrp2", {"contact.source": "effort"})
estimator = Estimator(read_urdf(parameters["urdf"]), parameters)
zeros = np.zeros(len(estimator.joint_names))
time.sleep(0.3)  # The threads spin once, as they start.
others, own = time.process_time() - time.thread_time(), time.thread_time()
for i in range(1000):
    estimator.add_pose(i / 200 - 0.05, (1e-6 * i, 0, 0), (0, 0, 0, 1))
    estimator.step(i / 200, (0, 0, 0), (0, 0, 9.81), zeros, efforts=zeros)
print(len(calls), (time.process_time() - time.thread_time() - others) / (time.thread_time() - own))
"""
NODE = """
import os, sys
from tilt_estimator_ros.ros import main

def look(*_):
    import numpy
    print(len(os.listdir("/proc/self/task")))

main._run = look
main.main([])
"""


def printed(code):
    unset = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    root = Path(__file__).parents[2]
    return subprocess.check_output([sys.executable, "-c", code], cwd=root, env=unset, timeout=120).split()


def test_a_user_s_loop_keeps_to_its_own_thread():
    calls, share = printed(LOOP)
    assert int(calls) == 0 and float(share) < 0.05


def test_the_node_starts_none():
    assert printed(NODE) == [b"1"]
