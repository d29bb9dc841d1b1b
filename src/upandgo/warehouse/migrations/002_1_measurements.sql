ALTER TABLE core.trials ADD COLUMN stride_length_basis VARCHAR;
ALTER TABLE core.trials ADD COLUMN acc_gain DOUBLE;
ALTER TABLE core.trials ADD COLUMN acc_offset_x_mps2 DOUBLE;
ALTER TABLE core.trials ADD COLUMN acc_offset_y_mps2 DOUBLE;
ALTER TABLE core.trials ADD COLUMN acc_offset_z_mps2 DOUBLE;
-- The finding that says why a value is null.
ALTER TABLE core.features ADD COLUMN code VARCHAR;
CREATE TABLE core.steps (
    measurement_key VARCHAR, trial VARCHAR,
    step INTEGER, time_s DOUBLE, side VARCHAR, phase VARCHAR, steady BOOLEAN
);
-- What the checks of a whole site read from each trial.
CREATE TABLE core.trial_evidence (
    measurement_key VARCHAR, trial VARCHAR, name VARCHAR, value DOUBLE
);
-- The values that those checks make null: a feature's name, or 'angle:' and a phase's name.
CREATE TABLE core.withheld (recording_id VARCHAR, feature VARCHAR, code VARCHAR);
