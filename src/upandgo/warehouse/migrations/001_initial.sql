-- Tables are private and may change with a migration; users read the views in schema main.
-- Keys are not declared: the checks before publishing hold them, and indexes would cost memory.
CREATE SCHEMA core;
-- The results of the analyses. Their tables are made anew by each run, so they need no migration.
CREATE SCHEMA analysis;

CREATE TABLE core.format AS SELECT 0 AS format_version;

-- The settings in force.
CREATE TABLE core.study (
    name VARCHAR, simulated BOOLEAN, reference_cohort VARCHAR, method VARCHAR, settings VARCHAR
);
CREATE TABLE core.cohorts (
    cohort VARCHAR, name VARCHAR, gait VARCHAR, is_reference BOOLEAN, cohort_order INTEGER
);
CREATE TABLE core.scales (scale VARCHAR, name VARCHAR, min DOUBLE, max DOUBLE, better VARCHAR);
CREATE TABLE core.visits (visit VARCHAR, visit_order INTEGER);
CREATE TABLE core.feature_dictionary (
    feature VARCHAR, label VARCHAR, unit VARCHAR, description VARCHAR, published BOOLEAN,
    path_dependent BOOLEAN, phase VARCHAR, feature_order INTEGER
);

-- The runs so far.
CREATE TABLE core.runs (
    run_id VARCHAR, started_at TIMESTAMP, finished_at TIMESTAMP, outcome VARCHAR, version VARCHAR,
    settings VARCHAR, libraries VARCHAR, failure VARCHAR
);
CREATE TABLE core.site_runs (
    run_id VARCHAR, site VARCHAR, reached BOOLEAN,
    n_new INTEGER, n_unchanged INTEGER, n_flagged INTEGER, n_rejected INTEGER
);
CREATE TABLE core.checks (suite VARCHAR, expectation VARCHAR, passed BOOLEAN, detail VARCHAR);
CREATE TABLE core.analysis_inputs (analysis VARCHAR, digest VARCHAR);

-- What the sites have sent. A site that is taken out of the settings keeps its rows here.
CREATE TABLE core.sites (
    site VARCHAR, in_study BOOLEAN, reached BOOLEAN, last_contact_at TIMESTAMP, sources VARCHAR,
    findings VARCHAR
);
CREATE TABLE core.files (
    site VARCHAR, source INTEGER, source_path VARCHAR, role VARCHAR, sha256 VARCHAR,
    size_bytes BIGINT, modified_at TIMESTAMP, fingerprint VARCHAR, at_source BOOLEAN, run_id VARCHAR
);
-- The last good version of each table: its usable rows and its findings, as JSON.
CREATE TABLE core.site_tables (
    site VARCHAR, source INTEGER, name VARCHAR, source_path VARCHAR, rows VARCHAR, findings VARCHAR
);

-- What measuring gave. A key stands for the bytes, the settings and the code.
CREATE TABLE core.measurements (
    measurement_key VARCHAR, settings VARCHAR, algorithm_version VARCHAR, try_again BOOLEAN,
    run_id VARCHAR
);
CREATE TABLE core.trials (
    measurement_key VARCHAR, trial VARCHAR, status VARCHAR, format VARCHAR, rate_hz DOUBLE,
    duration_s DOUBLE, acc_unit VARCHAR, gyro_unit VARCHAR, lost_share DOUBLE, mount VARCHAR,
    signal_path VARCHAR
);
CREATE TABLE core.trial_findings (
    measurement_key VARCHAR, trial VARCHAR,
    code VARCHAR, severity VARCHAR, message VARCHAR, suggestion VARCHAR
);
CREATE TABLE core.method_runs (
    measurement_key VARCHAR, trial VARCHAR, method VARCHAR, failure VARCHAR, elapsed_s DOUBLE,
    first_step_s DOUBLE, trained_on_participant BOOLEAN
);
CREATE TABLE core.segments (
    measurement_key VARCHAR, trial VARCHAR, method VARCHAR, phase VARCHAR, phase_order INTEGER,
    start_s DOUBLE, end_s DOUBLE, angle_deg DOUBLE, corrected BOOLEAN, cut_off BOOLEAN,
    is_automatic BOOLEAN, is_current BOOLEAN
);
CREATE TABLE core.conditions (
    measurement_key VARCHAR, trial VARCHAR, method VARCHAR, condition VARCHAR, passed BOOLEAN
);
CREATE TABLE core.features (measurement_key VARCHAR, trial VARCHAR, feature VARCHAR, value DOUBLE);

-- The current state, which each run works out anew from all of the above.
CREATE TABLE core.participants (
    site VARCHAR, participant_id VARCHAR, cohort VARCHAR, age_years DOUBLE, sex VARCHAR,
    height_cm DOUBLE, weight_kg DOUBLE, sensor_height_cm DOUBLE
);
CREATE TABLE core.scores (
    site VARCHAR, participant_id VARCHAR, visit VARCHAR, scale VARCHAR, value DOUBLE
);
CREATE TABLE core.recordings (
    recording_id VARCHAR, site VARCHAR, source_path VARCHAR, sha256 VARCHAR, participant_id VARCHAR,
    visit VARCHAR, trial VARCHAR, test VARCHAR, placement VARCHAR, path_m VARCHAR, status VARCHAR,
    run_id VARCHAR, acc_range_g DOUBLE, gyro_range_dps DOUBLE, measurement_key VARCHAR,
    measured_trial VARCHAR, assessed BOOLEAN
);
CREATE TABLE core.findings (
    site VARCHAR, source_path VARCHAR, recording_id VARCHAR,
    code VARCHAR, severity VARCHAR, message VARCHAR, suggestion VARCHAR
);
CREATE TABLE core.finding_titles (code VARCHAR, title VARCHAR);
CREATE TABLE core.reference_segments (
    recording_id VARCHAR, phase VARCHAR, start_s DOUBLE, end_s DOUBLE, source VARCHAR
);
CREATE TABLE core.reference_features (
    recording_id VARCHAR, feature VARCHAR, value DOUBLE, source VARCHAR
);
CREATE TABLE core.corrections (
    site VARCHAR, participant_id VARCHAR, visit VARCHAR, trial VARCHAR, test VARCHAR,
    action VARCHAR, phase VARCHAR, start_s DOUBLE, end_s DOUBLE, reason VARCHAR, placement VARCHAR
);
