"""Running Great Expectations over the rows of a query.

Importing it takes seconds. So expectations are plain data here, and a suite whose rows and
expectations are those that passed in the previous run keeps that run's results.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from upandgo.schemas.columns import Row
from upandgo.warehouse.access import select
from upandgo.warehouse.staging import Connection, insert

if TYPE_CHECKING:
    from great_expectations.core.batch_definition import BatchDefinition


@dataclass(frozen=True)
class Expectation:
    """The name of a class in `great_expectations.expectations`, and its arguments."""

    kind: str
    description: str
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Suite:
    """Expectations about the rows that one query gives."""

    name: str
    sql: str
    expectations: list[Expectation]


@dataclass(frozen=True)
class Validation:
    """A suite's rows for the `checks` view, and the positions of rows that failed it."""

    suite: str
    digest: str
    results: list[Row]
    unexpected_rows: list[int]

    @property
    def passed(self) -> bool:
        return all(result["passed"] for result in self.results)


def unique(*columns: str) -> Expectation:
    description = f"No two rows share {', '.join(columns)}"
    if len(columns) == 1:
        return Expectation("ExpectColumnValuesToBeUnique", description, {"column": columns[0]})
    arguments = {"column_list": list(columns)}
    return Expectation("ExpectCompoundColumnsToBeUnique", description, arguments)


def given(column: str, description: str) -> Expectation:
    return Expectation("ExpectColumnValuesToNotBeNull", description, {"column": column})


def among(column: str, values: Iterable[object], description: str) -> Expectation:
    arguments = {"column": column, "value_set": list(values)}
    return Expectation("ExpectColumnValuesToBeInSet", description, arguments)


def true(column: str, description: str) -> Expectation:
    return among(column, [True], description)


def between(column: str, low: float, high: float | None, description: str) -> Expectation:
    arguments = {"column": column, "min_value": low, "max_value": high}
    return Expectation("ExpectColumnValuesToBeBetween", description, arguments)


def equal(column: str, other: str, description: str) -> Expectation:
    arguments = {"column_A": column, "column_B": other, "ignore_row_if": "neither"}
    return Expectation("ExpectColumnPairValuesToBeEqual", description, arguments)


def validate(connection: Connection, suite: Suite) -> Validation:
    """Check a suite against the staging file."""
    summed = f"SELECT count(*), sum(hash(one)::HUGEINT) FROM ({suite.sql}) one"
    seen = connection.execute(summed).fetchall(), suite, version("great_expectations")
    digest = hashlib.sha256(repr(seen).encode()).hexdigest()
    passed_before = """FROM previous.core.checks
        WHERE suite IN (SELECT suite FROM previous.core.check_inputs WHERE digest = ?)"""
    if results := select(connection, passed_before, digest):
        return Validation(suite.name, digest, results, [])
    return Validation(suite.name, digest, *_run(connection, suite))


def record_results(connection: Connection, validation: Validation) -> None:
    """Note in the staging file that it has passed a suite."""
    insert(connection, "core.checks", validation.results)
    insert(connection, "core.check_inputs", [vars(validation)])


@cache
def _whole_frame() -> "BatchDefinition[Any]":
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    frames = context.data_sources.add_pandas("warehouse").add_dataframe_asset("query")
    return frames.add_batch_definition_whole_dataframe("rows")


def _run(connection: Connection, suite: Suite) -> tuple[list[Row], list[int]]:
    import great_expectations as gx

    batch = _whole_frame().get_batch({"dataframe": connection.execute(suite.sql).df()})
    expectations = [
        getattr(gx.expectations, one.kind)(description=one.description, **one.arguments)
        for one in suite.expectations
    ]
    validated = batch.validate(
        gx.ExpectationSuite(name=suite.name, expectations=expectations), result_format="COMPLETE"
    )
    results, unexpected_rows = [], set()
    for result in validated.results:
        # Counts only: the message goes to logs, where no participant's data may.
        rows, unexpected = (result.result.get(k) for k in ("element_count", "unexpected_count"))
        ran = result.expectation_config is not None and rows is not None
        unexpected_rows |= set(result.result.get("unexpected_index_list") or ())
        results.append(
            {
                "suite": suite.name,
                "expectation": getattr(result.expectation_config, "description", None),
                "passed": bool(result.success),
                "detail": f"{unexpected} of {rows} rows unexpected" if ran else "could not run",
            }
        )
    return results, sorted(unexpected_rows)
