"""What the analyses read from the warehouse.

Each query takes only the rows and columns that its analyses use, because an analysis runs again
whenever one of its inputs changes.
"""

from upandgo.schemas.keys import STRATUM_SQL

DICTIONARY = """
    SELECT feature, published, path_dependent, phase, feature_order FROM feature_dictionary
"""

MEASURED_TRIALS = f"""
    SELECT recording_id, site, participant_id, visit, visit_order, trial, cohort, {STRATUM_SQL},
           path_m, device
    FROM recordings JOIN visits USING (visit)
    WHERE status <> 'rejected' AND cohort IN (SELECT cohort FROM cohorts)
"""
# With no `baseline_visit`, each person's first measured visit stands for them.
FIRST_TRIALS = f"""
    SELECT * FROM ({MEASURED_TRIALS})
    QUALIFY visit = coalesce(
        (SELECT baseline_visit FROM study),
        arg_min(visit, visit_order) OVER (PARTITION BY site, participant_id, {STRATUM_SQL})
    )
"""
_FIRST_VISITS = f"""
    SELECT DISTINCT site, participant_id, {STRATUM_SQL}, cohort, visit FROM ({FIRST_TRIALS})
"""
VISIT_SETTINGS = "SELECT baseline_visit, visit_order_note FROM study"
VISITS = "SELECT visit, visit_order FROM visits"

PEOPLE = f"""
    SELECT site, participant_id, {STRATUM_SQL}, cohort, visit,
           string_agg(DISTINCT device, ' and ' ORDER BY device) AS device,
           string_agg(DISTINCT path_m, ' and ' ORDER BY path_m) AS path
    FROM ({FIRST_TRIALS})
    GROUP BY site, participant_id, {STRATUM_SQL}, cohort, visit
"""
PARTICIPANTS = f"""
    SELECT site, participant_id, age_years, sex, height_cm, weight_kg, sensor_height_cm
    FROM participants SEMI JOIN ({_FIRST_VISITS}) USING (site, participant_id)
"""
VARIABLES = f"""
    SELECT site, participant_id, variable, value, number
    FROM participant_variables SEMI JOIN ({_FIRST_VISITS}) USING (site, participant_id)
"""
# A table of scores with no visit column has visit 1 throughout. Where the site's recordings name
# their visits otherwise, such scores belong to the first. A score with no condition holds for
# every condition that has no score of its own.
FIRST_VISIT_SCORES = f"""
    WITH undated AS (
        SELECT site FROM scores
        WHERE site NOT IN (SELECT site FROM recordings WHERE visit = '1')
        GROUP BY site HAVING bool_and(visit = '1')
    ), given AS (
        SELECT site, participant_id, visit AS score_visit, test_condition AS score_condition,
               scale, value
        FROM scores WHERE value IS NOT NULL
    )
    SELECT site, participant_id, {STRATUM_SQL}, cohort, visit, scale, value
    FROM ({_FIRST_VISITS}) JOIN given USING (site, participant_id)
    WHERE (score_visit = visit OR site IN (SELECT site FROM undated))
        AND coalesce(score_condition, test_condition) = test_condition
    QUALIFY row_number() OVER (
        PARTITION BY site, participant_id, {STRATUM_SQL}, scale ORDER BY score_condition NULLS LAST
    ) = 1
"""

_FIRST_ERRORS = """
    SELECT recording_id, min(code) AS code, arg_min(title, code) AS title
    FROM findings WHERE severity = 'error' GROUP BY recording_id
"""
TRIAL_OUTCOMES = f"""
    SELECT r.recording_id, r.site, r.source_path, r.status <> 'rejected' AS measured,
           coalesce(r.cohort IN (SELECT cohort FROM cohorts), false) AS has_cohort,
           r.recording_id IN (SELECT recording_id FROM ({FIRST_TRIALS})) AS analysed,
           coalesce(
               v.visit_order < (
                   SELECT visit_order FROM visits JOIN study ON visit = baseline_visit
               ), false
           ) AS before_baseline,
           e.code, e.title
    FROM recordings r LEFT JOIN visits v USING (visit)
    LEFT JOIN ({_FIRST_ERRORS}) e USING (recording_id)
"""
LISTED_PEOPLE = """
    SELECT site, participant_id, CASE WHEN cohort IN (SELECT cohort FROM cohorts) THEN cohort END
        AS cohort
    FROM participants
"""
# `error` is the cause for which a visit has no measured trial.
RECORDED_VISITS = f"""
    SELECT site, participant_id, {STRATUM_SQL}, visit, visit_order,
           bool_or(status <> 'rejected') AS measured,
           CASE WHEN NOT measured THEN coalesce(min(code), 'unknown') END AS error,
           CASE WHEN NOT measured THEN arg_min(title, code) END AS error_title
    FROM recordings JOIN visits USING (visit) LEFT JOIN ({_FIRST_ERRORS}) USING (recording_id)
    GROUP BY site, participant_id, {STRATUM_SQL}, visit, visit_order
"""
# A person has lost a value if none of the visit's trials has it. Their first cause is counted.
MISSING_VALUES = f"""
    WITH trials AS (
        SELECT *, count(*) OVER (PARTITION BY site, participant_id, {STRATUM_SQL}, visit) AS n_own
        FROM ({MEASURED_TRIALS})
    ), by_cause AS (
        SELECT site, participant_id, {STRATUM_SQL}, cohort, visit, feature, n_own,
               coalesce(code, 'unknown') AS cause, count(*) AS n_trials_missing
        FROM missing_values JOIN trials USING (recording_id) GROUP BY ALL
    ), by_person AS (
        SELECT *, sum(n_trials_missing) OVER own = n_own AND cause = min(cause) OVER own AS lost
        FROM by_cause
        WINDOW own AS (PARTITION BY site, participant_id, {STRATUM_SQL}, visit, feature)
    )
    SELECT site, {STRATUM_SQL}, cohort, visit, feature, cause,
           count(*) FILTER (lost) AS n_missing, sum(n_trials_missing)::INTEGER AS n_trials_missing
    FROM by_person GROUP BY ALL
"""
CAUSES = """
    SELECT code AS cause, min(title) AS reason FROM findings
    WHERE code IN (SELECT code FROM missing_values) GROUP BY code
"""
UNMATCHED_FILES = "SELECT DISTINCT site, source_path FROM files WHERE role = 'unmatched'"

METHOD_RUNS = f"""
    SELECT recording_id, site, participant_id, cohort, {STRATUM_SQL}, duration_s, m.method,
           succeeded, elapsed_s, coalesce(trained_on_participant, false) AS trained_on
    FROM method_runs m JOIN recordings USING (recording_id)
"""
REFERENCE_SEGMENTS = "SELECT recording_id, phase, start_s, end_s FROM reference_segments"
SCORED_SEGMENTS = """
    SELECT recording_id, method, phase, start_s, end_s
    FROM automatic_segments SEMI JOIN reference_segments USING (recording_id)
"""
CADENCES = f"""
    SELECT site, participant_id, {STRATUM_SQL}, value AS cadence_spm
    FROM features JOIN recordings USING (recording_id)
    WHERE feature = 'w_cadence' AND value > 0
"""
# Every condition of a test is asked of every run of a method, so a run with no answer fails it.
CONDITION_COUNTS = f"""
    SELECT site, {STRATUM_SQL}, cohort, m.method, asked.condition, count(*) AS n,
           count(*) FILTER (c.passed) AS n_passed
    FROM method_runs m
    JOIN recordings USING (recording_id)
    JOIN (
        SELECT DISTINCT test, condition FROM conditions JOIN recordings USING (recording_id)
    ) asked USING (test)
    LEFT JOIN conditions c
        ON c.recording_id = m.recording_id AND c.method = m.method AND c.condition = asked.condition
    GROUP BY ALL
"""
# Duplicates and excluded trials have no run of a method, and are no failure of one.
FEATURE_PAIRS = f"""
    SELECT recording_id, site, participant_id, cohort, {STRATUM_SQL}, feature, source,
           CASE WHEN path_dependent THEN path_m END AS path_m,
           given.value AS reference_value, measured.value AS value,
           recording_id IN (SELECT recording_id FROM segments WHERE corrected) AS corrected
    FROM reference_features given
    JOIN recordings USING (recording_id)
    JOIN feature_dictionary USING (feature)
    LEFT JOIN features measured USING (recording_id, feature)
    WHERE given.value IS NOT NULL AND recording_id IN (SELECT recording_id FROM method_runs)
"""


def with_features(trials: str) -> dict[str, str]:
    """Return the queries of some trials and their features. The wide view loads fastest."""
    return {
        "recordings": trials,
        "features_wide": f"SELECT * FROM features_wide SEMI JOIN ({trials}) USING (recording_id)",
        "feature_dictionary": DICTIONARY,
    }
