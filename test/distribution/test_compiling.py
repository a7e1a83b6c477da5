"""Binaries are used only while they match the source, and every failure leaves the source running."""

import shutil
import sys

import pytest
from checkout import ROOT, copy_of_checkout, needs_compiler, run

from tilt_estimator_ros.compiling import builder
from tilt_estimator_ros.compiling.loader import RECORD, SWITCH, binaries_in

pytestmark = needs_compiler

FILES = {
    "constants": "from typing import Final\n\nANSWER: Final = 42\n",
    "first": """from .constants import ANSWER


class Box:
    def __init__(self, size: float) -> None:
        self.size = size


def answer(divisor: int = 1) -> int:
    return ANSWER // divisor
""",
    "second": "from .first import answer\n\n\ndef twice() -> int:\n    return 2 * answer()\n",
}
PROBE = """
from tilt_estimator_ros import first, second
from tilt_estimator_ros.compiling.loader import choose
print(second.twice(), first.__file__[-2:], second.__file__[-2:], choose(), end="")
"""
COMPILE = [sys.executable, "-m", "tilt_estimator_ros.compiling"]


def probe(root, code=PROBE, **variables):
    return run(sys.executable, "-B", "-c", code, cwd=root, **variables)


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = copy_of_checkout(tmp_path_factory.mktemp("built") / "a cöpy", ["first.py", "second.py"])
    for name, text in FILES.items():
        (root / f"tilt_estimator_ros/{name}.py").write_text(text)
    (root / "tilt_estimator_ros/trial.py").write_text("from .second import twice\nprint(twice())\n")
    assert "Compiling 2 modules" in run(*COMPILE, cwd=root)
    return root


@pytest.fixture
def root(built, tmp_path):
    return shutil.copytree(built, tmp_path / "moved", ignore=shutil.ignore_patterns("__pycache__"))


def test_binaries_are_used_and_not_built_again_after_an_edit_that_they_do_not_depend_on(root):
    edit(root / "tilt_estimator_ros/report/page.py", "import", "import ")
    assert probe(root) == "84 so so compiled"
    assert run(*COMPILE, cwd=root) == ""


def test_the_variable_forces_the_source(root):
    assert probe(root, **{SWITCH: 1}) == f"84 py py uncompiled: {SWITCH} is set"


def test_a_build_that_is_switched_off_leaves_that_as_the_reason_and_spares_binaries(root):
    run(*COMPILE, cwd=root, **{SWITCH: 1})
    assert probe(root) == "84 so so compiled"
    shutil.rmtree(binaries_in(root))
    run(*COMPILE, cwd=root, **{SWITCH: 1})
    assert probe(root) == f"84 py py uncompiled: the build was skipped, since {SWITCH} was set"


@pytest.mark.parametrize(("name", "old", "new"), [("second", "2 *", "1 *"), ("constants", "42", "21")])
def test_an_edit_to_a_module_or_to_what_it_imports_puts_all_binaries_out_of_use(root, name, old, new):
    edit(root / f"tilt_estimator_ros/{name}.py", old, new)
    assert probe(root) == f"42 py py uncompiled: tilt_estimator_ros/{name}.py has changed since the build"


def test_building_again_takes_in_the_edit(root):
    edit(root / "tilt_estimator_ros/constants.py", "42", "21")
    run(*COMPILE, cwd=root)
    assert probe(root) == "42 so so compiled"


@pytest.mark.parametrize(
    ("pattern", "content", "why"),
    [
        ("second.*", None, "is missing"),
        ("*__mypyc*", b"from another machine", "do not load"),
        (RECORD, b"[", "is unreadable"),
        (RECORD, None, "not built for this Python"),
    ],
)
def test_with_damaged_binaries_the_source_runs(root, pattern, content, why):
    (file,) = binaries_in(root).rglob(pattern)
    file.write_bytes(content) if content else file.unlink()
    assert probe(root).startswith("84 py py uncompiled: ") and why in probe(root)


def test_a_failed_build_names_the_line_and_the_source_runs(root):
    edit(root / "tilt_estimator_ros/second.py", "-> int", "-> str")
    assert "second.py:5: error" in run(*COMPILE, cwd=root, status=1)
    assert probe(root).startswith("84 py py uncompiled: the build failed (tilt_estimator_ros/second.py:5")


def test_binaries_that_do_not_behave_as_the_source_are_not_used(root):
    (root / "tilt_estimator_ros/trial.py").write_text("from .first import answer\nprint(answer(2.0))\n")
    assert "failed their trial (TypeError: int object expected" in run(*COMPILE, cwd=root, status=1)
    assert probe(root).startswith("84 py py uncompiled: the binaries failed their trial")


@pytest.mark.parametrize("version", ["", "1.0.1", "1.19.1"])
def test_a_missing_or_untested_mypy_is_named(tmp_path, monkeypatch, version):
    monkeypatch.delenv(SWITCH, raising=False)
    monkeypatch.setattr(builder, "installed", lambda _: version)
    assert builder.build(ROOT, tmp_path).endswith(f"or later, and found {version or 'none'}")


@pytest.mark.parametrize("version", ["0.942", "1.9.0"])
def test_the_mypy_of_each_ubuntu_is_taken(monkeypatch, version):
    monkeypatch.setattr(builder, "installed", lambda _: version)
    assert builder.missing_tool() == ""


def test_binaries_from_another_mypy_are_built_again_but_kept_if_they_cannot_be(root):
    edit(binaries_in(root) / RECORD, '"mypy": "', '"mypy": "0.')
    assert run(*COMPILE, cwd=root, CC="no-such-cc") == "" and probe(root) == "84 so so compiled"
    assert "Compiling 2 modules" in run(*COMPILE, cwd=root)


def test_compiled_objects_can_be_pickled_and_tracebacks_give_the_source_s_lines(root):
    code = """
import pickle, traceback
from tilt_estimator_ros.first import Box, answer
try:
    answer(0)
except ZeroDivisionError as error:
    print(pickle.loads(pickle.dumps(Box(2.0))).size, traceback.extract_tb(error.__traceback__)[-1].lineno)
"""
    assert probe(root, code) == probe(root, code, **{SWITCH: 1}) == "2.0 10\n"
