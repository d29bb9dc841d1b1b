"""Look at a site's folder: its tables, its files' names, and a sample of its recordings."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from upandgo.config.patterns import RecordingPattern
from upandgo.gathering.delivered_pages import is_delivered_page
from upandgo.gathering.drafting import words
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


@dataclass(frozen=True, kw_only=True)
class GroupSurvey:
    """What was seen of the files that one pattern fits."""

    pattern: GuessedPattern
    # The test and placement that were found in each recording of the sample.
    seen: list[tuple[str, Placement] | None]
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
    tables = {
        table: written_columns(table, path, (folder / path).read_bytes())
        for path in paths
        if (table := table_named(path))
    }
    files = [path for path in paths if not table_named(path)]
    if not (recordings := [path for path in files if is_wanted_member(path)]):
        raise UsageError(f"{folder} has no file that could be a recording.")
    cells: dict[str, list[str]] = defaultdict(list)
    for known, _ in tables.values():
        for column, values in known.items():
            cells[column] += filter(None, values)
    log = tables["trial_log"][0] if "trial_log" in tables else {}
    if any(log.get("file", ())):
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
        ignore=[f"*{suffix}" for suffix in sorted(suffixes) if suffix],
        unmatched=[path for path in recordings if path not in fitted],
        written={kind: list(dict.fromkeys(cells[kind])) for kind in _CODED_COLUMNS},
        other_columns=tables["participants"][1] if "participants" in tables else [],
    )


def _patterns_of_log(paths: Sequence[str], log: Mapping[str, list[str]]) -> list[GuessedPattern]:
    """Return a pattern for each test in the log, and each kind of file that it is logged in."""
    by_name = {name: path for path in paths for name in _spellings(path)}
    logged: dict[tuple[str | None, str], list[str]] = defaultdict(list)
    for file, test in zip(log["file"], log.get("test") or [""] * len(log["file"]), strict=True):
        if path := by_name.get(file.replace("\\", "/").casefold()):
            logged[words.test_meant(test), PurePosixPath(path).suffix].append(path)
    patterns = [GuessedPattern(any_name(its), its, test) for (test, _), its in logged.items()]
    return patterns or [GuessedPattern(any_name(paths), list(paths))]


def _spellings(path: str) -> tuple[str, ...]:
    pure = PurePosixPath(path.casefold())
    return str(pure), pure.name, pure.stem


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
    return GroupSurvey(pattern=pattern, seen=seen, obstacle=obstacle, needs_rate=needs_rate)


def _reading_errors(files: RecordingFiles, sensor: Sensor) -> list[Finding]:
    trials = list(harmonize_recording(files, MeasurePlan(test="walk", sensor=sensor)))
    if any(trial.signal for trial in trials):
        return []
    return [one for trial in trials for one in trial.findings if one.severity == "error"]


def _test_in(files: RecordingFiles, sensor: Sensor) -> tuple[str, Placement] | None:
    """Return the first test that a recording can be measured as, and the placement that fits."""
    for test in _TESTS_TO_TRY:
        warnings: dict[Placement, int] = {}
        for placement in PLACEMENTS:
            plan = MeasurePlan(test=test, placement=placement, sensor=sensor)
            for trial in measure_recording(files, plan):
                if trial.status != "rejected" and (test != "timed-walk" or _is_long(trial)):
                    warnings[placement] = sum(one.severity == "warning" for one in trial.findings)
        if warnings:
            return test, min(warnings, key=warnings.__getitem__)
    return None


def _is_long(trial: TrialResult) -> bool:
    return trial.segments[-1].end_s - trial.segments[0].start_s >= MIN_TIMED_WALK_S


def commonest(seen: Sequence[tuple[str, Placement] | None]) -> tuple[str, Placement] | None:
    """Return what most recordings of a sample showed."""
    return next((found for found, _ in Counter(filter(None, seen)).most_common(1)), None)
