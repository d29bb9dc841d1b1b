-- A study's design: conditions, variables and dates.
ALTER TABLE core.study ADD COLUMN baseline_visit VARCHAR;
ALTER TABLE core.study ADD COLUMN visit_order_basis VARCHAR;
ALTER TABLE core.study ADD COLUMN visit_order_note VARCHAR;
CREATE TABLE core.test_conditions (test_condition VARCHAR, condition_order INTEGER);
CREATE TABLE core.variables (variable VARCHAR, name VARCHAR, type VARCHAR, variable_order INTEGER);
CREATE TABLE core.participant_variables (
    site VARCHAR, participant_id VARCHAR, variable VARCHAR, value VARCHAR, number DOUBLE
);
ALTER TABLE core.scores ADD COLUMN test_condition VARCHAR;
ALTER TABLE core.recordings ADD COLUMN test_condition VARCHAR DEFAULT 'standard';
ALTER TABLE core.recordings ADD COLUMN recorded_on DATE;
ALTER TABLE core.recordings ADD COLUMN set_duration_s DOUBLE;
-- The place of the recording's group in its site's list of groups, from 0.
ALTER TABLE core.recordings ADD COLUMN group_index INTEGER;
CREATE TABLE core.visit_dates (
    site VARCHAR, participant_id VARCHAR, visit VARCHAR, test_condition VARCHAR, visited_on DATE
);
CREATE TABLE core.missing_visits (
    site VARCHAR, participant_id VARCHAR, visit VARCHAR, missing VARCHAR, test VARCHAR,
    detail VARCHAR
);
CREATE TABLE core.tests_not_done (
    site VARCHAR, participant_id VARCHAR, visit VARCHAR, test VARCHAR, test_condition VARCHAR,
    note VARCHAR
);

-- Reviews. A row that format 1 stored has no state.
ALTER TABLE core.corrections ADD COLUMN test_condition VARCHAR;
ALTER TABLE core.corrections ADD COLUMN accepted_code VARCHAR;
ALTER TABLE core.corrections ADD COLUMN reviewer VARCHAR;
ALTER TABLE core.corrections ADD COLUMN reviewed_on DATE;
ALTER TABLE core.corrections ADD COLUMN file_sha256 VARCHAR;
ALTER TABLE core.corrections ADD COLUMN corrections_file VARCHAR;
ALTER TABLE core.corrections ADD COLUMN state VARCHAR;
CREATE TABLE core.recording_corrections AS
SELECT NULL::VARCHAR AS recording_id, * FROM core.corrections LIMIT 0;

-- History that each run copies. A withdrawal finds the rows by `participant_id`.
CREATE TABLE core.recording_ids (
    site VARCHAR, participant_id VARCHAR, recording_id VARCHAR, key_digest VARCHAR,
    file_digest VARCHAR, before_conditions BOOLEAN, position INTEGER
);
CREATE TABLE core.correction_ties (
    site VARCHAR, participant_id VARCHAR, visit VARCHAR, row_digest VARCHAR, sha256 VARCHAR
);
