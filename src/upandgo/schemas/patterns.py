"""Which files of a site are recordings, and whose: the `recordings` pattern."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from upandgo.core.spelling import unknown
from upandgo.schemas.errors import UsageError
from upandgo.schemas.ids import id_key
from upandgo.schemas.table_names import table_named

PLACEHOLDERS = ("participant", "visit", "trial", "part")
_ANY_FOLDERS = "**/"
_ANY_TEXT = "*"
_TOKEN = re.compile(r"((?<![^/])\*\*/|\*+|\{[^{}/]*\})")

_Spans = dict[str, tuple[int, int]]


@dataclass(frozen=True)
class PatternMatch:
    """What a file's path says. Files with one `recording_path` are members of one recording."""

    participant: str
    visit: str
    trial: str
    recording_path: str
    member: str


class RecordingPattern:
    """A pattern such as `{participant}/{visit}_{trial}.csv`. A bad one raises `UsageError`.

    `P_1_month_6` can be cut in several ways. The cut that gives one of `participants` and one
    of `visits` wins; failing that, the one with the plainest trial and the shortest id.
    """

    def __init__(
        self, pattern: str, *, participants: Iterable[str] = (), visits: Iterable[str] = ()
    ) -> None:
        text = unicodedata.normalize("NFC", pattern).strip().replace("\\", "/").removeprefix("./")
        self._folders_only = text.endswith("/")
        self._tokens = _tokens(text.rstrip("/"))
        self._participants = {id_key(participant) for participant in participants}
        self._visits = {id_key(visit) for visit in visits}

    def match(self, relative_path: str) -> PatternMatch | None:
        """Match a file, or else the outermost folder that it lies in."""
        if table_named(relative_path):
            return None
        names = relative_path.split("/")
        for depth in range(1, len(names) + (not self._folders_only)):
            head = "/".join(names[:depth])
            text = unicodedata.normalize("NFC", head)
            cuts = list(_cuts(self._tokens, _lower(text), 0, {}))
            if not cuts:
                continue
            spans = min(cuts, key=lambda cut: self._doubt(_values(text, cut)))
            member = "/".join(names[depth:]) or names[-1]
            if "{part}" in spans:
                start, end = spans["{part}"]
                member = "/".join(names[text.count("/", 0, start) :])
                head = text[:start] + _ANY_TEXT + text[end:]
            values = _values(text, spans)
            return PatternMatch(
                values["participant"], values["visit"], values["trial"], head, member
            )
        return None

    def _doubt(self, values: dict[str, str]) -> tuple[int, ...]:
        return (
            id_key(values["participant"]) not in self._participants,
            id_key(values["visit"]) not in self._visits,
            sum(not character.isalnum() for character in values["trial"]),
            not values["trial"].isdigit(),
            sum(not character.isalnum() for character in values["part"]),
            len(values["participant"]),
        )


def _values(text: str, spans: _Spans) -> dict[str, str]:
    found = {token[1:-1]: text[start:end].strip() for token, (start, end) in spans.items()}
    return {"visit": "1", "trial": "1", "part": ""} | found


def _lower(text: str) -> str:
    """Lower case, letter for letter, so that positions stay as they are."""
    return text.lower() if text.isascii() else "".join(letter.casefold()[0] for letter in text)


def _is_open(token: str) -> bool:
    return token == _ANY_TEXT or token.startswith("{")


def _tokens(pattern: str) -> list[str]:
    if pattern.startswith("/") or re.match(r"\w:/", pattern) or ".." in pattern.split("/"):
        raise UsageError("The pattern must be a path inside the source. Put the folder in source.")
    tokens = []
    for index, token in enumerate(_TOKEN.split(re.sub("/+", "/", pattern))):
        if index % 2 == 0:
            if "{" in token or "}" in token:
                raise UsageError("The pattern has a brace with no partner.")
        elif token.startswith("{") and token[1:-1].lower() not in PLACEHOLDERS:
            raise UsageError(unknown("placeholder", token, [f"{{{p}}}" for p in PLACEHOLDERS]))
        elif token.endswith("*"):
            token = _ANY_TEXT
        if token:
            tokens.append(_lower(token))
    if "{participant}" not in tokens:
        raise UsageError("The pattern needs {participant}, to say whose a recording is.")
    if tokens.count("{part}") > 1:
        raise UsageError("The pattern may have {part} only once.")
    for first, second in pairwise(tokens):
        if _is_open(first) and _is_open(second):
            raise UsageError(
                f"Nothing says where {first} ends and {second} begins. "
                "Put the text that parts them, such as _, in between."
            )
    return tokens


def _cuts(tokens: list[str], text: str, start: int, spans: _Spans) -> Iterator[_Spans]:
    """Every way in which `tokens` cover `text` from `start` on."""
    if not tokens:
        if start == len(text):
            yield spans
        return
    token, rest = tokens[0], tokens[1:]
    if token == _ANY_FOLDERS:
        for end in range(start, len(text)):
            if end == start or text[end - 1] == "/":
                yield from _cuts(rest, text, end, spans)
    elif token in spans or not _is_open(token):
        literal = text[slice(*spans[token])] if token in spans else token
        if text.startswith(literal, start):
            yield from _cuts(rest, text, start + len(literal), spans)
    else:
        name_end = (text + "/").index("/", start)
        for end in range(start, name_end + 1):
            if not text.startswith(rest[0], end) if rest else end < len(text):
                continue
            if token == _ANY_TEXT:
                yield from _cuts(rest, text, end, spans)
            elif text[start:end].strip():
                yield from _cuts(rest, text, end, spans | {token: (start, end)})
