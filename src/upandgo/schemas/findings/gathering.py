"""Findings about a site and the files that it holds."""

from upandgo.schemas.findings.kind import FindingKind

SITE_UNREACHABLE = FindingKind(
    "site_unreachable",
    "error",
    "The site could not be reached",
    "The data manager must check that the folder or server exists, and that `source` names it. "
    "The site's earlier data stay in the warehouse.",
)
UNMATCHED_FILE = FindingKind(
    "unmatched_file",
    "warning",
    "A file's name does not fit the site's pattern",
    "If it is a recording, rename it to fit the pattern. If not, move it out of the folder.",
)
FILE_BEING_WRITTEN = FindingKind(
    "file_being_written",
    "info",
    "A file was still being written",
    "You do not need to do anything. A later run will read the file.",
)
FILE_UNAVAILABLE = FindingKind(
    "file_unavailable",
    "error",
    "A file could not be fetched",
    "Give the account that runs upandgo permission to read the file. The next run tries again.",
)
FILE_OVER_LIMIT = FindingKind(
    "file_over_limit",
    "error",
    "A file is too large to fetch",
    "Export only the part of the recording that holds the test.",
)
FILE_GONE = FindingKind(
    "file_gone",
    "info",
    "A file is no longer in the site's folder",
    "Its data stay in the warehouse. To remove a trial, exclude it in the corrections table. "
    "To empty a table, send a file that has only the row of column names.",
)
DUPLICATE_FILE = FindingKind(
    "duplicate_file",
    "error",
    "A file is a copy of another",
    "Send the correct recording under this name, or delete the copy. If the other file has the "
    "wrong name, delete the other file.",
)
OWNER_IN_DOUBT = FindingKind(
    "owner_in_doubt",
    "warning",
    "The same recording was sent for two people",
    "Find out which person was recorded, and delete the file with the wrong name.",
)
CONFLICTING_FILES = FindingKind(
    "conflicting_files",
    "error",
    "Two different files have names that give the same trial",
    "Give each trial its own number in the file's name, or delete the wrong file.",
)
UNKNOWN_PARTICIPANT = FindingKind(
    "unknown_participant",
    "error",
    "A recording's participant is not in the participants table",
    "Add the person to the participants table, or fix their row there. If the id in the file's "
    "name or in the trial log is wrong, correct it.",
)
UNKNOWN_VISIT = FindingKind(
    "unknown_visit",
    "warning",
    "A visit is not one of the study's visits",
    "Correct the visit's name, or ask the data manager to add it to `visits` or `aliases`.",
)
EXCLUDED = FindingKind(
    "excluded",
    "error",
    "The corrections table excludes the trial",
    "You do not need to do anything. To use the trial again, delete its row in the "
    "corrections table.",
)
WITHDRAWN_FILES = FindingKind(
    "withdrawn_files",
    "info",
    "Files of a withdrawn participant are still in the folder",
    "upandgo does not read them. Delete them at the site if the withdrawal requires it.",
)
PARTICIPANTS_MISSING = FindingKind(
    "participants_missing",
    "error",
    "The site has no participants table",
    "Put `participants.csv` or `participants.xlsx` in the site's folder. It needs the columns "
    "`participant_id` and `cohort`.",
)
TABLE_KEPT = FindingKind(
    "table_kept",
    "warning",
    "An earlier version of a table is still being used",
    "Fix the table. The other messages about this table say what is wrong.",
)
TABLE_TWICE = FindingKind(
    "table_twice",
    "warning",
    "More than one file holds the same table",
    "Keep one file for the table, and delete the others.",
)
ROWS_OF_STRANGERS = FindingKind(
    "unknown_participant_in_table",
    "warning",
    "Rows of a table name a person who is not in the participants table",
    "Add the person to the participants table, fix their row there, or correct the id in these "
    "rows.",
)
ROWS_WITHOUT_MATCH = FindingKind(
    "rows_without_match",
    "warning",
    "Rows of a table name a trial or a phase that the site does not have",
    "Correct the visit, trial or phase in these rows, or send the recording. If the file of trial "
    "2 holds the test twice, the two trials are called 2.1 and 2.2.",
)
SCORES_AT_OTHER_VISITS = FindingKind(
    "scores_at_other_visits",
    "warning",
    "A person's scores and recordings belong to different visits",
    "Use the same name for a visit in the scores table and in the files' names, so that the two "
    "can be compared. A row or a file that names no visit belongs to visit 1.",
)
ROWS_AMBIGUOUS = FindingKind(
    "rows_ambiguous",
    "warning",
    "Rows of a table fit more than one recording, or contradict each other",
    "Add a column named test, placement or condition that says which recording is meant. Keep "
    "each row in one folder only.",
)
CORRECTION_NOT_APPLIED = FindingKind(
    "correction_not_applied",
    "warning",
    "A correction cannot be applied",
    "Give times that lie within the recording and keep the phases in order.",
)
MEASURING_CRASHED = FindingKind(
    "measuring_crashed",
    "error",
    "A file made the program fail",
    "The data manager should report this message to the maintainers of upandgo. The site does "
    "not need to do anything. The next run tries the file again.",
)
MEASURING_TIMED_OUT = FindingKind(
    "measuring_timed_out",
    "error",
    "A file took too long to measure",
    "Export only the part that holds the test, or ask the data manager to raise "
    "`file_timeout_s`. The next run tries the file again.",
)
ARCHIVE_DAMAGED = FindingKind(
    "archive_damaged",
    "error",
    "The archived copy of a file is missing or damaged",
    "If the site still has the file, the next run fetches it again. If not, the data manager must "
    "restore the archive from a backup.",
)
UNKNOWN_CONDITION = FindingKind(
    "unknown_condition",
    "error",
    "A recording's condition is not one of the study's conditions",
    "Correct the condition in the file's name. If the name is correct, ask the data manager to add "
    "it to `conditions` or `aliases`.",
)
CONDITION_ASSUMED = FindingKind(
    "condition_assumed",
    "warning",
    "Rows of a table do not say which condition they are about",
    "Add a column named condition to the table, and fill it in for these rows.",
)
DURATIONS_DIFFER = FindingKind(
    "durations_differ",
    "error",
    "Timed walks with different set times have the same condition",
    "The data manager must use a separate condition for each value of `duration_s`.",
)
GROUPS_OVERLAP = FindingKind(
    "groups_overlap",
    "info",
    "A file's name fits two of the site's patterns",
    "If the wrong pattern was chosen, the data manager can change a pattern or use `ignore`.",
)
BASELINE_NOT_FOUND = FindingKind(
    "baseline_not_found",
    "warning",
    "No recording is at the baseline visit",
    "The data manager must check the spelling of `baseline_visit`. Until then, no cohorts are "
    "compared.",
)
NO_VISIT_FOR_DATE = FindingKind(
    "no_visit_for_date",
    "error",
    "A recording's date fits none of the person's visits",
    "Add the visit and its date to the visits table, or correct the wrong date. You can also "
    "give the file's visit in the trial log.",
)
DATE_FAR_FROM_VISIT = FindingKind(
    "date_far_from_visit",
    "warning",
    "A recording's date is far from the date of its visit",
    "Check the recording's visit and both dates, and correct the one that is wrong.",
)
DATE_AMBIGUOUS = FindingKind(
    "file_date_ambiguous",
    "warning",
    "The day and the month in a file's name could be swapped",
    "Write dates with the year first, as in 2025-03-31, or give the date in the trial log.",
)
NOT_IN_TRIAL_LOG = FindingKind(
    "not_in_trial_log",
    "warning",
    "A file is not in the trial log",
    "If it is a recording, add a row to the trial log with its name and the person's id. "
    "If it is not, move it out of the folder.",
)
LOGGED_FILE_MISSING = FindingKind(
    "logged_file_missing",
    "warning",
    "The trial log names a file that was not found",
    "Send the file, or correct its name or its test in the trial log. If the test was not done, "
    "leave the column `file` empty and write the reason in the column `note`.",
)
LOG_AMBIGUOUS = FindingKind(
    "trial_log_ambiguous",
    "error",
    "The trial log does not say clearly what a file holds",
    "In each row, give the start and the end of the trial, or keep only one row for the file.",
)
REFERENCE_OUTSIDE_RECORDING = FindingKind(
    "reference_outside_recording",
    "warning",
    "A reference time lies after the end of the recording",
    "Give the times in seconds from the recording's first sample. Check that they are not "
    "milliseconds, frame numbers or times of day.",
)
CORRECTION_OUTDATED = FindingKind(
    "correction_outdated",
    "warning",
    "A correction was made for another version of the file",
    "Review the new recording, and delete the old row. If the row is still correct, keep it and "
    "write the current file's hash in a column named sha256.",
)
CORRECTIONS_DISAGREE = FindingKind(
    "corrections_disagree",
    "warning",
    "Two corrections give different times for one phase",
    "Delete the wrong row, or give both rows a date. The row with the later date is then used.",
)
CANNOT_ACCEPT = FindingKind(
    "cannot_accept",
    "warning",
    "A row accepts something that is not a warning",
    "Delete the row, or correct its code. An error cannot be accepted: its cause must be fixed.",
)
