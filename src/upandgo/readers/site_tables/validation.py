"""Check a table's values against its pandera schema, and drop those that fail."""

import pandas as pd
from pandera.errors import SchemaErrors

from upandgo.core.spelling import MOST_CHOICES_LISTED, closest
from upandgo.readers.site_tables.faults import ROW_SKIPPED, Faults, join_words, quoted
from upandgo.readers.site_tables.values import TypedRows
from upandgo.schemas.findings.tables import TABLE_CELL_INVALID, TABLE_ROW_INVALID
from upandgo.schemas.site_tables import SiteTable, TableColumn
from upandgo.schemas.study import Aliases


def as_frame(values: TypedRows, table: SiteTable) -> pd.DataFrame:
    index = pd.Index(list(values), dtype="int64", name="row")
    return pd.DataFrame(
        {
            column.name: pd.Series(
                [row[column.name] for row in values.values()],
                index=index,
                dtype="float64" if column.limits else "str",
            )
            for column in table.columns
        }
    )


def valid_values(values: TypedRows, table: SiteTable, faults: Faults, lost: set[int]) -> TypedRows:
    """Return the rows that pass, with failed cells as None. `lost` rows are already reported."""
    dropped, blanked = set(lost), set()
    failures = _failures(values, table)
    for number, name, value in failures["cells"]:
        column = table[name]
        if value is not None:
            _report_value(column, number, value, faults)
        elif number not in lost:
            faults.in_cell(column, number, "empty")
        blanked.add(number)
        values[number][name] = None
        dropped |= {number} if column.vital else set()
    kept = {number: row for number, row in values.items() if number not in dropped}
    # A rule is judged on good cells only, so that one slip gives one finding.
    rules = {rule.problem: rule for rule in table.rules}
    for number, problem, _ in (_failures(kept, table) if blanked or lost else failures)["rules"]:
        if blamed := rules[problem].blames:
            faults.in_row(
                TABLE_CELL_INVALID, number, problem, f"The value of {blamed} is not used."
            )
            values[number][blamed] = None
        else:
            faults.in_row(TABLE_ROW_INVALID, number, problem, ROW_SKIPPED)
            kept.pop(number, None)
    return kept


def _failures(values: TypedRows, table: SiteTable) -> dict[str, list[tuple[int, str, object]]]:
    """List failed cells as (row, column, value), and failed rules as (row, problem, None)."""
    failures: dict[str, list[tuple[int, str, object]]] = {"cells": [], "rules": []}
    if not values:
        return failures
    try:
        table.schema().validate(as_frame(values, table), lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases
        of_cells = cases["schema_context"] == "Column"
        for number, name in sorted(set(cases[of_cells][["index", "column"]].itertuples(False))):
            failures["cells"].append((int(number), name, values[number][name]))
        for number, rule in sorted(set(cases[~of_cells][["index", "check"]].itertuples(False))):
            failures["rules"].append((int(number), rule, None))
    return failures


def _report_value(column: TableColumn, number: int, value: object, faults: Faults) -> None:
    if column.limits:
        low, high = column.limits
        advice = f"Use a value from {low:g} to {high:g} {column.unit}".strip() + "."
        faults.in_cell(column, number, f"{value:g}", advice, column.fault)
        return
    choices = list(column.choices or ())
    few = len(choices) <= MOST_CHOICES_LISTED
    advice = f"Use {join_words(choices, 'or')}." if few else f"This is not a known {column.name}."
    if column.name in Aliases.model_fields:
        if str(value).isdecimal():
            advice += " If these are REDCap's raw codes, export the table with labels."
        advice += " The setting `aliases` can give other codes a meaning."
    near = closest(str(value), choices)
    content = quoted(str(value)) + (f" (did you mean {near}?)" if near else "")
    faults.in_cell(column, number, content, advice, column.fault)
