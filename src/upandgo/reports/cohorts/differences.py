"""Shows the paper's rank tests between cohorts, and the same tests between sites."""

from collections.abc import Callable
from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.cohorts.box_plots import box_plots
from upandgo.reports.heat import shaded
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.tables import Cell, Field, Table, custom, number, p_value, prose, text, whole
from upandgo.reports.views import grouped
from upandgo.schemas.columns import Row


def differences(results: StratumResults) -> dict[str, Any]:
    views, tests = results.views, results.rows("group_tests")
    reference = views.study["reference_cohort"]
    # The pairs grow with the square of the cohorts, so the other pairs are left to the view.
    pairs = views.of_stratum(
        "pairwise_tests", results.stratum, "other_cohort = ? OR significant", reference
    )
    normality = results.rows("normality_tests")
    return {
        "n_tested": len(tests),
        "n_significant": len(wording.significant(tests)),
        "n_normality_tests": len(normality),
        "n_not_normal": len(wording.significant(normality)),
        "by_phase": _by_phase(results),
        "charts": box_plots(results, [pair for pair in pairs if pair["other_cohort"] == reference]),
        "tests": results.feature_table(
            "kruskal-wallis",
            sorted(tests, key=lambda row: row["p_value"]),
            _kruskal_wallis("Cohorts"),
        ),
        "pairs": results.feature_table(
            "dunn",
            pairs,
            [
                fields.cohort(views),
                fields.cohort(views, "Against", "other_cohort"),
                number("Median", "median"),
                number("Median of the other cohort", "median_other"),
                fields.unit(views),
                number("Cliff's delta", "effect_size", 2),
                p_value("p, adjusted across features", "p_adjusted_across_features"),
                p_value("p, adjusted across pairs", "p_adjusted"),
                text("Significant", lambda r: "yes" if r["significant_across_features"] else "no"),
                fields.confounded(),
            ],
        ),
        "normality": results.feature_table(
            "shapiro-wilk",
            [dict(row) for row in wording.significant(normality)],
            [
                fields.cohort(views),
                whole("People", "n"),
                number("W", "statistic", 3),
                *fields.p_values(),
            ],
        ),
        "notes": results.notes("group_tests"),
    }


def _kruskal_wallis(groups: str) -> list[Field]:
    return [
        whole(groups, "n_groups"),
        whole("People", "n"),
        number("H", "statistic", 1),
        number("Epsilon squared", "effect_size", 2),
        *fields.p_values(),
    ]


def _by_phase(results: StratumResults) -> Table:
    """Make the iL-test paper's Table V, with the counts that are adjusted across features first."""
    rows = results.rows("significant_features")
    lines = [
        {**own[0], "phases": {row["phase"]: row for row in own}}
        for own in grouped(rows, "cohort").values()
    ]

    def total(column: str) -> Callable[[Row], int]:
        return lambda line: sum(row[column] for row in line["phases"].values())

    def of_phase(phase: str) -> Field:
        def cell(line: Row) -> Cell:
            if not (row := line["phases"].get(phase)):
                return Cell(wording.MISSING, "")
            n = row["n_significant_across_features"]
            return shaded(Cell(str(n)), n / row["n_tested"])

        return custom(wording.feature_phase_label(phase), cell, "number")

    return results.table(
        "significant-features",
        lines,
        [
            fields.cohort(results.views),
            whole("Tested", total("n_tested")),
            whole("Significant", total("n_significant_across_features")),
            *(of_phase(p) for p in wording.FEATURE_PHASES if p in grouped(rows, "phase")),
            whole("Significant, as in the paper", total("n_significant")),
            whole("Of those, published features", total("n_significant_published")),
            fields.confounded(),
        ],
    )


def site_effects(results: StratumResults) -> dict[str, Any]:
    views, rows = results.views, results.rows("site_effects")

    def largest(line: Row) -> str | None:
        found = sorted(wording.significant(line["rows"]), key=lambda row: -row["effect_size"])
        return "; ".join(views.feature_label(dict(row)) for row in found[:3]) or None

    across = text("Across", lambda row: f"{row['factor']}s")
    together = sorted(results.rows("site_effects_all_cohorts"), key=lambda row: row["p_value"])
    return {
        "n_tested": len(together),
        "n_significant": len(wording.significant(together)),
        "together": results.feature_table(
            "site-effects-all-cohorts",
            [
                row
                for row in together
                if wording.stars(row["p_adjusted"]) or row["feature"] in views.primary_features
            ],
            [
                whole("People", "n"),
                text("Most different site", "most_different_site"),
                text("Its values are", lambda row: "higher" if row["site_z"] > 0 else "lower"),
                number("Epsilon squared", "effect_size", 2),
                *fields.p_values(),
            ],
        ),
        "summary": results.table(
            "site-effects-summary",
            [{**own[0], "rows": own} for own in grouped(rows, "cohort", "factor").values()],
            [
                fields.cohort(views),
                across,
                whole("Groups", lambda line: max(row["n_groups"] for row in line["rows"])),
                whole("Features tested", lambda line: len(line["rows"])),
                whole("Significant", lambda line: len(wording.significant(line["rows"]))),
                prose("The largest effects", largest),
            ],
        ),
        "significant": results.feature_table(
            "site-effects",
            [dict(row) for row in wording.significant(rows)],
            [fields.cohort(views), across, *_kruskal_wallis("Groups")],
        ),
        "notes": results.notes("site_effects"),
    }
