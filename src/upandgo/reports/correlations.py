"""The correlations' page: features against clinical scales, as heat maps and scatter plots."""

from statistics import median
from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.charts.scatter import Scatter
from upandgo.reports.heat import shaded
from upandgo.reports.people import feature_key, first_visit_values, furthest, trial_points
from upandgo.reports.plain_names import feature_words
from upandgo.reports.stratum_results import CAUTION_MARK, StratumResults, caution_of
from upandgo.reports.tables import (
    Cell,
    Field,
    Table,
    custom,
    interval,
    number,
    p_value,
    text,
    whole,
)
from upandgo.reports.views import Views, grouped
from upandgo.schemas.columns import Row

_MAX_CHARTS = 12
_MAX_NAMED = 4
_CHARTS_IF_NONE_SIGNIFICANT = 3
_LINKED_POINTS = 3


def correlations_report(views: Views) -> dict[str, Any]:
    parts = [_part(StratumResults(views, stratum)) for stratum in views.strata]
    return {
        "notes": views.notes(None, "correlations"),
        "strata": sorted((p for p in parts if p["all"] or p["notes"]), key=lambda p: not p["all"]),
    }


def _with_safer_values(row: Row) -> Row:
    """Put the within-site result, or else the permutation test, in place of the paper's."""
    if row["rho_within_site"] is None:
        safer = {"p_value": row["p_permutation"], "p_adjusted": row["p_permutation_adjusted"]}
    else:
        safer = {f"rho{end}": row[f"rho_within_site{end}"] for end in ("", "_lower", "_upper")}
        safer |= {"p_value": row["p_within_site"], "p_adjusted": row["p_within_site_adjusted"]}
    return row | safer | {"rho_pooled": row["rho"], "p_pooled": row["p_adjusted"]}


def _part(results: StratumResults) -> dict[str, Any]:
    views = results.views
    rows = [_with_safer_values(row) for row in results.rows("correlations")]
    families = list(grouped(rows, "cohort", "scale").values())
    by_phase = {
        phase: [row for row in rows if views.features[row["feature"]]["phase"] == phase]
        for phase in wording.FEATURE_PHASES
    }
    scales = views.rows(
        "SELECT * FROM scales WHERE list_contains(?, scale) ORDER BY scale",
        sorted({row["scale"] for row in rows}),
    )
    main = [row for own in by_phase.values() for row in results.main(own)]
    columns = [
        fields.cohort(views),
        text("Scale", "scale"),
        whole("People", "n"),
        number("Rho within sites", "rho_within_site", 2),
        interval("95% interval", "rho_within_site_lower", "rho_within_site_upper", 2),
        *fields.p_values(),
        number("Rho, pooled", "rho_pooled", 2),
        p_value("Adjusted p, as in the paper", "p_pooled"),
    ]
    plotted = _worth_a_plot(results, families)
    lead = _strongest(results.primary(rows) or results.main(rows) or rows)
    charts = _scatter_plots(results, lead + [row for row in plotted if row not in lead], scales)
    return {
        "key": results.key,
        "label": results.label,
        "cohorts": views.cohorts_in(rows),
        "scales": scales,
        "findings": _findings(results, families, lead[0]) if rows else [],
        "primary": results.feature_table("primary-correlations", results.primary(rows), columns),
        "counts": _counts(results, families, [p for p, own in by_phase.items() if own]),
        "main": _heat_map(results, "main-correlations", main, families),
        "phases": [
            (
                wording.feature_phase_label(phase),
                _heat_map(results, f"correlations-{phase}", own, families),
            )
            for phase, own in by_phase.items()
        ],
        "any_significant": bool(wording.significant(rows)),
        "charts": charts,
        "all": results.feature_table(
            "correlations", sorted(rows, key=lambda r: (r["p_adjusted"], -abs(r["rho"]))), columns
        ),
        "notes": results.notes("correlations"),
    }


def _findings(results: StratumResults, families: list[list[Row]], lead: Row) -> list[str]:
    counts = {
        f"{own[0]['scale']} in {own[0]['cohort']}": len(wording.significant(own))
        for own in families
    }
    found = sorted((name for name, n in counts.items() if n), key=lambda name: -counts[name])
    named = [f"{name} ({wording.count(counts[name], 'feature')})" for name in found[:_MAX_NAMED]]
    sentences = [
        f"There are significant correlations for {len(found)} of the {len(counts)} pairs of cohort "
        "and scale, "
        f"{'most of all' if len(found) > _MAX_NAMED else 'namely'} {wording.listing(named)}."
        if found
        else "No feature correlates significantly with any scale."
    ]
    kind = "primary" if lead["feature"] in results.views.primary_features else "main"
    sentences.append(
        f"Among the {kind} features, the clearest correlation is that of "
        f"{feature_words(lead['feature'])} with {lead['scale']} in {lead['cohort']} "
        f"({_in_numbers(lead)})."
    )
    if n := sum(bool(r["site_warning"]) for own in families for r in own):
        sentences.append(
            f"For {wording.count(n, 'correlation')}, pooling the sites may mislead. They are "
            f"marked {CAUTION_MARK}."
        )
    return sentences


def _in_numbers(row: Row) -> str:
    within = " within sites" if row["n_sites"] > 1 and row["rho_within_site"] is not None else ""
    return (
        f"ρ = {wording.number(row['rho'], 2)}{within}, "
        f"adjusted {wording.p_is(row['p_adjusted'])}, {wording.people(row['n'])}"
    )


def _counts(results: StratumResults, families: list[list[Row]], phases: list[str]) -> Table:
    views = results.views

    def of_phase(phase: str) -> Field:
        def cell(line: Row) -> Cell:
            own = [r for r in line["rows"] if views.features[r["feature"]]["phase"] == phase]
            if not own:
                return Cell(wording.MISSING, "")
            n = len(wording.significant(own))
            return shaded(Cell(str(n)), n / len(own))

        return custom(wording.feature_phase_label(phase), cell, "number")

    return results.table(
        "significant-correlations",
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


def _heat_map(
    results: StratumResults, name: str, rows: list[Row], families: list[list[Row]]
) -> Table:
    def rho(row: Row) -> Cell:
        stars = wording.stars(row["p_adjusted"])
        shown = (
            wording.number(row["rho"], 2) + "*" * bool(stars) + CAUTION_MARK * bool(caution_of(row))
        )
        mark = "significant" if stars else None
        return shaded(Cell(shown, f"{row['rho']:.4f}", mark=mark), row["rho"])

    lines = [
        {
            "feature": feature,
            "path_m": path,
            "cells": {(row["cohort"], row["scale"]): rho(row) for row in own},
        }
        for (feature, path), own in grouped(rows, "feature", "path_m").items()
    ]

    def column(cohort: str, scale: str) -> Field:
        cell = fields.cell_of((cohort, scale))
        return fields.cohort_column(results.views, cohort, cell, f"{cohort} {scale}")

    columns = [column(family[0]["cohort"], family[0]["scale"]) for family in families]
    return results.feature_table(name, lines, columns)


def _strongest(rows: list[Row], n: int = 1) -> list[Row]:
    return sorted(rows, key=lambda row: (row["p_value"], -abs(row["rho"])))[:n]


def _worth_a_plot(results: StratumResults, families: list[list[Row]]) -> list[Row]:
    """Choose each family's strongest significant feature, and its strongest main one."""
    chosen: list[Row] = []
    for family in families:
        found = [row for row in family if wording.stars(row["p_adjusted"])]
        best = _strongest(found)
        chosen += best + [row for row in _strongest(results.main(found)) if row not in best]
    if not chosen:
        return _strongest(
            [row for own in families for row in _strongest(own)], _CHARTS_IF_NONE_SIGNIFICANT
        )
    kept = _strongest(chosen, _MAX_CHARTS)
    return [row for row in chosen if row in kept]


def _scatter_plots(results: StratumResults, best: list[Row], scales: list[Row]) -> list[Scatter]:
    views, stratum = results.views, results.stratum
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
                subtitle=results.with_icc(_in_numbers(row), row),
                caution=caution_of(row)
                or ("" if wording.stars(row["p_adjusted"]) else "It is not significant."),
                x_label=f"{scale} ({better[scale]} is better)",
                y_label=results.axis_label(row),
                points=trial_points(views, people, places, linked),
            )
        )
    return charts
