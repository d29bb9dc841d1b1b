"""Read one cell's text as an id, a number or a choice, however a spreadsheet has spelt it."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping

from upandgo.core.spelling import name_key
from upandgo.schemas.ids import expand_exponent, id_key
from upandgo.schemas.site_tables import ANY_NUMBER, TableColumn

_MISSING = frozenset(
    ("", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nd", "n.d.")
) | frozenset(("null", "none", "missing", "unknown", "unk", "\\n"))
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\u200b-\u200f\u2060\ufeff]")
_NUMBER = re.compile(r"([+-]?[0-9.,]*[0-9][.,]?(?:e[+-]?[0-9]+)?) ?([a-z%]*)")
_LIKE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}([.,])[0-9]{3}(\1[0-9]{3})*(?!\1)[.,][0-9]+")
_UNIT_SPELLINGS = {"cm": ("cm", "m"), "years": ("y", "yrs", "years"), "": ("%",)}


class BadCell(Exception):
    """A cell cannot be read. The message says what to write instead."""


def tidy(cell: str) -> str:
    """Remove padding, invisible marks, and the guards against Excel in `="007"` and `'=text`."""
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
    guarded = re.fullmatch(r"=\"(.*)\"|'([0-9]+|[-=+@'].*)", text)
    return (guarded[1] or guarded[2] or "") if guarded else text


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def is_error(text: str) -> bool:
    """Tell whether a cell shows a spreadsheet's error, such as `#REF!`, in any language."""
    return bool(re.fullmatch(r"#[¡¿]?[^\W\d][\w/]*[!?]|#{3,}|Err:\d{3}", text))


def read_id(text: str) -> str:
    text = restore_id(text)
    if re.fullmatch(r"[0-9]([.,][0-9]+)?E\+[0-9]+", text, re.IGNORECASE):
        raise BadCell(
            "A spreadsheet has shortened it. Format the column as text and type it again."
        )
    return text


def restore_id(text: str) -> str:
    """Undo what a program did to an id that it took for a number: `7.0` and `1e+05`."""
    return without_decimals(expand_exponent(text))


def read_hash(text: str) -> str:
    if not re.fullmatch("[0-9a-fA-F]{8,64}", text):
        raise BadCell("Copy the file's hash as the page gave it, or leave the cell empty.")
    return text.lower()


def without_decimals(text: str) -> str:
    whole = re.fullmatch(r"([0-9]+)[.,]0+", text)
    return whole[1] if whole else text


def choice_finder(choices: Mapping[str, tuple[str, ...]]) -> Callable[[str], str | None]:
    """Return a function that finds the one choice that a text spells, strictest match first."""
    indexes = []
    for key, with_aliases in ((str, False), (id_key, False), (_loose_key, True)):
        index: dict[str, set[str]] = {}
        for choice, aliases in choices.items():
            for spelling in (choice, *(aliases if with_aliases else ())):
                index.setdefault(key(spelling), set()).add(choice)
        indexes.append((key, index))

    def find(text: str) -> str | None:
        for key, index in indexes:
            if len(found := index.get(key(text), ())) == 1:
                return next(iter(found))
        return None

    return find


def _loose_key(text: str) -> str:
    # A sign can tell cohorts apart, as in FOG+ and FOG-.
    return name_key(text) + "".join(re.findall(r"[+<>]|-$", text))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Return the decimal marks that a table is seen to use."""
    decimals = (text for text in texts if re.fullmatch(r"[+-]?[0-9]*[.,][0-9]+", text))
    return {"," if "," in text else "." for text in decimals if not _LIKE_THOUSANDS.fullmatch(text)}


def read_number(text: str, column: TableColumn, marks: set[str]) -> float:
    """Read a number with either decimal mark, and perhaps with its column's unit."""
    found = _NUMBER.fullmatch(text.casefold().replace("−", "-"))
    if not found or found[2] not in ("", *_UNIT_SPELLINGS.get(column.unit, (column.unit,))):
        raise BadCell(f"Use a number in {column.unit}." if column.unit else "Use a number.")
    digits = found[1]
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    elif _LIKE_THOUSANDS.fullmatch(digits) and marks and marks.isdisjoint(digits):
        low, high = column.limits or ANY_NUMBER
        if low <= float(re.sub("[.,]", "", digits)) <= high:
            raise BadCell(
                "The comma or point could separate thousands or decimals. Write the number in the "
                "same way as in the other cells."
            )
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise BadCell("Use a number.")
    return number


def from_metres(number: float, column: TableColumn) -> float | None:
    """Convert a length to centimetres, if it is plausible only in metres."""
    low, high = column.limits or ANY_NUMBER
    return round(number * 100, 6) if column.unit == "cm" and low <= number * 100 <= high else None
