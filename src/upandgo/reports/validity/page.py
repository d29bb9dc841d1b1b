"""Puts the page of technical validity together, with a part for each test and placement."""

from typing import Any

from upandgo.reports.validity.bland_altman import duration_plots, feature_agreement
from upandgo.reports.validity.errors import errors_by_phase
from upandgo.reports.validity.methods import methods_side_by_side
from upandgo.reports.validity.papers import beside_the_papers
from upandgo.reports.views import Views


def validity_report(views: Views) -> dict[str, Any]:
    return {
        "setups": [
            {
                "key": setup.key,
                "label": setup.label,
                "cohorts": views.cohorts_in(views.of_setup("condition_rates", setup)),
                "sources": [
                    row["source"]
                    for row in views.rows(
                        """SELECT DISTINCT source
                        FROM reference_segments JOIN recordings USING (recording_id)
                        WHERE test = ? AND placement = ? AND source <> '' ORDER BY source""",
                        *setup,
                    )
                ],
                "notes": views.notes(setup, "agreement"),
                "methods": methods_side_by_side(views, setup),
                "errors": errors_by_phase(views, setup),
                "durations": duration_plots(views, setup),
                "features": feature_agreement(views, setup),
                "papers": beside_the_papers(views, setup),
            }
            for setup in views.setups
        ]
    }
