"""Run the checks of whole sites on the staged warehouse, and store what they find and withhold."""

from collections import defaultdict
from typing import get_args

import numpy as np

from upandgo.analyses.site_checks import Verdict, judge_group
from upandgo.schemas.evidence import Evidence
from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings.sites import DEVICE_CHANGED
from upandgo.schemas.results import StrideLengthBasis
from upandgo.schemas.signals import Floats
from upandgo.schemas.study import Study
from upandgo.warehouse.access import select
from upandgo.warehouse.staging import Connection, insert

# Rates that differ by less are those of one kind of device, whose clock runs fast or slow.
SAME_RATE_SHARE = 0.1

_OF_TRIAL = "{0}.measurement_key = r.measurement_key AND {0}.trial = r.measured_trial"
_EVIDENCE = f"""
SELECT site, group_index, name, list(value ORDER BY value) AS people
FROM (
    SELECT r.site, r.group_index, e.name, median(e.value) AS value
    FROM core.recordings r
    JOIN core.trial_evidence e ON {_OF_TRIAL.format("e")}
    WHERE r.assessed AND r.group_index IS NOT NULL
    GROUP BY r.site, r.group_index, e.name, r.participant_id
)
GROUP BY ALL
ORDER BY ALL
"""
_WITHHOLD_FEATURES = f"""
INSERT INTO core.withheld (recording_id, feature, code)
SELECT r.recording_id, f.feature, $code
FROM core.recordings r
JOIN core.trials t ON {_OF_TRIAL.format("t")}
JOIN core.features f ON {_OF_TRIAL.format("f")}
WHERE r.site = $site AND r.group_index = $group_index AND f.value IS NOT NULL
    AND t.stride_length_basis IS NOT DISTINCT FROM $basis AND list_contains($names, f.feature)
"""
_WITHHOLD_ANGLES = f"""
INSERT INTO core.withheld (recording_id, feature, code)
SELECT DISTINCT r.recording_id, 'angle:' || s.phase, $code
FROM core.recordings r
JOIN core.segments s ON {_OF_TRIAL.format("s")}
WHERE r.site = $site AND r.group_index = $group_index AND s.angle_deg IS NOT NULL
"""
# The first trial of each visit at which a person's device differs from that of the visit before.
_DEVICE_CHANGES = f"""
WITH by_visit AS (
    SELECT r.site, r.participant_id, r.test, r.placement, r.visit, v.visit_order,
        min(r.recording_id) AS recording_id,
        arg_min(r.source_path, r.recording_id) AS source_path,
        min(
            t.format || coalesce(printf(', ±%g g', r.acc_range_g), '')
            || coalesce(printf(', ±%g deg/s', r.gyro_range_dps), '')
        ) AS device,
        median(t.rate_hz) AS rate_hz
    FROM core.recordings r
    JOIN core.trials t ON {_OF_TRIAL.format("t")}
    JOIN core.visits v USING (visit)
    WHERE r.status <> 'rejected'
    GROUP BY ALL
)
SELECT *,
    lag(visit) OVER person AS earlier_visit,
    lag(device) OVER person AS earlier_device,
    lag(rate_hz) OVER person AS earlier_rate_hz
FROM by_visit
WINDOW person AS (PARTITION BY site, participant_id, test, placement ORDER BY visit_order)
QUALIFY device <> earlier_device OR abs(ln(rate_hz / earlier_rate_hz)) > {SAME_RATE_SHARE}
ORDER BY recording_id
"""


def check_sites(connection: Connection, study: Study) -> None:
    """Judge each group of recordings, and note the people whose device changed.

    It runs after the current state is loaded, and before the views are made.
    """
    groups: dict[tuple[str, int], dict[Evidence, Floats]] = defaultdict(dict)
    for row in select(connection, _EVIDENCE):
        groups[row["site"], row["group_index"]][row["name"]] = np.array(row["people"])
    for (site, index), people in groups.items():
        for verdict in judge_group(study.sites[site][index], people):
            insert(connection, "core.findings", [vars(verdict.finding) | {"site": site}])
            _withhold(connection, site, index, verdict)
    _note_device_changes(connection)


def _withhold(connection: Connection, site: str, group_index: int, verdict: Verdict) -> None:
    place = {"site": site, "group_index": group_index, "code": verdict.finding.code}
    for basis in (*get_args(StrideLengthBasis), None):
        names = [name for name in FEATURES if verdict.withholds(name, basis)]
        connection.execute(_WITHHOLD_FEATURES, place | {"basis": basis, "names": names})
    if verdict.withholds("angle", None):
        connection.execute(_WITHHOLD_ANGLES, place)


def _note_device_changes(connection: Connection) -> None:
    findings = []
    for row in select(connection, _DEVICE_CHANGES):
        message = (
            f"At visit {row['visit']}, the device is {row['device']} at {row['rate_hz']:.0f} Hz. "
            f"At visit {row['earlier_visit']}, it was {row['earlier_device']} at "
            f"{row['earlier_rate_hz']:.0f} Hz."
        )
        findings.append(row | vars(DEVICE_CHANGED.found(message)))
    insert(connection, "core.findings", findings)
