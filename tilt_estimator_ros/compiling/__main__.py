"""`python -m tilt_estimator_ros.compiling` renews the binaries after an edit. Status 1 if that fails."""

import sys

from .builder import build
from .loader import ROOT, switched_off

if (failure := build(ROOT, ROOT)) and not switched_off():
    sys.exit(f"The package runs uncompiled: {failure}")
