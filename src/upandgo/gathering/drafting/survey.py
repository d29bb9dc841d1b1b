"""Look at a site's folder: its tables, its files' names, and a sample of its recordings."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from statistics import fmean, median

from upandgo.analyses.site_checks import SWING_LIMITS_DEG
from upandgo.config.patterns import RecordingPattern
from upandgo.gathering.delivered_pages import is_delivered_page
from upandgo.gathering.drafting.log_sheet import LogSheet, find_log_sheet
from upandgo.gathering.drafting.patterns import GuessedPattern, any_name, guess_patterns
from upandgo.measure import harmonize_recording, measure_recording
from upandgo.readers.files import is_clutter, is_wanted_member, local_recording
from upandgo.readers.site_tables.as_written import written_columns
from upandgo.schemas.errors import UsageError
from upandgo.schemas.findings import Finding
from upandgo.schemas.placements import PLACEMENTS, Placement
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.results import TrialResult
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import RecordingFiles
from upandgo.schemas.table_names import table_named

SAMPLE_SIZE = 3
_CODED_COLUMNS = ("cohort", "visit", "condition", "sex")
# A test that is part of another comes after it: there is a walk with a turn in every TUG.
_TESTS_TO_TRY = ("l-test", "tug", "timed-walk", "walk-turn", "walk")
# A walk that is shorter than this is not taken for a timed one.
MIN_TIMED_WALK_S = 55.0
# Good enough to recognise a test in a file that has no clock.
_AT_USUAL_RATE = Sensor(rate_hz=100)
# A sensor that swings by more than this with each stride is more likely on a thigh than a trunk.
MIN_THIGH_SWING_DEG = (SWING_LIMITS_DEG["trunk"][1] + SWING_LIMITS_DEG["thigh"][0]) / 2


@dataclass(frozen=True, kw_only=True)
class GroupSurvey:
    """What was seen of the files that one pattern fits."""

    pattern: GuessedPattern
    # The test that was found in each recording of the sample.
    seen: list[str | None]
    # None if no recording of the sample shows it.
    placement: Placement | None
    # Why a recording of the sample could not be read, if one could not.
    obstacle: Finding | None
    # Whether it could be read once a sampling rate was assumed.
    needs_rate: bool


@dataclass(frozen=True, kw_only=True)
class SiteSurvey:
    """What was seen in one folder."""

    folder: Path
    groups: list[GroupSurvey]
    tables: set[str]
    log: LogSheet | None
    ignore: list[str]
    unmatched: list[str]
    # What the site writes for cohorts, visits, conditions and sexes, in order of appearance.
    written: dict[str, list[str]]
    other_columns: list[str]


def survey_site(folder: Path) -> SiteSurvey:
    """Look at a folder without changing it. Raises `UsageError` if it has no recording."""
    if not folder.is_dir():
        raise UsageError(f"{folder} is not a folder. Give the folder that holds a site's files.")
    listed = (file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
    paths = sorted(path for path in listed if not is_clutter(path) and not is_delivered_page(path))
    log = find_log_sheet(folder, paths)
    paths = [path for path in paths if not log or path != log.path]
    tables = {
        table: written_columns(table, path, (folder / path).read_bytes())
        for path in paths
        if (table := table_named(path))
    }
    files = [path for path in paths if not table_named(path)]
    if not (recordings := [path for path in files if is_wanted_member(path)]):
        raise UsageError(f"{folder} has no file that could be a recording.")
    cells: dict[str, list[str]] = defaultdict(list)
    for known in (*(known for known, _ in tables.values()), log.cells if log else {}):
        for column, values in known.items():
            cells[column] += filter(None, values)
    if log and any(log.cells.get("file", ())):
        patterns = _patterns_of_log(recordings, log)
    else:
        patterns = guess_patterns(recordings, set(cells["participant_id"]), set(cells["visit"]))

    groups, fitted = [], set()
    for pattern in patterns:
        parser = RecordingPattern(pattern.text, participants=cells["participant_id"])
        members: dict[str, dict[str, Path]] = defaultdict(dict)
        fitted |= set(filter(parser.match, recordings))
        for path in pattern.paths:
            if match := parser.match(path):
                members[match.recording_path][match.member] = folder / path
                cells["visit"] += filter(None, [match.visit])
                cells["condition"] += filter(None, [match.condition])
        groups.append(_sample(pattern, members))
    suffixes = {PurePosixPath(path).suffix.lower() for path in set(files) - set(recordings)}
    suffixes -= {PurePosixPath(path).suffix.lower() for path in recordings}
    return SiteSurvey(
        folder=folder,
        groups=groups,
        tables=set(tables),
        log=log,
        ignore=[f"*{suffix}" for suffix in sorted(suffixes) if suffix],
        unmatched=[path for path in recordings if path not in fitted],
        written={kind: list(dict.fromkeys(cells[kind])) for kind in _CODED_COLUMNS},
        other_columns=tables["participants"][1] if "participants" in tables else [],
    )


def _patterns_of_log(paths: Sequence[str], log: LogSheet) -> list[GuessedPattern]:
    """Return a pattern for each test in the log, and each kind of file that it is logged in."""
    logged: dict[tuple[str | None, str], list[str]] = defaultdict(list)
    for path, test in log.rows_with_file(paths):
        logged[test, PurePosixPath(path).suffix].append(path)
    patterns = [GuessedPattern(any_name(its), its, test) for (test, _), its in logged.items()]
    return patterns or [GuessedPattern(any_name(paths), list(paths))]


def _sample(pattern: GuessedPattern, members: Mapping[str, dict[str, Path]]) -> GroupSurvey:
    names = list(members)
    seen, obstacle, needs_rate = [], None, False
    for name in names[:: max(len(names) // SAMPLE_SIZE, 1)][:SAMPLE_SIZE]:
        first, *others = members[name].values()
        files = RecordingFiles(name, members[name]) if others else local_recording(first)
        findings = _reading_errors(files, Sensor())
        obstacle = obstacle or next(iter(findings), None)
        if not findings:
            seen.append(_test_in(files, Sensor()))
        elif not _reading_errors(files, _AT_USUAL_RATE):
            seen.append(_test_in(files, _AT_USUAL_RATE))
            needs_rate = True
    return GroupSurvey(
        pattern=pattern,
        seen=[test for test, _ in seen],
        placement=_placement_of([swing_deg for _, swing_deg in seen if swing_deg is not None]),
        obstacle=obstacle,
        needs_rate=needs_rate,
    )


def _placement_of(swings_deg: Sequence[float]) -> Placement | None:
    if not swings_deg:
        return None
    segment = "thigh" if median(swings_deg) > MIN_THIGH_SWING_DEG else "trunk"
    return next(name for name, profile in PLACEMENTS.items() if profile.segment == segment)


def _reading_errors(files: RecordingFiles, sensor: Sensor) -> list[Finding]:
    trials = list(harmonize_recording(files, MeasurePlan(test="walk", sensor=sensor)))
    if any(trial.signal for trial in trials):
        return []
    return [one for trial in trials for one in trial.findings if one.severity == "error"]


def _test_in(files: RecordingFiles, sensor: Sensor) -> tuple[str | None, float | None]:
    """Return the first test that a recording can be measured as, and the sensor's swing in it."""
    for test in _TESTS_TO_TRY:
        trials = [
            trial
            for placement in PLACEMENTS
            for trial in measure_recording(
                files, MeasurePlan(test=test, placement=placement, sensor=sensor)
            )
            if trial.status != "rejected" and (test != "timed-walk" or _is_long(trial))
        ]
        if trials:
            swings_deg = [t.evidence["swing_deg"] for t in trials if "swing_deg" in t.evidence]
            return test, fmean(swings_deg) if swings_deg else None
    return None, None


def _is_long(trial: TrialResult) -> bool:
    return trial.segments[-1].end_s - trial.segments[0].start_s >= MIN_TIMED_WALK_S


def commonest(seen: Sequence[str | None]) -> str | None:
    """Return the test that most recordings of a sample showed."""
    return next((found for found, _ in Counter(filter(None, seen)).most_common(1)), None)
