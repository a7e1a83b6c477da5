"""Build description for both colcon and pip. The version and the maintainer come from package.xml."""

import sys
from glob import glob
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

sys.path.insert(0, str(Path.cwd()))  # pip leaves the source off the path.

try:
    from tilt_estimator_ros.compiling.builder import build
except ImportError as error:  # An old Python.
    # colcon first asks questions, and would show a failure of those as a traceback.
    if "--help" in sys.argv or all(each.startswith("-") for each in sys.argv[1:]):
        setup(name="tilt_estimator_ros", packages=[])
        sys.exit()
    sys.exit(f"error: {error}")
from tilt_estimator_ros.compiling.loader import binaries_in
from tilt_estimator_ros.requirements import LIBRARIES

NAME = "tilt_estimator_ros"
MANIFEST = ElementTree.parse("package.xml")
# pip's Pinocchio brings NumPy 2, and pip cannot tell that an older matplotlib does not load beside that.
BESIDE_NUMPY_2 = ["matplotlib>=3.8.4"]
COMPILE = ["mypy~=2.5.0", "setuptools"]  # For compiling again after an edit.
SIM = ["mujoco>=3.3"]
DEV = [
    "build",
    "example-robot-data",  # The URDFs of TALOS and of quadrupeds.
    "hypothesis",
    "import-linter",
    "pytest>=7",
    "pytest-xdist",
    "ruff~=0.17.8",
    "transforms3d",
    "types-PyYAML",
    "types-tqdm",
    "vqf",
    "wheel",
]


class Compile(build_ext):
    """pip and colcon both run this step, in every kind of installation."""

    def run(self) -> None:
        try:
            failure = build(Path.cwd(), self._target())
        except OSError as error:
            failure = str(error)
        if failure:
            print(f"{NAME} will run uncompiled: {failure}", file=sys.stderr)

    def get_outputs(self) -> list[str]:
        files = [] if self.inplace else binaries_in(self._target()).rglob("*")
        return [str(file) for file in files if file.is_file()]

    def get_output_mapping(self) -> dict[str, str]:
        return {}

    def _target(self) -> Path:
        return Path.cwd() if self.inplace else Path(self.build_lib)


setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    maintainer=MANIFEST.findtext("maintainer"),
    maintainer_email=MANIFEST.findall("maintainer")[0].get("email"),
    license=MANIFEST.findtext("license"),
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *(
            (f"share/{NAME}/{folder}", sorted(glob(f"{folder}/*.*")))
            for folder in ("config", "launch", "urdf")
        ),
    ],
    python_requires=">=3.10",
    install_requires=[f"{each};{each.marker}".rstrip(";") for each in LIBRARIES.values()] + BESIDE_NUMPY_2,
    extras_require={
        "compile": COMPILE,
        "sim": SIM,
        "dev": COMPILE + SIM + DEV,
        "benchmarks": ["gtsam>=4.3"],
    },
    ext_modules=[Extension("binaries", [])],  # Stands for those of `Compile`, which would not run without it.
    cmdclass={"build_ext": Compile},
    entry_points={
        "console_scripts": [
            f"tilt-estimator = {NAME}.cli:main",
            f"tilt_estimator_node = {NAME}.ros.main:main",
        ]
    },
)
