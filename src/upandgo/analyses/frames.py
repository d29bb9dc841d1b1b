"""Puts what goes into an analysis in a fixed order, and what comes out in its declared shape."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import pandas as pd

from upandgo.schemas.columns import ResultTable

# A table's rows: a frame, frames to be stacked, or one dictionary a row.
ResultRows: TypeAlias = pd.DataFrame | Sequence[pd.DataFrame] | Sequence[dict[str, Any]]

_DTYPES = {"VARCHAR": "string", "DOUBLE": "Float64", "INTEGER": "Int32", "BOOLEAN": "boolean"}


def sort_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the same rows in an order that depends on their content alone."""
    columns = list(frame.columns)
    # Sorting by hundreds of features is slow, and changes nothing after a unique key.
    return frame.sort_values(
        columns[:1] if frame[columns[0]].is_unique else columns, ignore_index=True
    )


def conform(rows: ResultRows, table: ResultTable) -> pd.DataFrame:
    """Give rows the table's columns, order and types. NaN and infinity become null."""
    if len(rows) == 0:
        frame = pd.DataFrame(columns=list(table.columns))
    elif isinstance(rows, pd.DataFrame):
        frame = rows.reset_index(drop=True)
    elif isinstance(rows[0], pd.DataFrame):
        frame = pd.concat(rows, ignore_index=True)
    else:
        frame = pd.DataFrame(rows)
    typed = {}
    for name, column in table.columns.items():
        values = frame[name]
        if column.type == "DOUBLE":
            values = values.astype(float)
            values = values.where(values.abs() < float("inf"))
        typed[name] = values.astype(_DTYPES[column.type])
    return pd.DataFrame(typed)


def grouped(frame: pd.DataFrame, keys: list[str]) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Yield each group with its keys by name. A null key is a group like any other."""
    for values, rows in frame.groupby(keys, dropna=False):
        yield {k: None if pd.isna(v) else v for k, v in zip(keys, values, strict=True)}, rows


def person_numbers(frame: pd.DataFrame) -> pd.Series:
    """Return a number for each person. An id belongs to its site."""
    return frame.groupby(["site", "participant_id"], dropna=False).ngroup()
