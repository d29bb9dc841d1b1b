# The columns of `change_log`, and those of `site_runs` that are counted from it.
change_log.detail: What changed, and why.
change_log.kind: "`added`, `changed` or `removed`."
change_log.participant_id: The person's id. It is null for a change to a site or to the settings.
change_log.recording_id: The trial that changed, if the change is to one trial.
change_log.run_id: The run that made the change.
change_log.site: The site. It is null for a change to the settings of the whole study.
n_changed: Trials that this run did not measure, but whose status, values or person's data changed.
n_removed: Trials that this run removed, other than by a withdrawal.
