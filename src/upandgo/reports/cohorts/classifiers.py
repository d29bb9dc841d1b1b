"""Each cohort against the reference cohort on all features together: the paper's Table VI."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.charts.roc import RocCurve
from upandgo.reports.tables import Cell, Field, custom, number, percent, prose, table, whole
from upandgo.reports.views import Views, grouped, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum

_FEATURES_NAMED = 5


def classifiers(views: Views, stratum: Stratum) -> dict[str, Any]:
    rows = views.of_stratum("classifiers", stratum)
    curves = grouped(views.of_stratum("roc_curves", stratum), "cohort")
    ranked = sorted(views.of_stratum("classifier_features", stratum), key=lambda row: row["rank"])
    chosen = grouped(ranked, "cohort")

    def most_chosen(row: Row) -> str:
        return "; ".join(map(views.feature_label, chosen[row["cohort"]][:_FEATURES_NAMED]))

    return {
        "table": table(
            f"{stratum_key(stratum)}-classifiers",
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
        "features": table(
            f"{stratum_key(stratum)}-classifier-features",
            [feature for row in rows for feature in chosen[row["cohort"]]],
            [
                fields.cohort(views),
                whole("Rank", "rank"),
                fields.feature(views),
                percent("Folds that kept it", "share_chosen", 0),
                number("Importance", "importance", 3),
            ],
        ),
        "notes": views.notes(stratum, "classifiers"),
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
