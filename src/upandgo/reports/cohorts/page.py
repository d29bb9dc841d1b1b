"""Puts the cohorts' page together, with a part for each test and placement."""

from typing import Any

from upandgo.reports.cohorts.classifiers import classifiers
from upandgo.reports.cohorts.description import characteristics, file_flow, reference_values
from upandgo.reports.cohorts.differences import adjusted_differences, differences, site_effects
from upandgo.reports.cohorts.repeats import changes, reliability
from upandgo.reports.views import Views


def cohorts_report(views: Views) -> dict[str, Any]:
    return {
        "files": file_flow(views),
        "setups": [
            {
                "key": setup.key,
                "label": setup.label,
                "cohorts": cohorts,
                "confounds": [c for c in views.confounds if (c["test"], c["placement"]) == setup],
                "people": characteristics(views, setup),
                "differences": differences(views, setup),
                "adjusted": adjusted_differences(views, setup),
                "classifiers": classifiers(views, setup),
                "site_effects": site_effects(views, setup),
                "reliability": reliability(views, setup),
                "changes": changes(views, setup),
                "reference_values": reference_values(views, setup),
            }
            for setup in views.setups
            if (cohorts := views.cohorts_in(views.of_setup("cohort_sizes", setup)))
        ],
    }
