"""Shows the adjusted differences from the reference cohort, and the primary features first."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.charts.intervals import Estimate, ForestPlot, StripPlot
from upandgo.reports.people import first_visit_values
from upandgo.reports.stratum_results import CAUTION_MARK, StratumResults
from upandgo.reports.tables import Cell, Field, interval, number, p_value, text, whole
from upandgo.reports.views import grouped
from upandgo.schemas.columns import Row


def adjusted_differences(results: StratumResults) -> dict[str, Any]:
    views, rows = results.views, results.rows("adjusted_differences")

    def difference(row: Row) -> Cell:
        stars = wording.stars(row["p_adjusted"])
        shown = (
            wording.number(row["difference"]) + stars + CAUTION_MARK * bool(row["missing_warning"])
        )
        return Cell(shown, f"{row['difference']:.10g}", mark="significant" if stars else None)

    # A feature that few people have may lose the adjustment for site, and then has its own line.
    lines = [{**own[0], "rows": own} for own in grouped(rows, "cohort", "covariates").values()]
    return {
        "inseparable": inseparable_cohorts(results),
        "summary": results.table(
            "adjusted-summary",
            lines,
            [
                fields.cohort(views),
                text("Adjusted for", lambda line: line["covariates"] or "nothing"),
                whole("Features tested", lambda line: len(line["rows"])),
                whole("Significant", lambda line: len(wording.significant(line["rows"]))),
                fields.confounded(),
            ],
        ),
        "main": results.main_by_cohort(
            "main-adjusted-differences", rows, difference, fields.unit(views)
        ),
        "all": results.feature_table("adjusted-differences", rows, _columns(results)),
        "notes": results.notes("adjusted_differences"),
    }


def inseparable_cohorts(results: StratumResults) -> str:
    """Say which cohorts barely overlap with the reference cohort in a covariate, if any do."""
    rows = [row for row in results.rows("adjusted_differences") if row["inseparable_from"]]
    return " ".join(
        f"{wording.listing(grouped(own, 'cohort'))} and the reference cohort barely overlap in "
        f"{names}, so the data cannot separate the effect of the cohort from that of {names}."
        for names, own in grouped(rows, "inseparable_from").items()
    )


def _columns(results: StratumResults) -> list[Field]:
    return [
        fields.cohort(results.views),
        number("Unadjusted", "unadjusted_difference"),
        number("Adjusted", "difference"),
        interval("95% interval", "difference_lower", "difference_upper"),
        fields.unit(results.views),
        number("Effect size", "effect_size", 2),
        p_value("Adjusted p", "p_adjusted", marked=True),
        text("Adjusted for", lambda row: row["covariates"] or "nothing"),
        fields.confounded(),
    ]


def primary_features(results: StratumResults) -> dict[str, Any]:
    """Give each primary feature its effects with their intervals, and a plot by site."""
    views = results.views
    rows = results.primary(results.rows("adjusted_differences"))
    effects = grouped(rows, "feature", "path_m")
    spreads = grouped(results.primary(results.rows("reference_values")), "feature", "path_m")
    values = first_visit_values(views, results.stratum, spreads)
    features = []
    # A feature with no effect to show has one chart, and comes last so that the pairs stay in line.
    for key, own in sorted(spreads.items(), key=lambda item: item[0] not in effects):
        feature = {"feature": key[0], "path_m": key[1]}
        by_site = StripPlot(
            title=f"{results.plain_name(feature)}, by site",
            subtitle=results.with_icc(wording.people(sum(row["n"] for row in own)), feature),
            x_label=results.axis_label(feature),
            lines={
                site: [
                    (views.look(code), [p["value"] for p in people if p["cohort"] == code])
                    for code in views.cohorts
                    if code in grouped(people, "cohort")
                ]
                for site, people in sorted(grouped(values[key], "site").items())
            },
        )
        features.append(
            [forest_plot(results, effects[key]), by_site] if key in effects else [by_site]
        )
    return {
        "table": results.feature_table("primary-features", rows, _columns(results)),
        "charts": features,
    }


def forest_plot(results: StratumResults, rows: list[Row]) -> ForestPlot:
    """Draw each cohort's adjusted difference in one feature."""
    first = rows[0]
    covariates = {row["covariates"] for row in rows}
    adjusted = "Adjusted as the table says"
    if len(covariates) == 1:
        adjusted = f"Adjusted for {first['covariates']}" if first["covariates"] else "Not adjusted"
    warnings = [
        f"{row['cohort']} is confounded with {row['confounded_with']}."
        for row in rows
        if row["confounded_with"]
    ]
    return ForestPlot(
        title=f"{results.plain_name(first)}: difference from {first['reference_cohort']}",
        subtitle=results.with_icc(f"{adjusted}; 95% intervals", first | {"cohort": None}),
        caution=" ".join(
            warnings + [row["missing_warning"] for row in rows if row["missing_warning"]]
        ),
        x_label=wording.with_unit(
            f"Difference from {first['reference_cohort']}", results.views.feature_unit(first)
        ),
        estimates=[
            Estimate(
                row["cohort"],
                results.views.look(row["cohort"]),
                *(row[f"difference{end}"] for end in ("", "_lower", "_upper")),
            )
            for row in rows
        ],
    )
