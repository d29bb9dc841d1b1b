"""The reference ranges and detectable changes, which the pages of trials and people load.

They move whenever a person joins a cohort. They are kept in one file, so that they redraw no page.
The features' plain names are there too, which makes each page smaller.
"""

import json
from typing import Any

from upandgo.reports import wording
from upandgo.reports.headline import HEADLINE_FEATURES
from upandgo.reports.plain_names import feature_name
from upandgo.reports.views import Views, grouped, stratum_key
from upandgo.schemas.columns import Row


def ranges_script(views: Views) -> str:
    """Write them as constants, by stratum and then by feature, with its path if it has one."""
    ranges: dict[str, Any] = {}
    changes: dict[str, Any] = {}
    for stratum in views.strata:
        rows = views.of_stratum(
            "reference_values",
            stratum,
            "cohort = ? AND p5 IS NOT NULL",
            views.study["reference_cohort"],
        )
        ranges[stratum_key(stratum)] = {
            _key(row): [wording.number(row["p5"]), wording.number(row["p95"]), row["n"]]
            for row in rows
        }
        shown = [*HEADLINE_FEATURES, *views.primary_features]
        rows = views.of_stratum("detectable_changes", stratum, "list_contains(?, feature)", shown)
        changes[stratum_key(stratum)] = {
            cohort: {_key(r): [r["mdc95"], r["mdc95_percent"], r["mdc_source"]] for r in own}
            for cohort, own in grouped(rows, "cohort").items()
        }
    names = {feature: feature_name(feature) for feature in views.features}
    constants = {"REFERENCE_RANGES": ranges, "DETECTABLE_CHANGES": changes, "FEATURE_NAMES": names}
    return "".join(
        f"const {name} = {json.dumps(value, separators=(',', ':'))};\n"
        for name, value in constants.items()
    )


def _key(row: Row) -> str:
    return " ".join(filter(None, (row["feature"], row["path_m"])))
