"""The parser of the `recordings` pattern, which says what a file's path means."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import pairwise

from upandgo.core.dates import DATE_PATTERN
from upandgo.core.spelling import unknown
from upandgo.schemas.errors import UsageError
from upandgo.schemas.ids import id_key
from upandgo.schemas.patterns import PLACEHOLDERS, PatternMatch
from upandgo.schemas.table_names import table_named

_DATE = re.compile(DATE_PATTERN, re.IGNORECASE)
_ANY_FOLDERS = "**/"
_ANY_TEXT = "*"
_TOKEN = re.compile(r"((?<![^/])\*\*/|\*+|\{[^{}/]*\})")

_Spans = dict[str, tuple[int, int]]


class RecordingPattern:
    """A pattern such as `{participant}/{visit}_{trial}.csv`. A bad one raises `UsageError`.

    `P_1_month_6` can be split in several ways. The split that gives a known participant, visit
    and condition is taken. Failing that, it is the one with the plainest trial and the shortest id.
    """

    def __init__(
        self,
        pattern: str,
        *,
        participants: Iterable[str] = (),
        visits: Iterable[str] = (),
        conditions: Iterable[str] = (),
    ) -> None:
        text = unicodedata.normalize("NFC", pattern).strip().replace("\\", "/").removeprefix("./")
        self._folders_only = text.endswith("/")
        self._tokens = _tokens(text.rstrip("/"))
        self._participants = {id_key(participant) for participant in participants}
        self._visits = {id_key(visit) for visit in visits}
        self._conditions = {id_key(condition) for condition in conditions}

    def has(self, placeholder: str) -> bool:
        return f"{{{placeholder}}}" in self._tokens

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
                participant=values["participant"],
                visit=values["visit"] or None,
                trial=values["trial"] or None,
                recording_path=head,
                member=member,
                condition=values["condition"] or None,
                date=values["date"] or None,
            )
        return None

    def _doubt(self, values: dict[str, str]) -> tuple[int, ...]:
        return (
            id_key(values["participant"]) not in self._participants,
            id_key(values["visit"]) not in self._visits,
            id_key(values["condition"]) not in self._conditions,
            -len(values["date"]),
            sum(not character.isalnum() for character in values["trial"]),
            not values["trial"].isdigit(),
            sum(not character.isalnum() for character in values["part"]),
            len(values["participant"]),
        )


def _values(text: str, spans: _Spans) -> dict[str, str]:
    found = {token[1:-1]: text[start:end].strip() for token, (start, end) in spans.items()}
    return dict.fromkeys(PLACEHOLDERS, "") | found


def _lower(text: str) -> str:
    """Convert to lower case letter by letter, so that positions stay as they are."""
    return text.lower() if text.isascii() else "".join(letter.casefold()[0] for letter in text)


def _is_open(token: str) -> bool:
    return token == _ANY_TEXT or token.startswith("{")


def _can_fill(placeholder: str, text: str) -> bool:
    return bool(_DATE.fullmatch(text) if placeholder == "{date}" else text)


def _tokens(pattern: str) -> list[str]:
    if pattern.startswith("/") or re.match(r"\w:/", pattern) or ".." in pattern.split("/"):
        raise UsageError("The pattern must be a path inside the source. Put the folder in source.")
    tokens = []
    for index, token in enumerate(_TOKEN.split(re.sub("/+", "/", pattern))):
        if index % 2 == 0:
            if "{" in token or "}" in token:
                raise UsageError("The pattern has a brace that is not opened or not closed.")
        elif token.startswith("{") and token[1:-1].lower() not in PLACEHOLDERS:
            raise UsageError(unknown("placeholder", token, [f"{{{p}}}" for p in PLACEHOLDERS]))
        elif token.endswith("*"):
            token = _ANY_TEXT
        if token:
            tokens.append(_lower(token))
    if not tokens:
        raise UsageError("The pattern is empty. Give one such as {participant}_{trial}.csv.")
    if tokens.count("{part}") > 1:
        raise UsageError("The pattern may have {part} only once.")
    for first, second in pairwise(tokens):
        if _is_open(first) and _is_open(second):
            raise UsageError(
                f"It is not clear where {first} ends and {second} begins. "
                "Put the text that separates them, such as _, in between."
            )
    return tokens


def _cuts(tokens: list[str], text: str, start: int, spans: _Spans) -> Iterator[_Spans]:
    """Yield every way in which `tokens` cover `text` from `start` on."""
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
            elif _can_fill(token, text[start:end].strip()):
                yield from _cuts(rest, text, end, spans | {token: (start, end)})
