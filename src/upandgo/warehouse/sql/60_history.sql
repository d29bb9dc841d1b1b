-- What the runs have changed.

CREATE VIEW change_log AS SELECT * FROM core.change_log;
COMMENT ON VIEW change_log IS 'One row per run and thing that it added, changed or removed: a trial, a person, a site or the settings.';
