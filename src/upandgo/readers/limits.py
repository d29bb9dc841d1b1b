"""The sizes past which a file is refused, before it is unpacked or parsed."""

from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import FILE_TOO_LARGE

# Two minutes from sixteen Delsys sensors with EMG, the bulkiest export, take about 250 MB.
MAX_FILE_BYTES = 300_000_000
MAX_UNPACKED_BYTES = 300_000_000
# JSON and workbooks take many times their size in memory.
MAX_JSON_BYTES = 50_000_000
MAX_WORKBOOK_CELLS = 5_000_000
MAX_MEMBERS = 2_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 60_000_000
MAX_LINE_CHARACTERS = 200_000


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse a file in which `what` (such as "rows") number over the limit."""
    if count > limit:
        raise Rejected(FILE_TOO_LARGE.found(f"There are {count:,} {what}; the limit is {limit:,}."))


def check_table_size(rows: int, columns: int) -> None:
    check_limit(rows, MAX_ROWS, "rows")
    check_limit(columns, MAX_COLUMNS, "columns")
    check_limit(rows * columns, MAX_CELLS, "cells")
