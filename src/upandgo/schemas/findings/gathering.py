"""Findings about a site and the files that it holds."""

from upandgo.schemas.findings.kind import FindingKind

SITE_UNREACHABLE = FindingKind(
    "site_unreachable",
    "error",
    "The site could not be reached",
    "Check that the site's folder or server is there and that `source` names it. "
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
    "Nothing to do: it is taken on a later night.",
)
FILE_UNAVAILABLE = FindingKind(
    "file_unavailable",
    "error",
    "A file could not be fetched",
    "Let the account that runs upandgo read the file. It is tried again on the next night.",
)
FILE_OVER_LIMIT = FindingKind(
    "file_over_limit",
    "error",
    "A file is too large to fetch",
    "Export just the part of the recording that holds the test.",
)
FILE_GONE = FindingKind(
    "file_gone",
    "info",
    "A file has gone from the site's folder",
    "Its data stay in the warehouse. To take a trial out, exclude it in `corrections`; "
    "to clear a table, send it with its header alone.",
)
DUPLICATE_FILE = FindingKind(
    "duplicate_file",
    "error",
    "A file is a copy of another",
    "Send the right recording under this name, or delete the copy. If it is the other file "
    "that has the wrong name, delete that one.",
)
OWNER_IN_DOUBT = FindingKind(
    "owner_in_doubt",
    "warning",
    "One recording came under two people's names",
    "Find out whose it is, and delete the file with the wrong name.",
)
CONFLICTING_FILES = FindingKind(
    "conflicting_files",
    "error",
    "Two different files are named as the same trial",
    "Give each trial its own number in the file's name, or delete the wrong file.",
)
UNKNOWN_PARTICIPANT = FindingKind(
    "unknown_participant",
    "error",
    "A recording's participant is not in the participants table",
    "Add the person to `participants`, mend their row there, or correct the id in the file's name.",
)
UNKNOWN_VISIT = FindingKind(
    "unknown_visit",
    "warning",
    "A visit is not among the study's visits",
    "Correct the visit's name, or ask the data manager to add it to `visits`.",
)
EXCLUDED = FindingKind(
    "excluded",
    "error",
    "The corrections table excludes the trial",
    "Nothing to do. To bring it back, delete its row in `corrections`.",
)
WITHDRAWN_FILES = FindingKind(
    "withdrawn_files",
    "info",
    "Files of a withdrawn participant are still in the folder",
    "They are left alone. Delete them at the site if the withdrawal asks for that.",
)
PARTICIPANTS_MISSING = FindingKind(
    "participants_missing",
    "error",
    "The site has no participants table",
    "Put `participants.csv` or `participants.xlsx`, with the columns `participant_id` and "
    "`cohort`, beside the recordings.",
)
TABLE_KEPT = FindingKind(
    "table_kept",
    "warning",
    "An earlier version of a table is still in force",
    "Mend the table as its other findings say.",
)
TABLE_TWICE = FindingKind(
    "table_twice",
    "warning",
    "A table is there in more than one file",
    "Keep one file for the table, and delete the others.",
)
ROWS_OF_STRANGERS = FindingKind(
    "unknown_participant_in_table",
    "warning",
    "Rows of a table name a person who is not in the participants table",
    "Add the person to `participants`, mend their row there, or correct the id in these rows.",
)
ROWS_WITHOUT_MATCH = FindingKind(
    "rows_without_match",
    "warning",
    "Rows of a table name a trial or a phase that the site does not have",
    "Correct the visit, trial or phase in these rows, or send the recording. A test done "
    "twice in the file of trial 2 gives the trials 2.1 and 2.2.",
)
SCORES_AT_OTHER_VISITS = FindingKind(
    "scores_at_other_visits",
    "warning",
    "A person's scores and recordings share no visit",
    "Give a visit the same name in `scores` as in the files' names, so that the two can be "
    "compared. Where either names no visit, it is visit 1.",
)
ROWS_AMBIGUOUS = FindingKind(
    "rows_ambiguous",
    "warning",
    "Rows of a table fit more than one recording, or disagree",
    "Add a `test` or `placement` column that says which is meant, and keep each row in one "
    "folder only.",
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
    "Export the recording again. If that does not help, report this message to the "
    "maintainers of upandgo.",
)
MEASURING_TIMED_OUT = FindingKind(
    "measuring_timed_out",
    "error",
    "A file took too long to measure",
    "Export just the part that holds the test, or raise `file_timeout_s`. "
    "It is tried again on the next night.",
)
ARCHIVE_DAMAGED = FindingKind(
    "archive_damaged",
    "error",
    "The archived copy of a file is missing or damaged",
    "The next night fetches it again if the site still has it. "
    "If not, restore the archive from a backup.",
)
