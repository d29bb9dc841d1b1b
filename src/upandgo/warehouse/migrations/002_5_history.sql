-- What each run added, changed or removed. It never holds a file's name or hash, because a file
-- can later turn out to belong to a person who withdraws.
CREATE TABLE core.change_log (
    run_id VARCHAR, site VARCHAR, participant_id VARCHAR, recording_id VARCHAR, kind VARCHAR,
    detail VARCHAR
);
ALTER TABLE core.site_runs ADD COLUMN n_changed INTEGER;
ALTER TABLE core.site_runs ADD COLUMN n_removed INTEGER;
-- A digest of what each suite of checks saw, so that the same rows are not checked twice.
CREATE TABLE core.check_inputs (suite VARCHAR, digest VARCHAR);
-- The last run that read the file's bytes.
ALTER TABLE core.files ADD COLUMN hashed_in VARCHAR;
-- Digests of the names of the files that a trial log gives to withdrawn people.
ALTER TABLE core.site_tables ADD COLUMN withheld_files VARCHAR[];
-- A digest of all that a table's rows came from, so that an unchanged table is not parsed again.
ALTER TABLE core.site_tables ADD COLUMN input_digest VARCHAR;
