"""Guess the `recordings` patterns of a folder from its files' names."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from upandgo.core.dates import DATE_PATTERN, read_dates
from upandgo.gathering.drafting import words
from upandgo.schemas.ids import id_key

# A form of name that fewer of the files have is taken for a slip.
MIN_SHARE_OF_FILES = 0.1
MAX_CONDITIONS = 4
# Names of several words, which must stay one part.
_PHRASES = (
    r"(?:visit|month|week|day|year|trial|run|rep)[-_ ][0-9]+|(?:dual|single)[-_ ]task"
    r"|follow[-_ ]up|no[-_ ]aid|l[-_ ]test|walk[-_ ]turn|timed[-_ ]walk"
)
_TIME_OF_DAY = r"[0-2][0-9][-.h][0-5][0-9][-.m][0-5][0-9]"
_SENSOR = re.compile(r"(acc|gyr)[a-z]*", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*)[0-9]+")
_TRIAL_PREFIX = re.compile(r"(trial|run|rep|r|try)[-_ ]?", re.IGNORECASE)


@dataclass(frozen=True)
class GuessedPattern:
    """A pattern, the files that it was made from, and the test that their names mention."""

    text: str
    paths: list[str]
    test: str | None = None


def guess_patterns(
    paths: Sequence[str], people: Collection[str], visits: Collection[str]
) -> list[GuessedPattern]:
    """Return a pattern for each common form of name, the commonest first.

    `people` and `visits` are those that the site's tables name, if it has tables.
    """
    splitter = _splitter([*people, *visits])
    forms: dict[tuple[str, ...], dict[str, list[str]]] = defaultdict(dict)
    for path in paths:
        suffix = PurePosixPath(path).suffix
        pieces = splitter.split(path.removesuffix(suffix))
        parts = pieces[1::2]
        tests = (part.casefold() if words.test_meant(part) else "" for part in parts)
        forms[suffix, *pieces[0::2], *tests][path] = pieces
    guesses: list[GuessedPattern] = []
    for (suffix, *_), files in sorted(forms.items(), key=lambda form: -len(form[1])):
        if guesses and len(files) < max(2, MIN_SHARE_OF_FILES * len(paths)):
            break
        pieces = list(next(iter(files.values())))
        test = next(filter(None, map(words.test_meant, pieces[1::2])), None)
        columns = list(zip(*(its[1::2] for its in files.values()), strict=True))
        if roles := _roles(columns, set(map(id_key, people)), set(map(id_key, visits))):
            pieces[1::2] = roles
            text = "".join(re.sub("[{}]", "", p) if n % 2 == 0 else p for n, p in enumerate(pieces))
            guesses.append(GuessedPattern(text + suffix, list(files), test))
        else:
            guesses.append(GuessedPattern(any_name(list(files)), list(files), test))
    return guesses


def any_name(paths: Sequence[str]) -> str:
    """Return the pattern for files of one kind whose names tell nothing."""
    return "**/" * any("/" in path for path in paths) + f"*{PurePosixPath(paths[0]).suffix}"


def _splitter(known: Collection[str]) -> re.Pattern[str]:
    """Split a name into its parts and the text between them."""
    long_names = sorted((name for name in known if not name.isalnum()), key=len, reverse=True)
    # A date must have a year of four digits here, or `P_01_02_03` would hold one.
    date = rf"(?=[^/]{{0,12}}(?:19|20)[0-9]{{2}}){DATE_PATTERN}"
    whole = "|".join((*map(re.escape, long_names), date, _TIME_OF_DAY, _PHRASES))
    return re.compile(rf"((?:{whole})(?![^\W_])|[^\W_]+)", re.IGNORECASE)


def _roles(columns: Sequence[Sequence[str]], people: set[str], visits: set[str]) -> list[str]:
    """Return what stands for each part in the pattern. It is empty if no part is the id."""
    if (place := _participant_place(columns, people)) is None:
        return []
    owners = [id_key(value) for value in columns[place]]
    roles: list[str | None] = []
    for column in columns:
        is_id = [id_key(value) for value in column] == owners
        role = "{participant}" if is_id else _evident_role(column, visits)
        is_repeat = role != "{participant}" and role in roles and "{" in str(role)
        roles.append("*" if is_repeat else role)
    for index in reversed(range(len(columns))):
        roles[index] = roles[index] or _likely_role(columns[index], owners, roles)
    return list(map(str, roles))


def _participant_place(columns: Sequence[Sequence[str]], people: set[str]) -> int | None:
    places = range(len(columns))
    if people:
        listed = [len(set(map(id_key, column)) & people) for column in columns]
        return max(places, key=listed.__getitem__) if any(listed) else None
    unexplained = [place for place in places if _evident_role(columns[place], set()) is None]
    return max(unexplained or places, key=lambda place: len(set(columns[place])), default=None)


def _evident_role(column: Sequence[str], visits: set[str]) -> str | None:
    """Return a part's role if its own values show it."""
    values = set(column)
    if any(_SENSOR.fullmatch(value) for value in values) and len(values) > 1:
        return "{part}"
    are_dates = all(re.fullmatch(DATE_PATTERN, value) for value in values)
    if all(re.fullmatch(_TIME_OF_DAY, value) for value in values):
        return "*"
    if are_dates and len(read_dates(values).values) == len(values):
        return "{date}"
    if all(map(words.condition_meant, values)):
        return "{condition}"
    named = [v for v in values if not v.isdigit() and (words.is_visit(v) or id_key(v) in visits)]
    if 2 * len(named) >= len(values):
        return "{visit}"
    prefixes = {found[1] if (found := _NUMBERED.fullmatch(value)) else "" for value in values}
    if len(prefixes) == 1 and _TRIAL_PREFIX.fullmatch(prefix := prefixes.pop()):
        return f"{prefix}{{trial}}"
    return column[0] if len(values) == 1 and not column[0].isdigit() else None


def _likely_role(column: Sequence[str], owners: Sequence[str], roles: Sequence[str | None]) -> str:
    """Give a part the first role that is still free, unless it only repeats the person."""
    values = set(column)
    if all(value.isdigit() and len(value) <= 2 for value in values):
        choices = ["{trial}", "{visit}"]
    elif len(set(zip(owners, column, strict=True))) == len(set(owners)):
        choices = []
    else:
        choices = ["{visit}", *["{condition}"] * (len(values) <= MAX_CONDITIONS), "{trial}"]
    taken = "".join(filter(None, roles)).replace("{date}", "{visit}")
    return next((choice for choice in choices if choice not in taken), "*")
