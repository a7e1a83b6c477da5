# make demo            run the real node on a generated walk, and write a report under out/
# make compile         compile the per-sample modules, which the demo uses if it finds them
# make test            ruff, mypy, the import rules and every test, compiled; most of the core's and the inputs' also uncompiled
# make test-other-ros  the node's tests on the other distribution's wheels
# make test-old-mypy   the tests of what is compiled, built with the mypy of Ubuntu 24.04, or with OLD_MYPY=...
#
# Each sets up what it needs. With ROS 2 sourced they use it; without, they install ROS 2 from wheels.
# ROS_WHEELS=kilted or jazzy chooses the wheels, PYTHON=... the interpreter, and VENV=... the folder.
# TILT_ESTIMATOR_UNCOMPILED=1 leaves out the compiling, which an edit to a per-sample module makes due again.

VENV ?= .venv
ROS := $(or $(ROS_WHEELS),$(if $(ROS_DISTRO),sourced,kilted))
OLD_MYPY ?= 1.9.0
OTHER_ROS := $(if $(filter jazzy,$(or $(ROS_WHEELS),$(ROS_DISTRO))),kilted,jazzy)

ifneq ($(ROS),sourced)
# Keep any other ROS out of the wheels' way.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH
unexport RMW_IMPLEMENTATION ROS_DISTRO _ROS_WHEELS_BOOTSTRAP_COMPLETE
endif

# ROS's own pytest plugins do not load in a current pytest.
export PYTEST_DISABLE_PLUGIN_AUTOLOAD := 1
# The tests start many processes, each of which would parse the package anew.
unexport PYTHONDONTWRITEBYTECODE
RUN := PATH="$$(realpath "$(VENV)")/bin:$$PATH"
COMPILE := $(RUN) python -m tilt_estimator_ros.compiling
PYTEST := OPENBLAS_NUM_THREADS=1 $(RUN) python -m pytest
ON_ALL_CORES := -p xdist.plugin --numprocesses auto --maxprocesses 4 --dist loadfile
# These keep up with a live node, so they get the machine to themselves.
LIVE := test/demo test/launch_files test/ros
# These follow long motions, which take minutes uncompiled.
LONG := test/core/test_biases.py test/core/test_ground.py test/core/test_motions.py
LONG += test/core/contacts/test_without_sensors.py test/inputs/test_field_faults.py test/inputs/test_pose.py

.PHONY: demo compile test lint test-ros test-other-ros test-old-mypy setup-sim setup-dev
.NOTPARALLEL:

demo: setup-sim
	@$(RUN) python -m tilt_estimator_ros.demo --out out/demo

compile: setup-sim
	$(COMPILE)

test: lint
	$(COMPILE) & compiling=$$!; \
	TILT_ESTIMATOR_UNCOMPILED=1 $(PYTEST) $(ON_ALL_CORES) $(addprefix --ignore=,$(LONG)) test/core test/inputs test/library; \
	status=$$?; wait $$compiling && exit $$status
	$(PYTEST) --expect-compiled $(ON_ALL_CORES) $(addprefix --ignore=,$(LIVE))
	$(PYTEST) --expect-compiled $(LIVE)

lint: setup-dev
	$(RUN) python -m ruff check .
	$(RUN) python -m ruff format --check .
	$(RUN) python -m mypy
	$(RUN) lint-imports

test-ros: setup-dev
	$(PYTEST) test/ros test/outputs

test-other-ros:
	$(MAKE) test-ros ROS_WHEELS=$(OTHER_ROS) VENV=.venv-$(OTHER_ROS)

test-old-mypy: setup-dev
	$(RUN) python -m pip install --quiet --upgrade --target "$(VENV)/mypy-$(OLD_MYPY)" mypy==$(OLD_MYPY)
	PYTHONPATH="$$(realpath "$(VENV)")/mypy-$(OLD_MYPY)$${PYTHONPATH:+:$$PYTHONPATH}" $(COMPILE)
	$(PYTEST) --expect-compiled $(ON_ALL_CORES) $(addprefix --ignore=,$(LIVE) test/distribution test/sim)
	$(PYTEST) --expect-compiled test/distribution/test_both_forms.py test/ros

setup-sim setup-dev: setup-%:
	@bash .ci/make-env "$(VENV)" "$(ROS)" $*
