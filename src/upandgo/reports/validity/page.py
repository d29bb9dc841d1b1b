"""Puts the page of technical validity together: the findings, then a part for each stratum."""

from typing import Any

from upandgo.reports import wording
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.validity.bland_altman import duration_plots, feature_agreement
from upandgo.reports.validity.errors import errors_by_phase
from upandgo.reports.validity.methods import methods_side_by_side
from upandgo.reports.validity.papers import beside_the_papers
from upandgo.reports.views import IN_STRATUM, Views
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum

_MAX_FEATURES_NAMED = 2


def validity_report(views: Views) -> dict[str, Any]:
    parts = [_part(views, stratum) for stratum in views.strata]
    # The page opens with a stratum that has references, if there is one.
    parts.sort(key=lambda part: not (part["durations"] or part["features"]["charts"]))
    return {"strata": parts}


def _part(views: Views, stratum: Stratum) -> dict[str, Any]:
    results, features = StratumResults(views, stratum), feature_agreement(views, stratum)
    sources = views.rows(
        f"""SELECT DISTINCT source FROM reference_segments JOIN recordings USING (recording_id)
        WHERE {IN_STRATUM} AND source <> '' ORDER BY source""",
        *stratum,
    )
    return {
        "key": results.key,
        "label": results.label,
        "cohorts": views.cohorts_in(results.rows("condition_rates")),
        "sources": [row["source"] for row in sources],
        "findings": _findings(results, features["pooled"]),
        "notes": results.notes("agreement"),
        "methods": methods_side_by_side(views, stratum),
        "errors": errors_by_phase(views, stratum),
        "durations": duration_plots(views, stratum),
        "features": features,
        "papers": beside_the_papers(views, stratum),
    }


def _findings(results: StratumResults, features: list[Row]) -> list[str]:
    """Say how often the study's method succeeded, and how large its main errors are."""
    sentences = []
    for row in results.rows("method_summary"):
        if row["method"] != results.views.study["method"] or row["trained_on"]:
            continue
        sentences.append(
            f"The phases were found in {row['n'] - row['n_failed']:,} of "
            f"{wording.count(row['n'], 'trial')}."
        )
        errors = [
            f"{wording.number(row[column], 2)} s for {what}"
            for what, column in (
                ("the total time", "total_time_mae_s"),
                ("the start or end of a transfer or turn", "boundary_mae_s"),
            )
            if row[column] is not None
        ]
        if errors:
            n = wording.count(row["n_referenced"] - row["n_referenced_failed"], "trial")
            sentences.append(
                f"In {n} with reference times, the mean error is {wording.listing(errors)}."
            )
    compared = [row for row in features if row["mae"] is not None]
    for row in compared[:_MAX_FEATURES_NAMED]:
        source = f" ({row['source']})" if row["source"] else ""
        sentences.append(
            f"{results.plain_name(row)} differs from its reference{source} by "
            f"{results.amount(row, 'mae')} on average, with a bias of "
            f"{results.amount(row, 'bias', signed=True)}, in "
            f"{wording.count(row['n'] - row['n_failed'], 'trial')} of {row['n']:,}."
        )
    return sentences
