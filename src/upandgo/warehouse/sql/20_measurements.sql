-- What measuring gave, for each trial.

CREATE VIEW segments AS
SELECT r.recording_id, s.method, s.phase, s.phase_order, s.start_s, s.end_s,
    CASE WHEN w.feature IS NULL THEN s.angle_deg END AS angle_deg, s.corrected, s.cut_off
FROM core.recordings r
JOIN core.segments s ON s.measurement_key = r.measurement_key AND s.trial = r.measured_trial
LEFT JOIN (SELECT DISTINCT recording_id, feature FROM core.withheld) w
    ON w.recording_id = r.recording_id AND w.feature = 'angle:' || s.phase
WHERE r.assessed AND s.is_current;
COMMENT ON VIEW segments IS 'One row per trial, method and phase, with the reviewers'' corrections applied.';

CREATE VIEW automatic_segments AS
SELECT r.recording_id, s.method, s.phase, s.phase_order, s.start_s, s.end_s,
    CASE WHEN w.feature IS NULL THEN s.angle_deg END AS angle_deg, s.corrected, s.cut_off
FROM core.recordings r
JOIN core.segments s ON s.measurement_key = r.measurement_key AND s.trial = r.measured_trial
LEFT JOIN (SELECT DISTINCT recording_id, feature FROM core.withheld) w
    ON w.recording_id = r.recording_id AND w.feature = 'angle:' || s.phase
WHERE r.assessed AND s.is_automatic;
COMMENT ON VIEW automatic_segments IS 'One row per trial, method and phase, as the method found it.';

CREATE VIEW conditions AS
SELECT r.recording_id, c.method, c.condition, c.passed
FROM core.recordings r
JOIN core.conditions c ON c.measurement_key = r.measurement_key AND c.trial = r.measured_trial
WHERE r.assessed;
COMMENT ON VIEW conditions IS 'One row per trial, method and logical condition of a correct segmentation.';

CREATE VIEW method_runs AS
SELECT r.recording_id, m.method, m.failure IS NULL AS succeeded, m.failure, m.elapsed_s,
    m.first_step_s, m.trained_on_participant
FROM core.recordings r
JOIN core.method_runs m ON m.measurement_key = r.measurement_key AND m.trial = r.measured_trial
WHERE r.assessed;
COMMENT ON VIEW method_runs IS 'One row per trial and method that was tried on it, failures too.';

CREATE VIEW features AS
SELECT r.recording_id, f.feature, CASE WHEN w.feature IS NULL THEN f.value END AS value
FROM core.recordings r
JOIN core.features f ON f.measurement_key = r.measurement_key AND f.trial = r.measured_trial
LEFT JOIN (SELECT DISTINCT recording_id, feature FROM core.withheld) w
    ON w.recording_id = r.recording_id AND w.feature = f.feature
WHERE r.status <> 'rejected';
COMMENT ON VIEW features IS 'One row per measured trial and feature of its test.';

CREATE VIEW missing_values AS
SELECT r.recording_id, f.feature, coalesce(w.code, f.code) AS code
FROM core.recordings r
JOIN core.features f ON f.measurement_key = r.measurement_key AND f.trial = r.measured_trial
LEFT JOIN (SELECT recording_id, feature, min(code) AS code FROM core.withheld GROUP BY ALL) w
    ON w.recording_id = r.recording_id AND w.feature = f.feature
WHERE r.status <> 'rejected' AND (f.value IS NULL OR w.feature IS NOT NULL);
COMMENT ON VIEW missing_values IS 'One row per measured trial and feature that is null, with the cause.';

CREATE VIEW calibrations AS
SELECT r.recording_id, t.acc_gain, t.acc_offset_x_mps2, t.acc_offset_y_mps2, t.acc_offset_z_mps2
FROM core.recordings r
JOIN core.trials t ON t.measurement_key = r.measurement_key AND t.trial = r.measured_trial
WHERE t.acc_gain IS NOT NULL;
COMMENT ON VIEW calibrations IS 'One row per trial whose acceleration was calibrated: (read - offset) / gain.';

CREATE VIEW steps AS
SELECT r.recording_id, s.step, s.time_s, s.side, s.phase, s.steady
FROM core.recordings r
JOIN core.steps s ON s.measurement_key = r.measurement_key AND s.trial = r.measured_trial
WHERE r.status <> 'rejected';
COMMENT ON VIEW steps IS 'One row per measured trial and heel strike.';
