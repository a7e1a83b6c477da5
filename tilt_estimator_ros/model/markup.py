"""XML as ROS reads it.

urdfdom parses with TinyXML (Humble) or TinyXML-2 (later), which take much that is not well-formed: dashes in
comments, undeclared prefixes, a bare `&` or `<` in a value, values without quotes, anything round the robot.
Expat refuses all that, and libxml2's recovery also mends a file that is cut short, so the grammar is here.
"""

import re
import xml.etree.ElementTree as ET
from collections.abc import Iterator

from ..errors import TiltEstimatorError

_NAME = r"[A-Za-z_:\x80-\U0010ffff][-\w:.\x80-\U0010ffff]*"
_OPENING = re.compile(rf"<\s*(/?)({_NAME})", re.ASCII)
_ATTRIBUTE = re.compile(rf"""\s*({_NAME})\s*=\s*("[^"]*"|'[^']*'|[^\s/>"']*)""", re.ASCII)
_CLOSING = re.compile(r"\s*(/?)>")
_SKIPPED = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?[^?]*\?>|<(?!!--|!\[CDATA\[)[^>]*>", re.DOTALL)
_REFERENCE = re.compile(r"&(?:#0*([0-9]{1,7})|#x0*([0-9a-fA-F]{1,6})|(amp|lt|gt|quot|apos));")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def bad_urdf(reason: str) -> TiltEstimatorError:
    return TiltEstimatorError(f"bad URDF: {reason}")


def parse_xml(text: str) -> ET.Element:
    """The first `<robot>`, with its elements and attributes but no text. Declared entities are not expanded."""
    document = ET.Element("")
    path = [document]
    for at, element, opens, closes in _tags(text.replace("\ufeff", "")):
        if opens:
            path[-1].append(element)
            path.append(element)
        if closes and path[1:]:
            if element.tag != path[-1].tag:
                raise _malformed(text, at, f"</{element.tag}> stands where </{path[-1].tag}> should")
            closed = path.pop()
            if not path[1:] and closed.tag.rpartition(":")[2] == "robot":
                prefix = closed.tag.removesuffix("robot")
                for each in closed.iter():
                    each.tag = each.tag.removeprefix(prefix)
                return closed
    if path[1:]:
        raise _malformed(text, len(text), f"it ends inside <{path[-1].tag}>")
    if not len(document):
        raise _malformed(text, len(text), "it holds no element")
    raise bad_urdf(f"its top element is <{document[0].tag}>, not <robot>")


def macros_in(robot: ET.Element) -> list[str]:
    """The tags of the elements that only xacro understands."""
    declared = (key[6:] for key, value in robot.items() if key.startswith("xmlns:") and "xacro" in value)
    prefixes = {"xacro", *declared}
    return [each.tag for each in robot.iter() if ":" in each.tag and each.tag.partition(":")[0] in prefixes]


def _tags(text: str) -> Iterator[tuple[int, ET.Element, bool, bool]]:
    """Each tag's offset, its name and attributes, and whether it opens and closes an element."""
    at = 0
    while (start := text.find("<", at)) >= 0:
        if opening := _OPENING.match(text, start):
            element, at = ET.Element(opening[2]), opening.end()
            while attribute := _ATTRIBUTE.match(text, at):
                name, value, at = attribute[1], attribute[2], attribute.end()
                if name in element.attrib:
                    raise _malformed(text, at, f"<{element.tag}> has {name} twice")
                element.set(name, _REFERENCE.sub(_character, value[1:-1] if value[:1] in "\"'" else value))
            if closing := _CLOSING.match(text, at):
                at = closing.end()
                yield start, element, not opening[1] or bool(closing[1]), bool(opening[1] or closing[1])
            elif not text[start + 1].isspace():  # After a space it may be text, as in `a < b, c > d`.
                raise _malformed(text, at, f"the tag <{element.tag}> is broken")
        elif skipped := _SKIPPED.match(text, start):
            at = skipped.end()
        else:
            raise _malformed(text, start, f"{text[start : start + 20]!r} is never closed")


def _character(reference: re.Match[str]) -> str:
    if reference[3]:
        return _ENTITIES[reference[3]]
    code = int(reference[1]) if reference[1] else int(reference[2], 16)
    return chr(code) if 0 < code < 0xD800 or 0xE000 <= code < 0x110000 else reference[0]


def _malformed(text: str, at: int, reason: str) -> TiltEstimatorError:
    line = text.count("\n", 0, at) + 1
    return bad_urdf(f"it is not well-formed XML (line {line}: {reason[:200]})")
