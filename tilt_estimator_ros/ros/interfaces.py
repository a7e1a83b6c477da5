"""Why DDS did not start. Most often its configuration names another computer's network interface."""

import os
import re
import socket
from contextlib import suppress
from pathlib import Path


def why_dds_failed() -> str:
    """One line. `CYCLONEDDS_URI` is a list of files and pieces of XML."""
    text = os.environ.get("CYCLONEDDS_URI", "")
    for part in text.split(","):
        with suppress(OSError):
            text += Path(part.strip().removeprefix("file://")).read_text(errors="replace")
    text = re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
    named = re.findall(r"""<NetworkInterface(?:Address>\s*|\s[^>]*?(?:name|address)=["'])([^"'<\s]+)""", text)
    if not named:
        return "DDS did not start; its own line above says why"
    present = ", ".join(name for _, name in socket.if_nameindex())
    return (
        f"DDS did not start. CYCLONEDDS_URI names the interface {', '.join(named)}, "
        f"which must exist, be up and have an address. This machine has {present}"
    )
