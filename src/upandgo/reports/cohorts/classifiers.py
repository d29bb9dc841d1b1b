"""Shows the classifiers: the paper's Table VI, and the checks against site and total time."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.charts.roc import RocCurve
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.tables import Cell, Field, custom, number, percent, prose, whole
from upandgo.reports.views import Views, grouped
from upandgo.schemas.columns import Row
from upandgo.schemas.protocols import PROTOCOLS

_FEATURES_NAMED = 5


def classifiers(results: StratumResults) -> dict[str, Any]:
    views, rows = results.views, results.rows("classifiers")
    curves = grouped(results.rows("roc_curves"), "cohort")
    ranked = sorted(results.rows("classifier_features"), key=lambda row: row["rank"])
    chosen = grouped(ranked, "cohort")

    def most_chosen(row: Row) -> str:
        return "; ".join(map(views.feature_label, chosen[row["cohort"]][:_FEATURES_NAMED]))

    alone = "Distance alone" if PROTOCOLS[results.stratum.test].repeats else "Total time alone"
    return {
        "checks": results.table(
            "classifier-checks",
            rows,
            [
                fields.cohort(views),
                whole("People", "n"),
                number("AUC within sites", "auc_within_site", 2),
                number("AUC at a new site", "auc_held_out_site", 2),
                number(f"{alone}, within sites", "auc_total_time_within_site", 2),
                number("AUC, pooled", "auc", 2),
                number(f"{alone}, pooled", "auc_total_time", 2),
                fields.confounded(),
            ],
        ),
        "estimated_time": any(
            row["total_time_feature"] == wording.ESTIMATED_FEATURE for row in rows
        ),
        "table": results.table(
            "classifiers",
            rows,
            [
                fields.cohort(views),
                whole("People", "n"),
                _score("AUC", "auc"),
                _score("F1", "f1"),
                _score("Accuracy", "accuracy"),
                number("Accuracy by chance", "chance_accuracy", 2),
                fields.confounded(),
                prose("Features kept most often", most_chosen),
            ],
        ),
        "charts": [_curve(views, row, curves[row["cohort"]]) for row in rows],
        "features": results.feature_table(
            "classifier-features",
            [feature for row in rows for feature in chosen[row["cohort"]]],
            [
                fields.cohort(views),
                whole("Rank", "rank"),
                percent("Folds that kept it", "share_chosen", 0),
                number("Importance", "importance", 3),
            ],
        ),
        "notes": results.notes("classifiers"),
    }


def _score(label: str, column: str) -> Field:
    return custom(
        label, lambda row: Cell(wording.mean_and_sd(row[column], row[f"{column}_sd"], 2)), "number"
    )


def _curve(views: Views, classifier: Row, curve: list[Row]) -> RocCurve:
    factors = classifier["confounded_with"]
    return RocCurve(
        title=f"{classifier['cohort']} against {classifier['reference_cohort']}",
        subtitle=f"AUC {wording.mean_and_sd(classifier['auc'], classifier['auc_sd'], 2)}; "
        f"{classifier['n']} and {wording.people(classifier['n_reference'])}",
        caution=f"Confounded with {factors}." if factors else "",
        colour=views.colour(classifier["cohort"]),
        false_rates=[row["false_positive_rate"] for row in curve],
        true_rates=[row["true_positive_rate"] for row in curve],
        true_rate_sds=[row["true_positive_rate_sd"] for row in curve],
    )
