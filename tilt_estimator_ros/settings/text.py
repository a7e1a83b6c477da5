"""Text files, however they were saved."""

import codecs
import re
from pathlib import Path

from ..errors import TiltEstimatorError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")


def read_text(path: Path | str, limit_bytes: int, what: str) -> str:
    """The file's text with plain line ends. `what` names the kind of file in an error."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise TiltEstimatorError(f"cannot read the {what} {path}: {reason}") from None
    if len(data) > limit_bytes:
        raise TiltEstimatorError(f"the {what} {path} is larger than the limit of {limit_bytes / 1e6:g} MB")
    for encoding in _encodings(data):
        try:
            return re.sub(r"\r+\n?", "\n", data.decode(encoding)).lstrip("\ufeff").rstrip("\x1a\x00")
        except (UnicodeError, LookupError):
            continue
    raise TiltEstimatorError(f"the {what} {path} is not valid text: save it as UTF-8")


def _encodings(data: bytes) -> list[str]:
    """What the file marks; failing that UTF-8, what it declares, and the Western code pages."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data[:2]:
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    declared = _DECLARED.match(data)
    named = [declared[1].decode()] if declared and not declared[1].lower().startswith(b"utf") else []
    return [*named, "utf-8", "cp1252", "latin-1"]
