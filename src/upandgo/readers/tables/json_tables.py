"""JSON arrays and records as tables. Nested keys are joined into the columns' names."""

import json
import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import pyarrow as pa

from upandgo.readers.bundle import File
from upandgo.readers.limits import MAX_COLUMNS, MAX_JSON_BYTES, check_limit, check_table_size
from upandgo.readers.tables.table import Table, table_of
from upandgo.readers.tables.text_table import LONGEST_NAME
from upandgo.readers.text import decode_text
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE, NO_SAMPLES
from upandgo.schemas.recording import AXES

Keys = tuple[str, ...]

_MAX_DEPTH = 8
_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')


def is_json(file: File) -> bool:
    return bool(_START.match(file.head))


def json_value(file: File) -> Any:
    """Parse one JSON value, or a list of values on lines of their own."""
    check_limit(len(file.data), MAX_JSON_BYTES, "bytes of JSON")
    text = decode_text(file.data)
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        message = f"{file.name} is not valid JSON; it may be incomplete ({error})."
        raise Rejected(DAMAGED_FILE.found(message)) from error


def json_tables(file: File) -> list[Table]:
    """Make a table of the arrays of each length. Single values become its preamble."""
    by_length: dict[int, dict[Keys, list[Any]]] = {}
    facts = []
    for count, (keys, value) in enumerate(_leaves(json_value(file), ())):
        check_limit(count, MAX_COLUMNS, "keys")
        if not isinstance(value, list):
            facts.append(f"{' '.join(keys)}: {value}")
        elif value:
            by_length.setdefault(len(value), {})[keys] = value
    if not by_length:
        raise Rejected(NO_SAMPLES.found(f"{file.name} has no array that contains values."))
    # Keys that all arrays lie under, such as `data`, tell no column from another.
    levels = zip(*(keys[:-1] for one in by_length.values() for keys in one), strict=False)
    shared_levels = list(takewhile(lambda level: len(set(level)) == 1, levels))
    shared = len(shared_levels)
    facts += [f"sensor: {level[0]}" for level in shared_levels]
    return [
        table_of(
            file.name,
            {" ".join(keys[shared:]): _array(cells) for keys, cells in columns.items()},
            "\n".join(facts),
        )
        for _, columns in sorted(by_length.items(), reverse=True)
    ]


def _leaves(node: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    if len(keys) > _MAX_DEPTH:
        return
    if isinstance(node, list):
        yield from _columns(node, keys)
    elif not isinstance(node, dict):
        yield keys, node
    elif len(node) > 10 and all(key.replace(".", "").isdigit() for key in node):
        # How pandas writes a column: an object with the row numbers as keys.
        yield from _columns(list(node.values()), keys)
    else:
        if isinstance(node.get("columns"), list) and isinstance(node.get("data"), list):
            node["data"] = [[str(name) for name in node.pop("columns")], *node["data"]]
            yield from _columns(node.pop("data"), keys)
        for key, value in node.items():
            yield from _leaves(value, (*keys, _printable(key)))


def _columns(rows: list[Any], keys: Keys) -> Iterator[tuple[Keys, list[Any]]]:
    first = next((row for row in rows if row is not None), None)
    if len(keys) > _MAX_DEPTH:
        return
    if isinstance(first, dict):
        records = [row if isinstance(row, dict) else {} for row in rows]
        names = dict.fromkeys(name for record in records for name in record)
        check_table_size(len(records), len(names))
        for name in names:
            yield from _columns([record.get(name) for record in records], (*keys, _printable(name)))
    elif isinstance(first, list) and len(rows) == len(AXES) < len(first):
        yield from (((*keys, axis), row) for axis, row in zip(AXES, rows, strict=True))
    elif isinstance(first, list):
        check_table_size(len(rows), width := len(first))
        if first and all(isinstance(cell, str) and not cell[:1].isdigit() for cell in first):
            labels, rows = [_printable(cell) for cell in first], rows[1:]
        else:
            labels = list(AXES) if width == len(AXES) else [str(n + 1) for n in range(width)]
        whole = [row if isinstance(row, list) and len(row) == width else None for row in rows]
        for index, label in enumerate(labels):
            yield (*keys, label), [row[index] if row else None for row in whole]
    else:
        yield keys, rows


def _array(cells: list[Any]) -> pa.Array:
    try:
        array = pa.array(cells)
        if not pa.types.is_nested(array.type):
            return array
    except (pa.ArrowException, OverflowError, UnicodeError):
        pass
    return pa.array(
        [None if cell is None else _printable(str(cell)) for cell in cells], pa.string()
    )


def _printable(text: str) -> str:
    return text[:LONGEST_NAME].encode(errors="replace").decode()
