"""`python -m tilt_estimator_ros` is `tilt-estimator`."""

import sys

from tilt_estimator_ros.cli import main

sys.exit(main())
