"""Writes the data from which the explorer draws any feature's plot in the browser.

The data are scripts, because a page that is opened from a file may load scripts but not fetch
files. Each phase's values have a script of their own, which is loaded when it is first needed.
"""

import json
from collections.abc import Iterator
from typing import Any

from upandgo.reports import wording
from upandgo.reports.plain_names import feature_name
from upandgo.reports.rendering import recording_href
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.views import Views, grouped, stratum_of
from upandgo.schemas.keys import STRATUM_SQL

_PERSON = f"site, participant_id, {STRATUM_SQL}"
_BASELINE_TRIALS = f"""(
    SELECT recording_id, {_PERSON}, cohort, path_m
    FROM recordings SEMI JOIN first_visits USING ({_PERSON}, visit) WHERE status <> 'rejected'
)"""


def explorer_report(views: Views) -> dict[str, Any]:
    return {"has_people": bool(views.rows("SELECT 1 FROM first_visits LIMIT 1"))}


def explorer_scripts(views: Views) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each script, for the folder of assets."""
    people = views.rows(
        f"""SELECT {_PERSON}, cohort, min(recording_id) AS recording_id,
            CASE WHEN count(DISTINCT path_m) = 1 THEN min(path_m) END AS path_m
        FROM {_BASELINE_TRIALS} GROUP BY {_PERSON}, cohort ORDER BY {_PERSON}"""
    )
    if not people:
        return
    present = set(map(stratum_of, people))
    strata = [stratum for stratum in views.strata if stratum in present]
    results = [StratumResults(views, stratum) for stratum in strata]
    measured = [{row["feature"] for row in own.rows("reference_values")} for own in results]
    features = [row for name, row in views.features.items() if any(name in m for m in measured)]
    for phase, own in grouped(features, "phase").items():
        names = [row["feature"] for row in own]
        medians = ", ".join(f'median("{name}") AS "{name}"' for name in names)
        rows = views.rows(
            f"""SELECT {medians}
            FROM {_BASELINE_TRIALS} LEFT JOIN features_wide USING (recording_id)
            GROUP BY {_PERSON} ORDER BY {_PERSON}"""
        )
        values = {name: [_rounded(row[name]) for row in rows] for name in names}
        yield f"explorer-{phase}.js", f"Object.assign(explorerData.values, {_json(values)});\n"

    scores = grouped(
        views.rows(f"SELECT {_PERSON}, scale, value FROM first_visit_scores ORDER BY ALL"),
        *_PERSON.split(", "),
    )
    conditions = views.rows("SELECT test_condition FROM test_conditions ORDER BY condition_order")
    data = {
        "strata": [
            {
                "test": wording.test_label(own.stratum.test, own.stratum.placement),
                "condition": own.stratum.test_condition,
                "features": sorted(names),
                "iccs": _iccs(own),
            }
            for own, names in zip(results, measured, strict=True)
        ],
        "conditions": [row["test_condition"] for row in conditions],
        "cohorts": {
            code: {"name": row["name"], "order": row["cohort_order"], **row["look"]._asdict()}
            for code, row in views.cohorts.items()
        },
        "scales": {row["scale"]: row["better"] for row in views.rows("FROM scales ORDER BY scale")},
        "phases": wording.FEATURE_PHASES,
        "main": [row["feature"] for row in views.main(features)],
        "features": {
            row["feature"]: {
                "name": feature_name(row["feature"]),
                "label": views.feature_label(row),
                "unit": views.feature_unit(row),
                **{key: row[key] for key in ("phase", "description", "path_dependent")},
            }
            for row in features
        },
        "people": [
            {
                "stratum": strata.index(stratum_of(row)),
                "id": row["participant_id"],
                "href": recording_href(row["recording_id"]),
                **{key: row[key] for key in ("site", "cohort", "path_m")},
                "scores": {
                    score["scale"]: score["value"]
                    for score in scores.get(
                        (row["site"], row["participant_id"], *stratum_of(row)), []
                    )
                },
            }
            for row in people
        ],
        "values": {},
    }
    yield "explorer-people.js", f"const explorerData = {_json(data)};\n"


def _iccs(results: StratumResults) -> dict[str, list[list[Any]]]:
    """List each feature's ICCs, each with its cohort and path."""
    return {
        feature: [[row["cohort"], row["path_m"], round(row["icc"], 3)] for row in own]
        for feature, own in grouped(results.reliability, "feature").items()
    }


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.5g}")


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
