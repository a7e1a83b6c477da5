"""mypyc's class decorator, which `builder` adds, without the need for mypy_extensions at run time."""

from typing import TYPE_CHECKING

__all__ = ["mypyc_attr"]

if TYPE_CHECKING:
    from mypy_extensions import mypyc_attr
else:

    def mypyc_attr(**_options: bool) -> object:
        """It speaks only to the compiler."""
        return lambda marked: marked
