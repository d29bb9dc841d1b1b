"""What to say of a file that is neither a recording nor a table."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from upandgo.config.patterns import RecordingPattern
from upandgo.core.spelling import closest, name_key
from upandgo.gathering.matching import Matcher
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.gathering import NOT_IN_TRIAL_LOG, UNMATCHED_FILE
from upandgo.schemas.study import RecordingGroup
from upandgo.schemas.table_names import TABLE_NAMES, TABLE_SUFFIXES


class UnmatchedFiles:
    """Tells a misnamed table and a misplaced recording from a file with a wrong name."""

    def __init__(self, groups: Sequence[RecordingGroup]) -> None:
        self._patterns = dict.fromkeys(group.recordings for group in groups)
        self._at_any_depth = [RecordingPattern(_at_any_depth(text)) for text in self._patterns]

    def finding(self, source_path: str, matcher: Matcher) -> Finding:
        if table := _table_meant(source_path):
            names = [f"`{table}.{suffix}`" for suffix in TABLE_SUFFIXES]
            return UNMATCHED_FILE.found(
                f"It may be the {table} table, but it is not read under this name.",
                suggestion=f"If it is that table, save it as {' or '.join(names)}, at the top of "
                "the site's folder. If not, move it out of the folder.",
            )
        if matcher.is_logged(source_path):
            return UNMATCHED_FILE.found(
                "The trial log names this file, but it is not clear which of the site's tests "
                "and devices it belongs to. It is not read.",
                suggestion="Write one of the site's tests in the file's row of the trial log.",
            )
        if matcher.needs_log(source_path):
            return NOT_IN_TRIAL_LOG.found("No row says whose recording this is, so it is not read.")
        patterns = " or ".join(self._patterns)
        if any(pattern.match(source_path) for pattern in self._at_any_depth):
            return UNMATCHED_FILE.found(
                f"It is in a subfolder that does not fit {patterns}, so it is not read.",
                suggestion="Move it up out of that folder. To read files at any depth, the data "
                "manager can start `recordings` with `**/`.",
            )
        return UNMATCHED_FILE.found(f"The name does not fit {patterns}, so it is not read.")


def _at_any_depth(pattern: str) -> str:
    return "**/" + pattern.strip().removeprefix("./").removeprefix("**/")


def _table_meant(source_path: str) -> str | None:
    stem = PurePosixPath(source_path).stem
    if name_key(stem) == "log" or "logsheet" in name_key(stem):
        return "trial_log"
    named = (table for table in TABLE_NAMES if name_key(table) in name_key(stem))
    # `participant_07` is more likely a recording than a slip for `participants`.
    return next(named, None) or (closest(stem, TABLE_NAMES) if stem.isalpha() else None)
