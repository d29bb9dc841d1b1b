"""The one rule by which ids, visits and trials are compared."""

import re
import unicodedata


def id_key(text: str) -> str:
    """The form in which ids, visits and trials are compared when they do not match exactly.

    It ignores case, Unicode form, padding, and what a spreadsheet does to a number: `007`,
    `7` and `7.0` have one key. `P07` and `P7` do not, since no spreadsheet confuses those.
    """
    key = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    number = re.fullmatch(r"0*([0-9]+)(?:[.,]0+)?", key)
    return number[1] if number else key
