"""Puts the cohorts' page together, with a part for each stratum."""

from typing import Any

from upandgo.reports.cohorts.classifiers import classifiers
from upandgo.reports.cohorts.description import characteristics, file_flow, reference_values
from upandgo.reports.cohorts.differences import adjusted_differences, differences, site_effects
from upandgo.reports.cohorts.repeats import changes, reliability
from upandgo.reports.views import Views, stratum_key, stratum_of


def cohorts_report(views: Views) -> dict[str, Any]:
    return {
        "files": file_flow(views),
        "strata": [
            {
                "key": stratum_key(stratum),
                "label": views.label(stratum),
                "cohorts": cohorts,
                "confounds": [
                    c
                    for c in views.confounds
                    if stratum_of(c) == stratum and c["degree"] != "partial"
                ],
                "people": characteristics(views, stratum),
                "differences": differences(views, stratum),
                "adjusted": adjusted_differences(views, stratum),
                "classifiers": classifiers(views, stratum),
                "site_effects": site_effects(views, stratum),
                "reliability": reliability(views, stratum),
                "changes": changes(views, stratum),
                "reference_values": reference_values(views, stratum),
            }
            for stratum in views.strata
            if (cohorts := views.cohorts_in(views.of_stratum("cohort_sizes", stratum)))
        ],
    }
