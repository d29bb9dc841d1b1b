"""The correlations' page: features against clinical scales, as heat maps and scatter plots."""

from statistics import median
from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.charts.scatter import Scatter
from upandgo.reports.heat import shaded
from upandgo.reports.people import feature_key, first_visit_values, furthest, trial_points
from upandgo.reports.tables import (
    Cell,
    Field,
    Table,
    custom,
    interval,
    number,
    table,
    text,
    whole,
)
from upandgo.reports.views import Views, grouped, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum

_MOST_CHARTS = 18
_CHARTS_OF_NOTHING = 3
_LINKED_POINTS = 3


def correlations_report(views: Views) -> dict[str, Any]:
    strata = [_of_stratum(views, stratum) for stratum in views.strata]
    return {
        "notes": views.notes(None, "correlations"),
        "strata": [stratum for stratum in strata if stratum["all"] or stratum["notes"]],
    }


def _of_stratum(views: Views, stratum: Stratum) -> dict[str, Any]:
    rows = views.of_stratum("correlations", stratum)
    families = list(grouped(rows, "cohort", "scale").values())
    by_phase = {
        phase: [row for row in rows if views.features[row["feature"]]["phase"] == phase]
        for phase in wording.FEATURE_PHASES
    }
    scales = views.rows(
        "SELECT * FROM scales WHERE list_contains(?, scale) ORDER BY scale",
        sorted({row["scale"] for row in rows}),
    )
    main = [row for own in by_phase.values() for row in views.main(own)]
    return {
        "key": stratum_key(stratum),
        "label": views.label(stratum),
        "cohorts": views.cohorts_in(rows),
        "scales": scales,
        "counts": _counts(views, stratum, families, [p for p, own in by_phase.items() if own]),
        "main": _heat_map(views, f"{stratum_key(stratum)}-main-correlations", main, families),
        "phases": [
            (
                wording.feature_phase_label(phase),
                _heat_map(views, f"{stratum_key(stratum)}-correlations-{phase}", own, families),
            )
            for phase, own in by_phase.items()
        ],
        "any_significant": bool(wording.significant(rows)),
        "charts": _scatter_plots(views, stratum, families, scales),
        "all": table(
            f"{stratum_key(stratum)}-correlations",
            sorted(rows, key=lambda row: (row["p_adjusted"], -abs(row["rho"]))),
            [
                fields.feature(views),
                fields.cohort(views),
                text("Scale", "scale"),
                whole("People", "n"),
                number("Rho", "rho", 2),
                interval("95% interval", "rho_lower", "rho_upper", 2),
                *fields.p_values(),
            ],
        ),
        "notes": views.notes(stratum, "correlations"),
    }


def _counts(views: Views, stratum: Stratum, families: list[list[Row]], phases: list[str]) -> Table:
    def of_phase(phase: str) -> Field:
        def cell(line: Row) -> Cell:
            own = [r for r in line["rows"] if views.features[r["feature"]]["phase"] == phase]
            if not own:
                return Cell(wording.MISSING, "")
            n = len(wording.significant(own))
            return shaded(Cell(str(n)), n / len(own))

        return custom(wording.feature_phase_label(phase), cell, "number")

    return table(
        f"{stratum_key(stratum)}-significant-correlations",
        [{**family[0], "rows": family} for family in families],
        [
            fields.cohort(views),
            text("Scale", "scale"),
            whole("People", lambda line: max(row["n"] for row in line["rows"])),
            whole("Tested", lambda line: len(line["rows"])),
            whole("Significant", lambda line: len(wording.significant(line["rows"]))),
            *map(of_phase, phases),
        ],
    )


def _heat_map(views: Views, name: str, rows: list[Row], families: list[list[Row]]) -> Table:
    def rho(row: Row) -> Cell:
        stars = wording.stars(row["p_adjusted"])
        shown = wording.number(row["rho"], 2) + "*" * bool(stars)
        mark = "significant" if stars else None
        return shaded(Cell(shown, f"{row['rho']:.4f}", mark=mark), row["rho"])

    lines = [
        {**own[0], "cells": {(row["cohort"], row["scale"]): rho(row) for row in own}}
        for own in grouped(rows, "feature", "path_m").values()
    ]

    def column(cohort: str, scale: str) -> Field:
        cell = fields.cell_of((cohort, scale))
        return fields.cohort_column(views, cohort, cell, f"{cohort} {scale}")

    columns = [column(family[0]["cohort"], family[0]["scale"]) for family in families]
    return table(name, lines, [fields.feature(views), *columns])


def _worth_a_plot(views: Views, families: list[list[Row]]) -> list[Row]:
    """Each family's strongest significant feature, and its strongest main one."""

    def strongest(rows: list[Row], n: int = 1) -> list[Row]:
        return sorted(rows, key=lambda row: (row["p_value"], -abs(row["rho"])))[:n]

    chosen: list[Row] = []
    for family in families:
        found = wording.significant(family)
        best = strongest(found)
        chosen += best + [row for row in strongest(views.main(found)) if row not in best]
    if not chosen:
        return strongest([row for own in families for row in strongest(own)], _CHARTS_OF_NOTHING)
    kept = strongest(chosen, _MOST_CHARTS)
    return [row for row in chosen if row in kept]


def _scatter_plots(
    views: Views, stratum: Stratum, families: list[list[Row]], scales: list[Row]
) -> list[Scatter]:
    best = _worth_a_plot(views, families)
    values = first_visit_values(views, stratum, map(feature_key, best))
    scores = {
        (row["site"], row["participant_id"], row["scale"]): row["value"]
        for row in views.of_stratum("first_visit_scores", stratum)
    }
    better = {scale["scale"]: scale["better"] for scale in scales}
    charts = []
    for row in best:
        scale = row["scale"]
        people = [
            person
            for person in values[feature_key(row)]
            if person["cohort"] == row["cohort"]
            and (person["site"], person["participant_id"], scale) in scores
        ]
        places = [(scores[p["site"], p["participant_id"], scale], p["value"]) for p in people]
        middle = median(value for _, value in places)
        linked = furthest([abs(value - middle) for _, value in places], at_most=_LINKED_POINTS)
        charts.append(
            Scatter(
                title=f"{row['cohort']}: {views.feature_label(row)}",
                subtitle=f"ρ = {wording.number(row['rho'], 2)}, "
                f"adjusted {wording.p_is(row['p_adjusted'])}, {wording.people(row['n'])}",
                caution=""
                if wording.stars(row["p_adjusted"])
                else "Not significant: chance alone can give this.",
                x_label=f"{scale} ({better[scale]} is better)",
                y_label=views.feature_unit(row),
                points=trial_points(views, people, places, linked),
            )
        )
    return charts
