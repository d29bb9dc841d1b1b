"""Describes the cohorts: their characteristics, and each feature's reference values."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.tables import Cell, number, text, whole
from upandgo.reports.views import IN_STRATUM, grouped
from upandgo.schemas.columns import Row

_CHARACTERISTICS = {
    "age_years": "Age (years)",
    "height_cm": "Height (cm)",
    "weight_kg": "Weight (kg)",
}
_STATISTICS = {
    "Mean": "mean",
    "SD": "sd",
    "5th percentile": "p5",
    "Lower quartile": "q1",
    "Median": "median",
    "Upper quartile": "q3",
    "95th percentile": "p95",
}


def characteristics(results: StratumResults) -> dict[str, Any]:
    """Make the iL-test paper's Table I, and the same with its ranges and counts."""
    views = results.views
    sizes = {row["cohort"]: row for row in results.rows("cohort_sizes")}
    rows = sorted(results.rows("cohort_characteristics"), key=lambda r: r["characteristic_order"])
    names = _CHARACTERISTICS | {r["variable"]: r["name"] for r in views.rows("FROM variables")}

    def label(row: Row) -> str:
        return str(names.get(row["characteristic"], row["characteristic"]))

    def summary(row: Row) -> Cell:
        shown = wording.mean_and_sd(row["mean"], row["sd"], 1)
        return Cell(shown if row["n"] == sizes[row["cohort"]]["n"] else f"{shown} ({row['n']})")

    lines = {
        "People": {code: Cell(str(size["n"])) for code, size in sizes.items()},
        "Sites": {code: Cell(str(size["n_sites"])) for code, size in sizes.items()},
        "Sex": {
            code: Cell(f"{size['n_female']} F, {size['n_male']} M")
            for code, size in sizes.items()
            if size["n_female"] or size["n_male"]
        },
    } | {
        label(own[0]): {row["cohort"]: summary(row) for row in own}
        for own in grouped(rows, "characteristic").values()
    }
    lines |= _categories(results)
    return {
        "table": results.table(
            "characteristics",
            [{"label": name, "cells": cells} for name, cells in lines.items() if cells],
            [
                text("Characteristic", "label"),
                *(fields.cohort_column(views, code, fields.cell_of(code)) for code in sizes),
            ],
        ),
        "in_full": results.table(
            "characteristics-in-full",
            rows,
            [
                text("Characteristic", label),
                fields.cohort(views),
                whole("People", "n"),
                number("Mean", "mean", 1),
                number("SD", "sd", 1),
                number("Median", "median", 1),
                number("Lowest", "min", 1),
                number("Highest", "max", 1),
            ],
        ),
    }


def _categories(results: StratumResults) -> dict[str, dict[str, Cell]]:
    """Count each cohort's people at each level of the study's categorical variables."""
    rows = results.views.rows(
        f"""SELECT name || ': ' || value AS line, cohort, count(*) AS n
        FROM first_visits JOIN participant_variables USING (site, participant_id)
        JOIN variables USING (variable)
        WHERE {IN_STRATUM} AND type = 'category' AND value IS NOT NULL
        GROUP BY line, cohort, variable_order ORDER BY variable_order, line, cohort""",
        *results.stratum,
    )
    return {
        line: {row["cohort"]: Cell(str(row["n"])) for row in own}
        for line, own in grouped(rows, "line").items()
    }


def reference_values(results: StratumResults) -> dict[str, Any]:
    views, rows = results.views, results.rows("reference_values")

    def summary(row: Row) -> Cell:
        if row["q1"] is None:
            return Cell(f"{wording.number(row['median'])} ({wording.people(row['n'])})")
        return Cell(f"{wording.number(row['median'])} ({wording.interval(row['q1'], row['q3'])})")

    return {
        "main": results.main_by_cohort("main-reference-values", rows, summary, fields.unit(views)),
        "all": results.feature_table(
            "reference-values",
            rows,
            [
                fields.cohort(views),
                whole("People", "n"),
                whole("No value", "n_missing"),
                *(number(label, column) for label, column in _STATISTICS.items()),
                fields.unit(views),
            ],
        ),
        "notes": results.notes("cohorts"),
    }
