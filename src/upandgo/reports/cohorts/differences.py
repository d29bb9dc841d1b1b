"""Feature by feature: differences between cohorts, after adjustment, and between sites."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.cohorts.box_plots import box_plots
from upandgo.reports.heat import shaded
from upandgo.reports.tables import (
    Cell,
    Field,
    Table,
    custom,
    interval,
    number,
    p_value,
    prose,
    table,
    text,
    whole,
)
from upandgo.reports.views import Views, grouped, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum


def differences(views: Views, stratum: Stratum) -> dict[str, Any]:
    tests = views.of_stratum("group_tests", stratum)
    reference = views.study["reference_cohort"]
    # The pairs grow with the square of the cohorts, so the other pairs are left to the view.
    pairs = views.of_stratum(
        "pairwise_tests", stratum, "other_cohort = ? OR significant", reference
    )
    normality = views.of_stratum("normality_tests", stratum)
    return {
        "n_tested": len(tests),
        "n_significant": len(wording.significant(tests)),
        "n_normality_tests": len(normality),
        "n_not_normal": len(wording.significant(normality)),
        "by_phase": _by_phase(views, stratum),
        "charts": box_plots(
            views, stratum, tests, [pair for pair in pairs if pair["other_cohort"] == reference]
        ),
        "tests": table(
            f"{stratum_key(stratum)}-kruskal-wallis",
            sorted(tests, key=lambda row: row["p_value"]),
            [fields.feature(views), *_kruskal_wallis("Cohorts")],
        ),
        "pairs": table(
            f"{stratum_key(stratum)}-dunn",
            pairs,
            [
                fields.feature(views),
                fields.cohort(views),
                fields.cohort(views, "Against", "other_cohort"),
                number("Median", "median"),
                number("The other's median", "median_other"),
                fields.unit(views),
                number("Cliff's delta", "effect_size", 2),
                p_value("Adjusted p", "p_adjusted"),
                text("Significant", lambda row: "yes" if row["significant"] else "no"),
                fields.confounded(),
            ],
        ),
        "normality": table(
            f"{stratum_key(stratum)}-shapiro-wilk",
            wording.significant(normality),
            [
                fields.feature(views),
                fields.cohort(views),
                whole("People", "n"),
                number("W", "statistic", 3),
                *fields.p_values(),
            ],
        ),
        "notes": views.notes(stratum, "group_tests"),
    }


def _kruskal_wallis(groups: str) -> list[Field]:
    return [
        whole(groups, "n_groups"),
        whole("People", "n"),
        number("H", "statistic", 1),
        number("Epsilon squared", "effect_size", 2),
        *fields.p_values(),
    ]


def _by_phase(views: Views, stratum: Stratum) -> Table:
    """The iL-test paper's Table V."""
    rows = views.of_stratum("significant_features", stratum, "n_tested > 0")
    lines = [
        {**own[0], "phases": {row["phase"]: row for row in own}}
        for own in grouped(rows, "cohort").values()
    ]

    def total(column: str) -> Any:
        return lambda line: sum(row[column] for row in line["phases"].values())

    def of_phase(phase: str) -> Field:
        def cell(line: Row) -> Cell:
            if not (row := line["phases"].get(phase)):
                return Cell(wording.MISSING, "")
            return shaded(Cell(str(row["n_significant"])), row["n_significant"] / row["n_tested"])

        return custom(wording.feature_phase_label(phase), cell, "number")

    return table(
        f"{stratum_key(stratum)}-significant-features",
        lines,
        [
            fields.cohort(views),
            whole("Tested", total("n_tested")),
            whole("Significant", total("n_significant")),
            whole("Of the published 164", total("n_significant_published")),
            *(of_phase(p) for p in wording.FEATURE_PHASES if p in grouped(rows, "phase")),
            fields.confounded(),
        ],
    )


def adjusted_differences(views: Views, stratum: Stratum) -> dict[str, Any]:
    rows = views.of_stratum("adjusted_differences", stratum)

    def difference(row: Row) -> Cell:
        stars = wording.stars(row["p_adjusted"])
        shown = wording.number(row["difference"]) + stars
        return Cell(shown, f"{row['difference']:.10g}", mark="significant" if stars else None)

    return {
        "summary": table(
            f"{stratum_key(stratum)}-adjusted-summary",
            [{**own[0], "rows": own} for own in grouped(rows, "cohort").values()],
            [
                fields.cohort(views),
                text("Adjusted for", "covariates"),
                *_tested_and_significant(),
                fields.confounded(),
            ],
        ),
        "main": fields.features_by_cohort(
            views, f"{stratum_key(stratum)}-main-adjusted-differences", rows, difference, units=True
        ),
        "all": table(
            f"{stratum_key(stratum)}-adjusted-differences",
            rows,
            [
                fields.feature(views),
                fields.cohort(views),
                number("Unadjusted", "unadjusted_difference"),
                number("Adjusted", "difference"),
                interval("95% interval", "difference_lower", "difference_upper"),
                fields.unit(views),
                number("Effect size", "effect_size", 2),
                p_value("Adjusted p", "p_adjusted", marked=True),
                fields.confounded(),
            ],
        ),
        "notes": views.notes(stratum, "adjusted_differences"),
    }


def _tested_and_significant() -> list[Field]:
    return [
        whole("Features tested", lambda line: len(line["rows"])),
        whole("Significant", lambda line: len(wording.significant(line["rows"]))),
    ]


def site_effects(views: Views, stratum: Stratum) -> dict[str, Any]:
    rows = views.of_stratum("site_effects", stratum)

    def largest(line: Row) -> str | None:
        found = sorted(wording.significant(line["rows"]), key=lambda row: -row["effect_size"])
        return "; ".join(map(views.feature_label, found[:3])) or None

    return {
        "summary": table(
            f"{stratum_key(stratum)}-site-effects-summary",
            [{**own[0], "rows": own} for own in grouped(rows, "cohort", "factor").values()],
            [
                fields.cohort(views),
                text("Across", lambda line: f"{line['factor']}s"),
                whole("Groups", lambda line: max(row["n_groups"] for row in line["rows"])),
                *_tested_and_significant(),
                prose("The largest effects", largest),
            ],
        ),
        "significant": table(
            f"{stratum_key(stratum)}-site-effects",
            wording.significant(rows),
            [
                fields.feature(views),
                fields.cohort(views),
                text("Across", lambda row: f"{row['factor']}s"),
                *_kruskal_wallis("Groups"),
            ],
        ),
        "notes": views.notes(stratum, "site_effects"),
    }
