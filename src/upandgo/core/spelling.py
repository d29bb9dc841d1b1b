"""Comparing names as people type them, and suggesting the one that was meant."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

MOST_CHOICES_LISTED = 12


def name_key(text: str) -> str:
    """Keep only a name's letters and digits, so that `Height (cm)` is `height_cm`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def words(text: str) -> list[str]:
    """Split a name into lower-case words: `LowerBack_02` gives `lower`, `back` and `02`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W\d_]+|\d+", text.casefold())


def closest(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice that `word` is most likely a typing error for, if any is near."""
    by_key = {name_key(choice): choice for choice in choices}
    key = name_key(word)
    near = difflib.get_close_matches(key, by_key, n=1, cutoff=0.7)
    begun = [choice for choice in by_key if len(key) > 2 and choice.startswith(key)]
    return by_key[(near or begun)[0]] if near or len(begun) == 1 else None


def closest_id(word: str, ids: Iterable[str]) -> str | None:
    """Return the nearest id that has the same numbers. Another number is another person."""

    def numbers(text: str) -> list[str]:
        return [digits.lstrip("0") for digits in re.findall("[0-9]+", text)]

    return closest(word, (one for one in ids if numbers(one) == numbers(word)))


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Suggest the nearest choice with the same numbers, else list the choices if they are few."""
    choices = list(choices)
    if meant := (closest_id if re.search("[0-9]", word) else closest)(word, choices):
        return f"Did you mean '{meant}'?"
    if 0 < len(choices) <= MOST_CHOICES_LISTED:
        return f"The choices are: {', '.join(choices)}."
    return ""


def unknown(what: str, word: str, choices: Iterable[str]) -> str:
    """Say that `word` is no known `what`, and what may have been meant."""
    return f"There is no {what} '{word}'. {did_you_mean(word, choices)}".strip()


def natural_order(name: str) -> tuple[list[str | int], str]:
    """Return a sort key that puts 2 before 10, and 2.2 before 2.10."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], name
