"""YAML as plain text values, with the line of each.

YAML's own typing would turn the visit `01` into 1 and the cohort `NO` into false. Every value
stays text here, and the settings' models convert those that are numbers or flags.
"""

import re
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

Place = tuple[str | int, ...]

# Aliases can nest without end; no study comes near these.
_MAX_DEPTH = 12
_MAX_VALUES = 200_000

_SYNTAX_REMEDIES = {
    r"^ *\t": "Indent with spaces, not tabs.",
    r"[“”‘’]": 'Use straight quotes (").',
    r'".*\\': "Write a path with / and not with \\, or put it in single quotes.",
    r":\s+(\{\w+\}|\*)": "Put a pattern that starts with { or * in quotes.",
    r"^\s*[\w-]+:[^\s/]": "Put a space after the colon.",
    r"^[^{\[]*:\s[^{\[]*:\s": "Put a value that has a colon in quotes.",
}
# No setting holds a control character, so in "sites\tokyo" the backslash is a Windows path's.
_CONTROL_ESCAPE = re.compile(r"\\[0abtnvfreN_LP]")
_COMMENT = re.compile(r"(^|\s)#.*")
_GENERAL_REMEDY = "Check the indentation, brackets and quotes here and on the line above."


@dataclass(frozen=True)
class Mistake:
    """What is wrong, and at which key."""

    place: Place
    message: str
    line: int | None = None


@dataclass
class YamlDocument:
    """Nested dicts, lists and text. `values` is None if the YAML could not be read."""

    values: Any = None
    lines: dict[Place, int] = field(default_factory=dict)
    mistakes: list[Mistake] = field(default_factory=list)

    def locate(self, place: Place) -> tuple[str, int]:
        """Return a place's key as written, and its line or else the line of what holds it."""
        here: Place = ()
        key, line = "", 1
        for step in place:
            # A single value stands for a list of one, whose index is not in the file.
            if isinstance(step, int) and (*here, step) not in self.lines:
                continue
            here = (*here, step)
            key += f"[{step + 1}]" if isinstance(step, int) else f".{step}"
            line = self.lines.get(here, line)
        return key.removeprefix("."), line


class _Unreadable(Exception):
    pass


def read_yaml(text: str) -> YamlDocument:
    """Read a document. A key with no value is kept, as None."""
    lines = [_plain_spaces(line) for line in text.split("\n")]
    document = YamlDocument()
    try:
        root = YAML(typ="safe", pure=True).compose("\n".join(lines))
        document.values = {} if root is None else _value(root, (), document)
    except (YAMLError, RecursionError) as error:
        document.mistakes.append(_syntax_mistake(error, lines))
    except _Unreadable as error:
        document.mistakes.append(error.args[0])
    return document


def _plain_spaces(line: str) -> str:
    """Turn tabs after a key, and the no-break spaces of pasted text, into spaces."""
    line = re.sub(r"^[ \xa0]+|(?<=[:,-])\xa0", lambda run: " " * len(run[0]), line.rstrip())
    body = line.lstrip()
    return body if body.startswith("#") else line.removesuffix(body) + body.replace("\t", " ")


def _syntax_mistake(error: Exception, lines: list[str]) -> Mistake:
    # The parser's own message quotes the line, which may hold a password.
    if isinstance(error, ReaderError):
        line = "\n".join(lines).count("\n", 0, error.position) + 1
        return Mistake((), "This line has a control character. Save the file as plain text.", line)
    marks = [getattr(error, name, None) for name in ("problem_mark", "context_mark")]
    numbers = [min(mark.line, len(lines) - 1) for mark in marks if mark] or [0]
    if "flow" in (getattr(error, "context", None) or "") or "quoted" in str(error):
        numbers.reverse()
    elif "mapping values" in str(error):
        numbers.append(max(numbers[0] - 1, 0))
    for pattern, remedy in _SYNTAX_REMEDIES.items():
        for number in numbers:
            if re.search(pattern, _COMMENT.sub("", lines[number])):
                return Mistake((), f"This is not valid YAML. {remedy}", number + 1)
    return Mistake((), f"This is not valid YAML. {_GENERAL_REMEDY}", numbers[0] + 1)


def _value(node: Node, place: Place, document: YamlDocument) -> Any:
    if len(place) > _MAX_DEPTH or len(document.lines) > _MAX_VALUES:
        raise _Unreadable(Mistake((), "The settings nest without end.", node.start_mark.line + 1))
    if isinstance(node, ScalarNode):
        return None if str(node.tag).endswith(":null") else _text(node)
    if isinstance(node, SequenceNode):
        for index, item in enumerate(node.value):
            document.lines[*place, index] = item.start_mark.line + 1
        return [_value(item, (*place, index), document) for index, item in enumerate(node.value)]
    values = {}
    for name, (key, item) in _entries(node, place, document).items():
        document.lines[*place, name] = key.start_mark.line + 1
        values[name] = _value(item, (*place, name), document)
    return values


def _text(node: ScalarNode) -> str:
    """Return a value as it was meant: without curly quotes, and with a path's backslashes."""
    start, end = node.start_mark, node.end_mark
    if node.style == '"' and start.line == end.line:
        written = start.buffer[start.pointer : end.pointer].partition('"')[2][:-1]
        if _CONTROL_ESCAPE.search(written.replace("\\\\", "")):
            return str(written.strip())
    text = node.value.strip()
    curly = None if node.style else re.fullmatch("[“„‘]([^“”]*)[”“’]", text)
    return curly[1] if curly else text


def _entries(node: Node, place: Place, document: YamlDocument) -> dict[str, tuple[Node, Node]]:
    """Return a mapping's keys and values by name, with those that `<<` merges in."""
    own: dict[str, tuple[Node, Node]] = {}
    merged: dict[str, tuple[Node, Node]] = {}
    for key, item in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, ScalarNode):
            raise _Unreadable(Mistake(place, "A key must be text. Put it in quotes.", line))
        if str(key.tag).endswith(":merge"):
            for other in item.value if isinstance(item, SequenceNode) else [item]:
                if not isinstance(other, MappingNode):
                    raise _Unreadable(Mistake(place, "<< takes an alias of settings.", line))
                merged = _entries(other, place, document) | merged
        elif key.value in own:
            first = own[key.value][0].start_mark.line + 1
            message = f"This key is also on line {first}. Keep one of the two."
            document.mistakes.append(Mistake((*place, key.value), message, line))
        else:
            own[key.value] = key, item
    return merged | own
