"""The one rule by which ids, visits and trials are compared.

A text that equals a listed id is that id. Any other text is the one listed id with the same key,
and nobody if there are several. So `7` finds `007`, unless `participants` lists both.
"""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

# R writes a round number in this form where that is shorter, and loses no digit. A spreadsheet's
# `1.23457E+11` has a capital letter and more digits, and has lost some.
_R_NUMBER = re.compile(r"[1-9](?:\.[0-9]{1,2})?e\+[01][0-9]")


@lru_cache(maxsize=1 << 16)
def id_key(text: str) -> str:
    """Return the form in which ids, visits and trials are compared when they do not match exactly.

    It ignores case, Unicode form, padding, and what a program does to a number: `007`, `7` and
    `7.0` have one key. `P07` and `P7` do not, since no spreadsheet confuses those.
    """
    key = " ".join(unicodedata.normalize("NFKC", expand_exponent(text)).casefold().split())
    number = re.fullmatch(r"0*([0-9]+)(?:[.,]0+)?", key)
    return number[1] if number else key


def expand_exponent(text: str) -> str:
    """Return `100000` for R's `1e+05`, and any other text as it is."""
    if not _R_NUMBER.fullmatch(text.strip()):
        return text
    digits = f"{Decimal(text):f}"
    return digits if len(digits) > len(text.strip()) else text


def stored_id_keys(text: str) -> tuple[str, ...]:
    """Return each key under which this id may have been hashed. Release 0.1.0 kept `1e+05`."""
    key = id_key(text)
    if not re.fullmatch("[1-9][0-9]{5,19}", key):
        return (key,)
    short = f"{Decimal(key).normalize():e}".replace("e+", "e+0" if len(key) < 11 else "e+")
    return (key, short) if expand_exponent(short) == key else (key,)
