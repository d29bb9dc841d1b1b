"""Puts the page of technical validity together, with a part for each stratum."""

from typing import Any

from upandgo.reports.validity.bland_altman import duration_plots, feature_agreement
from upandgo.reports.validity.errors import errors_by_phase
from upandgo.reports.validity.methods import methods_side_by_side
from upandgo.reports.validity.papers import beside_the_papers
from upandgo.reports.views import IN_STRATUM, Views, stratum_key


def validity_report(views: Views) -> dict[str, Any]:
    return {
        "strata": [
            {
                "key": stratum_key(stratum),
                "label": views.label(stratum),
                "cohorts": views.cohorts_in(views.of_stratum("condition_rates", stratum)),
                "sources": [
                    row["source"]
                    for row in views.rows(
                        f"""SELECT DISTINCT source
                        FROM reference_segments JOIN recordings USING (recording_id)
                        WHERE {IN_STRATUM} AND source <> '' ORDER BY source""",
                        *stratum,
                    )
                ],
                "notes": views.notes(stratum, "agreement"),
                "methods": methods_side_by_side(views, stratum),
                "errors": errors_by_phase(views, stratum),
                "durations": duration_plots(views, stratum),
                "features": feature_agreement(views, stratum),
                "papers": beside_the_papers(views, stratum),
            }
            for stratum in views.strata
        ]
    }
