"""What is running, for `--version` and the node's log."""

from xml.etree import ElementTree

from .compiling.loader import choose
from .settings.share import share_directory


def version() -> str:
    """Such as "0.2.0 (compiled)". Where the plain source runs, it says why."""
    return f"{ElementTree.parse(share_directory() / 'package.xml').findtext('version')} ({choose()})"
