"""Build description for both colcon and pip. The version and the maintainer come from package.xml."""

from glob import glob
from xml.etree import ElementTree

from setuptools import find_packages, setup

NAME = "tilt_estimator_ros"
MANIFEST = ElementTree.parse("package.xml")
SIM = ["mujoco>=3.3"]
DEV = [
    "build",
    "example-robot-data",  # The URDFs of TALOS and of quadrupeds.
    "import-linter",
    "mypy~=2.5.0",
    "pytest>=7",
    "ruff~=0.17.8",
    "setuptools",
    "transforms3d",
    "types-PyYAML",
    "types-tqdm",
    "vqf",
    "wheel",
]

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
    install_requires=[
        "matplotlib",
        "numpy",
        "pin>=2.6",
        "PyYAML",
        "rosbags>=0.11.9,<0.12",
        "scipy",
        "tqdm",
        "xacro",
    ],
    extras_require={"sim": SIM, "dev": SIM + DEV},
    entry_points={
        "console_scripts": [
            f"tilt-estimator = {NAME}.cli:main",
            f"tilt_estimator_node = {NAME}.ros.main:main",
        ]
    },
)
