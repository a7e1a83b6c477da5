"""The process that `builder` starts in its copy of the source. Arguments: the output folder, then the files."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from mypyc.build import mypycify
from setuptools import setup
from setuptools.command.build_ext import build_ext

# Other libraries count as untyped, so that the result does not depend on which of them are installed.
MYPY = ["--config-file=", "--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
# A fused multiply-add, as on ARM, would round otherwise than Python. A new compiler's warnings do no harm.
C_FLAGS = [] if sys.platform == "win32" else ["-ffp-contract=off", "-Wno-error"]
if sys.platform == "linux":
    # Calls go straight to their functions, and not through a table that has gone cold.
    C_FLAGS += ["-fno-semantic-interposition", "-fno-plt"]
CORES = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class OnEveryCore(build_ext):
    """setuptools compiles an extension's files one by one, and here one extension has nearly all of them."""

    def build_extensions(self) -> None:
        one_by_one = self.compiler.compile

        def together(sources: list[str], **options: Any) -> list[str]:
            jobs = [pool.submit(one_by_one, [source], **options) for source in sources]
            return [file for job in jobs for file in job.result()]

        with ThreadPoolExecutor(CORES) as pool:
            self.compiler.compile = together
            super().build_extensions()


if __name__ == "__main__":
    made, *files = sys.argv[1:]
    # mypyc cannot put a single module in a file of its own.
    extensions = mypycify([*MYPY, *files], opt_level="1", debug_level="0", multi_file=len(files) > 1)
    for extension in extensions:
        extension.extra_compile_args = [*extension.extra_compile_args, *C_FLAGS]
    options = ["--build-lib", made, "--parallel", str(CORES)]
    setup(
        name="binaries",
        packages=[],
        ext_modules=extensions,
        cmdclass={"build_ext": OnEveryCore},
        script_args=["-q", "build_ext", *options],
    )
