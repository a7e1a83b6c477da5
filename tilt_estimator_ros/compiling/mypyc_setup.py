"""The process that `builder` starts in its copy of the source. Arguments: the output folder, then the files."""

import os
import sys

from mypyc.build import mypycify
from setuptools import setup

# Other libraries count as untyped, so that the result does not depend on which of them are installed.
MYPY = ["--config-file=", "--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
# A fused multiply-add, as on ARM, would round otherwise than Python. A new compiler's warnings do no harm.
C_FLAGS = [] if sys.platform == "win32" else ["-ffp-contract=off", "-Wno-error"]
if sys.platform == "linux":
    # Calls go straight to their functions, and not through a table that has gone cold.
    C_FLAGS += ["-fno-semantic-interposition", "-fno-plt"]

if __name__ == "__main__":
    made, *files = sys.argv[1:]
    extensions = mypycify([*MYPY, *files], opt_level="1", debug_level="0")
    for extension in extensions:
        extension.extra_compile_args = [*extension.extra_compile_args, *C_FLAGS]
    options = ["--build-lib", made, "--parallel", str(os.cpu_count() or 1)]
    setup(name="binaries", packages=[], ext_modules=extensions, script_args=["-q", "build_ext", *options])
