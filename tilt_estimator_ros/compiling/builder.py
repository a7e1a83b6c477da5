"""Compiles the per-sample modules with mypyc. setup.py runs this, so it needs only the standard library."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.util import resolve_name
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory

from ..requirements import installed, older
from .loader import PACKAGE, RECORD, SWITCH, Finder, binaries_in, current, digest, switched_off

HOT = [
    "checks/recorder.py",
    "core/**/*.py",
    "inputs/**/*.py",
    "outputs/**/*.py",
    "model/body.py",
    "model/chain.py",
    "model/dynamics.py",
    "model/kinematics.py",
    "model/vectors.py",
    "pipeline.py",
    "ros/feeder.py",
    "ros/private.py",
    "ros/sender.py",
]
PUBLIC = ["core/estimate.py"]
"""Left as source: a compiled dataclass would refuse an array or a list where it says tuple."""
MYPY = "2.5"
"""The one that pip builds with. Later ones are taken too."""
UBUNTUS_MYPY = ["0.942", "1.9"]
"""Those of 22.04 and 24.04, which colcon finds. Each old mypyc has faults of its own, so only tested ones are taken."""

_RECIPE = [
    f"{PACKAGE}/{name}.py"
    for name in ("compiling/builder", "compiling/marks", "compiling/mypyc_setup", "trial")
]
_ABOVE_A_CLASS = re.compile(rb"\n\r?\n\r?\n(?=(?:@.*\n)*class (?!\w+\((?:NamedTuple|Protocol)\)))")


def build(root: Path, target: Path) -> str:
    """Compile the package that is under `root`, for use under `target`, unless that is done.

    Returns why it will run uncompiled, or "". Only a `target` that cannot be written raises.
    """
    folder, hot = binaries_in(target), hot_files(root)
    skipped = f"the build was skipped, since {SWITCH} was set" if switched_off() else ""
    if _is_done(folder, root, hot) or (skipped and any(folder.glob("*__mypyc*"))):
        return skipped
    sources = _with_imports(root, hot + _RECIPE)
    folder.parent.mkdir(parents=True, exist_ok=True)
    # The folder appears whole or not at all, and a running node's binaries are never written over.
    with TemporaryDirectory(prefix=".unfinished-", dir=folder.parent) as scratch:
        made = Path(scratch, "made").absolute()
        made.mkdir()
        failure = skipped or missing_tool() or _compile(sources, hot, made)
        modules = sorted(
            _module(file.relative_to(made).as_posix()) for file in made.rglob("*") if file.is_file()
        )
        digests = {name: digest(text) for name, text in sources.items()}
        record = {"modules": modules, "sources": digests, "mypy": installed("mypy")}
        (made / RECORD).write_text(json.dumps({"failure": failure} if failure else record, indent=1))
        if folder.exists():
            folder.rename(Path(scratch, "old"))
        made.rename(folder)
    return failure


def hot_files(root: Path) -> list[str]:
    """The files to compile, as paths from `root`."""
    package = root / PACKAGE
    files = {file for pattern in HOT for file in package.glob(pattern) if file.stem.isidentifier()}
    files -= {package / name for name in PUBLIC}
    return sorted(file.relative_to(root).as_posix() for file in files if file.stem != "__init__")


def missing_tool() -> str:
    """What this machine lacks for compiling, or ""."""
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "").split()
    if compiler and not shutil.which(compiler[0]):
        return f"the build found no C compiler ({compiler[0]})"
    if not Path(sysconfig.get_config_var("INCLUDEPY"), "Python.h").is_file():
        return "the build found no Python.h (python3-dev)"
    version = installed("mypy")
    if older(version, MYPY) and ".".join(version.split(".")[:2]) not in UBUNTUS_MYPY:
        return f"the build needs mypy {', '.join(UBUNTUS_MYPY)}, or {MYPY} or later, and found {version or 'none'}"
    return ""


def _is_done(folder: Path, root: Path, hot: list[str]) -> bool:
    """Whether the binaries fit the source, and there is no other mypy to make them with."""
    done = current(folder, root)
    if not (isinstance(done, Finder) and done.files.keys() >= set(map(_module, hot))):
        return False
    return json.loads((folder / RECORD).read_bytes()).get("mypy") == installed("mypy") or bool(missing_tool())


def _compile(sources: dict[str, bytes], hot: list[str], made: Path) -> str:
    """mypyc sees a copy of `sources` and nothing else, so the binaries depend on no file that is not recorded."""
    print(
        f"Compiling {len(hot)} modules of {PACKAGE}, which is a few minutes of work for one core.", flush=True
    )
    with TemporaryDirectory() as copy:
        for name, text in sources.items():
            file = Path(copy, name)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(_copyable(text) if name in hot else text)
            for package in Path(name).parents[:-1]:
                Path(copy, package, "__init__.py").touch()
        status, output = _run(copy, "compiling.mypyc_setup", str(made), *hot)
        return _failure("the build failed", status, output) if status else _try_out(copy, made)


def _copyable(source: bytes) -> bytes:
    """Let `copy` and `pickle` handle the classes. The mark fills two blank lines, so tracebacks keep their numbers."""
    # The first is a little slower, but with the second an old mypyc never calls __init__.
    option = "allow_interpreted_subclasses" if older(installed("mypy"), MYPY) else "serializable"
    mark = f"\nfrom {PACKAGE}.compiling.marks import mypyc_attr\n@mypyc_attr({option}=True)\n"
    return _ABOVE_A_CLASS.sub(mark.encode(), source)


def _try_out(copy: str, made: Path) -> str:
    """colcon uses whichever mypyc it finds, which may be newer than any that the tests have seen."""
    status, plain = _run(copy, "trial")
    if status:
        return ""  # pip builds with no NumPy or Pinocchio, but with the mypyc that the tests use.
    shutil.copytree(made, copy, dirs_exist_ok=True)
    status, output = _run(copy, "trial")
    if status:
        return _failure("the binaries failed their trial", status, output)
    pairs = zip(plain.splitlines()[-1].split(), output.splitlines()[-1].split(), strict=True)
    same = all(isclose(float(first), float(second), abs_tol=1e-9) for first, second in pairs)
    return "" if same else "the binaries gave other numbers than the source"


def _run(copy: str, module: str, *arguments: str) -> tuple[int, str]:
    done = subprocess.run(
        [sys.executable, "-m", f"{PACKAGE}.{module}", *arguments],
        cwd=copy,
        env=os.environ | {"PYTHONHASHSEED": "0"},  # mypyc takes the modules in the order of a set.
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )
    return done.returncode, done.stdout


def _failure(what: str, status: int, output: str) -> str:
    """Show the end of the output, and return one line."""
    lines = [line for line in output.splitlines() if "Treating generator comprehension" not in line]
    print("\n".join(lines[-30:]), file=sys.stderr)
    cause = next((line for line in lines if re.search(r"[Ee]rror\w*:", line)), f"status {status}")
    return f"{what} ({cause.strip()[:200]})"


def _with_imports(root: Path, names: Iterable[str]) -> dict[str, bytes]:
    """These files and all of the package's that they import: mypyc builds in those files' constants and types."""
    found: dict[str, bytes] = {}
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name not in found and (root / name).is_file():
            found[name] = (root / name).read_bytes()
            for module in _imports(found[name], _module(name).rpartition(".")[0]):
                if module.partition(".")[0] == PACKAGE:
                    waiting += [module.replace(".", "/") + end for end in (".py", "/__init__.py")]
    return dict(sorted(found.items()))


def _imports(source: bytes, package: str) -> Iterator[str]:
    """Every imported name that may be a module's."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return  # mypyc will name the line.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (module, *(f"{module}.{alias.name}" for alias in node.names))


def _module(file: str) -> str:
    return file.partition(".")[0].replace("/", ".")
