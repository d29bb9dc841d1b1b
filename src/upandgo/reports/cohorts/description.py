"""Who and what was analysed: files, the cohorts' characteristics, and reference values."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.rendering import site_href
from upandgo.reports.tables import Cell, Table, number, prose, table, text, whole
from upandgo.reports.views import Views, grouped, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum

_CHARACTERISTICS = {
    "age_years": "Age (years)",
    "height_cm": "Height (cm)",
    "weight_kg": "Weight (kg)",
}
_STAGES = ("received", "measured", "analysed")


def file_flow(views: Views) -> dict[str, Any]:
    counts = views.rows("SELECT * FROM file_counts ORDER BY site")
    losses = views.rows("SELECT * FROM file_losses ORDER BY stage DESC, n_trials DESC, site, code")
    names = [f"n_{what}_{stage}" for what in ("files", "trials") for stage in _STAGES]
    site = text("Site", "site", href=lambda row: site_href(row["site"]))
    return {
        "totals": {name: sum(row[name] for row in counts) for name in names},
        "counts": table(
            "file-counts",
            counts,
            [site, *(whole(wording.phase_label(name[2:]), name) for name in names)],
        ),
        "losses": table(
            "file-losses",
            losses,
            [
                site,
                text("Stage", "stage"),
                prose("Reason", "reason"),
                whole("Files", "n_files"),
                whole("Trials", "n_trials"),
            ],
        ),
    }


def characteristics(views: Views, stratum: Stratum) -> dict[str, Any]:
    """The iL-test paper's Table I, and the same with its ranges and counts."""
    sizes = {row["cohort"]: row for row in views.of_stratum("cohort_sizes", stratum)}
    rows = views.of_stratum("cohort_characteristics", stratum, "n > 0")
    rows.sort(key=lambda row: row["characteristic_order"])

    def label(row: Row) -> str:
        return str(_CHARACTERISTICS.get(row["characteristic"], row["characteristic"]))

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
    return {
        "table": table(
            f"{stratum_key(stratum)}-characteristics",
            [{"label": name, "cells": cells} for name, cells in lines.items() if cells],
            [
                text("Characteristic", "label"),
                *(fields.cohort_column(views, code, fields.cell_of(code)) for code in sizes),
            ],
        ),
        "in_full": table(
            f"{stratum_key(stratum)}-characteristics-in-full",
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


def reference_values(views: Views, stratum: Stratum) -> dict[str, Any]:
    rows = views.of_stratum("reference_values", stratum, "n > 0")

    def summary(row: Row) -> Cell:
        if row["q1"] is None:
            return Cell(f"{wording.number(row['median'])} ({wording.people(row['n'])})")
        return Cell(f"{wording.number(row['median'])} ({wording.interval(row['q1'], row['q3'])})")

    return {
        "main": fields.features_by_cohort(
            views, f"{stratum_key(stratum)}-main-reference-values", rows, summary, units=True
        ),
        "all": _all_reference_values(views, stratum, rows),
        "notes": views.notes(stratum, "cohorts"),
    }


def _all_reference_values(views: Views, stratum: Stratum, rows: list[Row]) -> Table:
    statistics = {
        "Mean": "mean",
        "SD": "sd",
        "5th percentile": "p5",
        "Lower quartile": "q1",
        "Median": "median",
        "Upper quartile": "q3",
        "95th percentile": "p95",
    }
    return table(
        f"{stratum_key(stratum)}-reference-values",
        rows,
        [
            fields.feature(views),
            fields.cohort(views),
            whole("People", "n"),
            *(number(label, column) for label, column in statistics.items()),
            fields.unit(views),
        ],
    )
