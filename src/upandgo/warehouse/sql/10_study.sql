-- The public face of the warehouse. A view may gain columns, but never loses or renames one.
-- Keep to SQL that a DuckDB 1.0 client understands: it is the client that runs a view.

CREATE VIEW study AS
SELECT s.name, s.simulated, s.reference_cohort, s.method, s.settings, f.format_version,
    s.baseline_visit, s.visit_order_basis, s.visit_order_note
FROM core.study s, core.format f;
COMMENT ON VIEW study IS 'The study and its settings, in one row.';

CREATE VIEW cohorts AS SELECT * FROM core.cohorts;
COMMENT ON VIEW cohorts IS 'One row per cohort of the settings.';

CREATE VIEW scales AS SELECT * FROM core.scales;
COMMENT ON VIEW scales IS 'One row per clinical scale that the study knows.';

CREATE VIEW visits AS SELECT * FROM core.visits;
COMMENT ON VIEW visits IS 'One row per visit, with its place in time.';

CREATE VIEW test_conditions AS SELECT * FROM core.test_conditions;
COMMENT ON VIEW test_conditions IS 'One row per condition in which the study''s tests are done.';

CREATE VIEW variables AS SELECT * FROM core.variables;
COMMENT ON VIEW variables IS 'One row per variable that the study keeps about its participants.';

CREATE VIEW feature_dictionary AS SELECT * FROM core.feature_dictionary;
COMMENT ON VIEW feature_dictionary IS 'One row per feature: what it means, and its unit.';

CREATE VIEW runs AS SELECT * FROM core.runs;
COMMENT ON VIEW runs IS 'One row per run. A failed run is listed once a later one has published.';

CREATE VIEW site_runs AS SELECT * FROM core.site_runs;
COMMENT ON VIEW site_runs IS 'One row per run and site: how many trials it found in which state.';

CREATE VIEW checks AS SELECT * FROM core.checks;
COMMENT ON VIEW checks IS 'One row per expectation that this warehouse met before it was published.';

CREATE VIEW files AS
SELECT site, source_path, role, sha256, size_bytes, modified_at, at_source, run_id
FROM core.files
WHERE site IN (SELECT site FROM core.sites WHERE in_study);
COMMENT ON VIEW files IS 'One row per file that a site has sent.';

CREATE VIEW sites AS
SELECT s.site, s.reached, s.last_contact_at,
    (SELECT max(f.modified_at) FROM core.files f WHERE f.site = s.site) AS newest_file_at
FROM core.sites s
WHERE s.in_study;
COMMENT ON VIEW sites IS 'One row per site, with its last contact.';

CREATE VIEW participants AS SELECT * FROM core.participants;
COMMENT ON VIEW participants IS 'One row per person. An id belongs to its site.';

CREATE VIEW participant_variables AS SELECT * FROM core.participant_variables;
COMMENT ON VIEW participant_variables IS 'One row per person and variable that has a value.';

CREATE VIEW scores AS SELECT * FROM core.scores;
COMMENT ON VIEW scores IS 'One row per person, visit, clinical scale and condition.';

CREATE VIEW recordings AS
SELECT
    r.recording_id, r.site, r.source_path, r.sha256, r.participant_id, r.visit, r.trial, p.cohort,
    r.test, r.placement, r.path_m, r.status, r.run_id,
    (SELECT method FROM core.study) AS method,
    t.format
        || coalesce(printf(', ±%g g', r.acc_range_g), '')
        || coalesce(printf(', ±%g deg/s', r.gyro_range_dps), '') AS device,
    t.format, t.rate_hz, t.duration_s, t.acc_unit, t.gyro_unit, t.lost_share, t.mount,
    t.signal_path, r.measurement_key, m.settings, m.algorithm_version, u.version,
    r.test_condition, r.recorded_on, r.set_duration_s, t.stride_length_basis
FROM core.recordings r
LEFT JOIN core.participants p ON p.site = r.site AND p.participant_id = r.participant_id
LEFT JOIN core.trials t ON t.measurement_key = r.measurement_key AND t.trial = r.measured_trial
LEFT JOIN core.measurements m ON m.measurement_key = r.measurement_key
LEFT JOIN core.runs u ON u.run_id = r.run_id;
COMMENT ON VIEW recordings IS 'One row per trial in a file that fits its site''s pattern, rejected ones too.';

CREATE VIEW findings AS
SELECT f.site, f.source_path, f.recording_id, f.code, f.severity,
    coalesce(k.title, f.code) AS title, f.message, f.suggestion,
    a.recording_id IS NOT NULL AS accepted, a.reason AS accepted_reason,
    a.reviewer AS accepted_by, a.reviewed_on AS accepted_on
FROM (
    SELECT * FROM core.findings
    UNION ALL
    SELECT r.site, r.source_path, r.recording_id, t.code, t.severity, t.message, t.suggestion
    FROM core.recordings r
    JOIN core.trial_findings t ON t.measurement_key = r.measurement_key AND t.trial = r.measured_trial
    WHERE r.assessed
) f
LEFT JOIN core.finding_titles k ON k.code = f.code
LEFT JOIN (
    SELECT DISTINCT ON (recording_id, accepted_code) *
    FROM core.recording_corrections
    WHERE action = 'accept' AND state = 'applied'
    ORDER BY reviewed_on DESC NULLS LAST, corrections_file
) a ON a.recording_id = f.recording_id AND a.accepted_code = f.code AND f.severity <> 'error';
COMMENT ON VIEW findings IS 'One row per thing to know about a site, a file or a trial, with its remedy.';

CREATE VIEW reference_segments AS SELECT * FROM core.reference_segments;
COMMENT ON VIEW reference_segments IS 'The sites'' reference times, one row per trial and phase.';

CREATE VIEW reference_features AS SELECT * FROM core.reference_features;
COMMENT ON VIEW reference_features IS 'The sites'' reference values, one row per trial and feature.';

CREATE VIEW corrections AS SELECT * FROM core.corrections;
COMMENT ON VIEW corrections IS 'The reviewers'' corrections, as the sites gave them.';

CREATE VIEW recording_corrections AS SELECT * FROM core.recording_corrections;
COMMENT ON VIEW recording_corrections IS 'One row per trial and row of `corrections` that is about it.';
