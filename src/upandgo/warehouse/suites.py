"""What must be true of a warehouse, as Great Expectations suites over the results of queries.

These hold for any data, so a failure means that the program or the disk is at fault. One
person's unusual value is a finding, and does not fail a suite. Large tables are summed up
in SQL first, which keeps the frames small.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import get_args

from upandgo.schemas.features import FEATURES, features_of
from upandgo.schemas.findings import Severity, Status
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.warehouse.access import sql_text
from upandgo.warehouse.expectations import Suite, among, between, equal, given, true, unique


@dataclass(frozen=True)
class Gathered:
    """What the run counted at a site, before anything was loaded."""

    files: int
    recordings: int
    participants: int


def _values(rows: list[tuple[object, ...]]) -> str:
    cells = ([sql_text(c) if isinstance(c, str) else str(c) for c in row] for row in rows)
    return "(VALUES " + ", ".join(f"({', '.join(row)})" for row in cells) + ")"


def suites(gathered: Mapping[str, Gathered]) -> Iterator[Suite]:
    counted = _values([(site, *vars(counts).values()) for site, counts in gathered.items()])
    yield Suite(
        "counts",
        f"""SELECT g.*,
            (SELECT count(*) FROM files f WHERE f.site = g.site) AS listed_files,
            (SELECT count(DISTINCT source_path) FROM recordings r WHERE r.site = g.site)
                AS listed_recordings,
            (SELECT count(*) FROM participants p WHERE p.site = g.site) AS listed_participants
        FROM {counted} g(site, files, recordings, participants)""",
        [
            equal("files", "listed_files", "Every file that was gathered is listed"),
            equal("recordings", "listed_recordings", "Every recording gathered has a row"),
            equal("participants", "listed_participants", "Every usable participant has a row"),
        ],
    )
    yield Suite(
        "participants",
        "SELECT *, cohort IN (SELECT cohort FROM cohorts) AS known FROM participants",
        [unique("site", "participant_id"), true("known", "Every cohort is in the settings")],
    )
    yield Suite(
        "scores",
        """SELECT s.* REPLACE (coalesce(test_condition, '') AS test_condition), p.cohort,
            coalesce(s.value BETWEEN c.min AND c.max, false) AS in_range
        FROM scores s
        LEFT JOIN participants p USING (site, participant_id) LEFT JOIN scales c USING (scale)""",
        [
            unique("site", "participant_id", "visit", "test_condition", "scale"),
            given("cohort", "Every score has a participant"),
            true("in_range", "Every score lies on its scale"),
        ],
    )
    yield Suite(
        "recordings",
        """SELECT recording_id, test, placement, status, version,
            coalesce((
                SELECT ['accepted', 'flagged', 'rejected'][max(
                    list_position(['info', 'warning', 'error'], f.severity))]
                FROM findings f WHERE f.recording_id = r.recording_id
            ), 'accepted') AS status_of_findings
        FROM recordings r""",
        [
            unique("recording_id"),
            given("recording_id", "Every recording has an id"),
            given("version", "Every recording has a run and a software version"),
            among("test", list(PROTOCOLS), "Every test is known"),
            among("placement", tuple(PLACEMENTS), "Every placement is known"),
            among("status", get_args(Status), "Every status is known"),
            equal("status", "status_of_findings", "Every status follows from its findings"),
        ],
    )
    wanted = _values(
        [(test, p.repeats, len(p.phases), len(features_of(p))) for test, p in PROTOCOLS.items()],
    )
    yield Suite(
        "measured trials",
        f"""SELECT r.sha256, r.cohort, r.settings, r.algorithm_version, v.visit_order,
            if(w.repeats, s.last_phase, w.phases) AS phases,
            w.features, s.found_phases, f.found_features
        FROM recordings r
        LEFT JOIN {wanted} w(test, repeats, phases, features) USING (test)
        LEFT JOIN visits v USING (visit)
        LEFT JOIN (
            SELECT recording_id, method, count(*) AS found_phases, max(phase_order) AS last_phase
            FROM segments GROUP BY ALL
        ) s USING (recording_id, method)
        LEFT JOIN (SELECT recording_id, count(*) AS found_features FROM features GROUP BY ALL)
            f USING (recording_id)
        WHERE r.status <> 'rejected'""",
        [
            given("sha256", "Every measured trial has its file's hash"),
            given("settings", "Every measured trial has its settings"),
            given("algorithm_version", "Every measured trial has its algorithm's version"),
            given("cohort", "Every measured trial has a participant"),
            given("visit_order", "Every measured trial has a listed visit"),
            equal("phases", "found_phases", "Every measured trial has each phase of its test"),
            equal("features", "found_features", "Every measured trial has each of its features"),
        ],
    )
    yield Suite(
        "segments",
        """SELECT method, phase, count(*) AS n, count(DISTINCT recording_id) AS recordings,
            min(s.start_s) AS earliest_s, min(s.end_s - s.start_s) AS shortest_s,
            bool_and(coalesce(s.end_s <= r.duration_s + 0.05, false)) AS within
        FROM segments s
        JOIN (SELECT recording_id, duration_s FROM recordings) r USING (recording_id)
        GROUP BY ALL""",
        [
            equal("n", "recordings", "No trial has a phase twice"),
            between("earliest_s", 0, None, "No phase starts before its recording"),
            between("shortest_s", 0, None, "No phase ends before it starts"),
            true("within", "No phase ends after its recording"),
        ],
    )
    yield Suite(
        "features",
        """SELECT feature, count(*) AS n, count(DISTINCT recording_id) AS recordings,
            coalesce(bool_and(isfinite(value)), true) AS finite,
            min(value) FILTER (regexp_matches(feature, '_(duration|angle|range|rms|njs)'))
                AS least_size
        FROM features GROUP BY feature""",
        [
            among("feature", list(FEATURES), "Every feature is in the dictionary"),
            equal("n", "recordings", "No trial has a feature twice"),
            true("finite", "Every value is a number or null"),
            between("least_size", 0, None, "No duration, angle, range, RMS or jerk is negative"),
        ],
    )
    yield Suite(
        "findings",
        """SELECT DISTINCT severity, site IN (SELECT site FROM sites) AS has_site,
            recording_id IS NULL OR recording_id IN (SELECT recording_id FROM recordings)
                AS has_recording
        FROM findings""",
        [
            among("severity", get_args(Severity), "Every severity is known"),
            true("has_site", "Every finding has a site"),
            true("has_recording", "No finding names a recording that is not there"),
        ],
    )
    yield Suite(
        "statistics",
        """SELECT p_value, p_adjusted, coalesce(p_adjusted >= p_value, true) AS is_not_below, rho
        FROM (
            SELECT p_value, p_adjusted, NULL AS rho FROM group_tests
            UNION ALL SELECT p_value, p_adjusted, rho FROM correlations
        )""",
        [
            between("p_value", 0, 1, "Every p-value lies between 0 and 1"),
            between("p_adjusted", 0, 1, "Every adjusted p-value lies between 0 and 1"),
            true("is_not_below", "No adjusted p-value is below its raw one"),
            between("rho", -1, 1, "Every correlation lies between -1 and 1"),
        ],
    )
