"""Write a study.yaml from the surveys of its sites, with every guess marked."""

import json
import os
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from upandgo.config.template import GUESS_MARK, create_file, refuse_existing_study
from upandgo.gathering.deliveries import UNNAMED
from upandgo.gathering.drafting import words
from upandgo.gathering.drafting.survey import GroupSurvey, SiteSurvey, commonest, survey_site
from upandgo.gathering.visit_order import order_by_name
from upandgo.schemas.errors import UsageError
from upandgo.schemas.ids import id_key
from upandgo.schemas.study import STANDARD_CONDITION

USUAL_PATHS_M = {"l-test": [7, 3], "tug": [3], "timed-walk": [30]}
USUAL_WALK_M = [10]
_PLAIN_SEXES = {"f", "m", "other", "female", "male"}
_HEADING = f"""\
# A draft that upandgo made from the sites' files. Paths are relative to this file.
# Each {GUESS_MARK} comment marks a guess. Check the setting, correct it, and delete the comment.
# Then `upandgo check .` tests the settings and the files.
"""


@dataclass(frozen=True)
class WrittenDraft:
    """A drafted study.yaml, and what must change in each site's folder before a run."""

    path: Path
    tasks: dict[Path, list[str]]


def write_draft(folder: Path, site_folders: Sequence[Path]) -> WrittenDraft:
    """Draft the study of some sites' folders. Raises `UsageError`."""
    settings = refuse_existing_study(folder)
    for site_folder in site_folders:
        if folder.resolve().is_relative_to(site_folder.resolve()):
            raise UsageError(
                f"{folder} is inside the site's folder {site_folder}, and a run would write its "
                "output there. Choose a folder outside it for the study."
            )
    try:
        surveys = [survey_site(site_folder) for site_folder in site_folders]
    except OSError as error:
        raise UsageError(f"{error.filename} cannot be read: {error.strerror}.") from None
    create_file(settings, "\n".join(_lines(folder.resolve(), surveys)) + "\n")
    return WrittenDraft(settings, {one.folder: list(_folder_tasks(one)) for one in surveys})


def _folder_tasks(survey: SiteSurvey) -> Iterator[str]:
    """Say what a site's folder lacks that no setting can give."""
    if "participants" not in survey.tables:
        yield "Add a table named participants, with the columns participant_id and cohort."
    if not (log := survey.log):
        if any("{participant}" not in group.pattern.text for group in survey.groups):
            yield (
                "The file names do not say who was recorded. Add a table named trial_log, with "
                "the columns file and participant_id."
            )
        return
    if log.path != log.needed_path:
        yield (
            f"{_text(log.path)} seems to be the trial log, but a run does not read it under this "
            f"name. Save it as {log.needed_path}, at the top of the site's folder."
        )
    if not log.cells:
        yield "The trial log cannot be read. It needs the columns file and participant_id."
    absent = [name for name in ("visit", "condition") if name not in log.cells]
    if absent and log.other_columns:
        yield (
            f"These columns of the trial log are not read: "
            f"{', '.join(map(_text, log.other_columns))}. If one of them gives the "
            f"{' or the '.join(absent)}, rename it to {' or '.join(absent)}, and make a new draft. "
            f"Otherwise different {' or '.join(f'{name}s' for name in absent)} are pooled."
        )


def _lines(folder: Path, surveys: Sequence[SiteSurvey]) -> Iterator[str]:
    def written(kind: str) -> list[str]:
        texts = [text for survey in surveys for text in survey.written[kind]]
        return list(dict.fromkeys(_first_spellings(texts, id_key).values()))

    cohorts = _first_spellings(written("cohort"), lambda c: "" if words.is_healthy(c) else c)
    # The fuller of two names, such as `Visit 1` and `V1`, is kept.
    visits = _first_spellings(sorted(written("visit"), key=len, reverse=True), words.visit_key)
    conditions = {text: words.condition_meant(text) or text for text in written("condition")}
    yield _HEADING
    yield f"name: {_text(folder.name)}{_guess('the name of this folder')}"
    yield from _cohort_lines(list(dict.fromkeys(cohorts.values())))
    ordered = order_by_name(set(visits.values()), None)
    if len(ordered) > 1:
        note = "the order of the visits. If two names mean the same visit, keep one of them"
        yield f"visits: {_list(ordered)}{_guess(note)}"
    yield from _condition_lines(surveys, set(conditions.values()))
    yield from _alias_lines(surveys, {"cohort": cohorts, "visit": visits, "condition": conditions})
    if columns := list(dict.fromkeys(name for one in surveys for name in one.other_columns)):
        yield "\n# The participants tables have more columns. To keep one, remove the # before it"
        yield "# and before `variables`. Its type is number or category."
        yield "# variables:"
        yield from (f"#   {_text(c)}: {{name: {_text(c)}, type: category}}" for c in columns)
    yield "\nsites:"
    names: set[str] = set()
    for survey in surveys:
        yield from _site_lines(_site_name(survey.folder, names), survey, folder)


def _first_spellings(texts: Iterable[str], key: Callable[[str], str]) -> dict[str, str]:
    """Map each text to the first text that has the same key."""
    firsts: dict[str, str] = {}
    return {text: firsts.setdefault(key(text), text) for text in texts}


def _cohort_lines(cohorts: Sequence[str]) -> Iterator[str]:
    source = "the codes in the participants tables" if cohorts else "no table names a cohort"
    cohorts = cohorts or ["HA"]
    reference = next(filter(words.is_healthy, cohorts), cohorts[0])
    yield f"reference_cohort: {_text(reference)}{_guess('the cohort to compare others with')}"
    yield f"cohorts:{_guess(f'{source}. Give each cohort its full name')}"
    yield from (f"  {_text(code)}: {{name: {_text(code)}}}" for code in cohorts)


def _condition_lines(surveys: Sequence[SiteSurvey], conditions: set[str]) -> Iterator[str]:
    if not conditions:
        return
    # Files that name no condition must not be counted under another site's special one.
    if not all(survey.written["condition"] for survey in surveys) or any(
        "{condition}" not in group.pattern.text and not survey.log
        for survey in surveys
        for group in survey.groups
    ):
        conditions = conditions | {STANDARD_CONDITION}
    usual = [name for name in words.CONDITIONS if name in conditions]
    note = "a file that names no condition gets the first one"
    yield f"conditions: {_list([*usual, *sorted(conditions - set(usual))])}{_guess(note)}"


def _alias_lines(surveys: Sequence[SiteSurvey], names: dict[str, dict[str, str]]) -> Iterator[str]:
    yield "\n# An alias has the form `what a site writes: the study's name`, as in `V1: baseline`."
    yield "aliases:"
    for kind, meanings in names.items():
        differences = list(_differing_names(surveys, kind, meanings))
        yield from differences
        pairs = {text: name for text, name in meanings.items() if id_key(text) != id_key(name)}
        listed = ", ".join(f"{_text(text)}: {_text(name)}" for text, name in pairs.items())
        if pairs or differences:
            note = "each pair seems to mean the same" if pairs else "compare the names above"
            yield f"  {kind}: {{{listed}}}{_guess(note)}"
    sexes = dict.fromkeys(sex for survey in surveys for sex in survey.written["sex"])
    if odd_sexes := [sex for sex in sexes if sex.casefold() not in _PLAIN_SEXES]:
        listed = ", ".join(f"{_text(sex)}: F or M" for sex in odd_sexes)
        yield f"  # sex: {{{listed}}}{_guess('say what each of these codes means')}"


def _differing_names(
    surveys: Sequence[SiteSurvey], kind: str, meanings: dict[str, str]
) -> Iterator[str]:
    """List what each site writes, unless the sites agree or the names' meanings are known."""
    name_of = {id_key(text): name for text, name in meanings.items()}
    written = {one.folder: one.written[kind] for one in surveys}
    if kind == "visit":
        written = {folder: texts or [UNNAMED] for folder, texts in written.items()}
    used = {frozenset(name_of.get(id_key(t), t) for t in its) for its in written.values() if its}
    if len(used) < 2 or (kind == "condition" and set(meanings.values()) <= set(words.CONDITIONS)):
        return
    yield f"  # The sites write different {kind}s. If two names mean the same, add an alias below."
    for one in surveys:
        listed = ", ".join(map(_text, one.written[kind])) or "none"
        if kind == "visit" and not one.written[kind]:
            listed += f", so its visit is called {UNNAMED}"
        yield f"  #   {_text(one.folder.resolve().name)}: {listed}"


def _site_name(folder: Path, taken: set[str]) -> str:
    stem = re.sub(r"[\W_]+", "-", folder.resolve().name)[:50].strip("-") or "site"
    name = stem if id_key(stem) not in taken else f"{stem}-{len(taken) + 1}"
    taken.add(id_key(name))
    return name


def _site_lines(name: str, survey: SiteSurvey, study_folder: Path) -> Iterator[str]:
    yield f"  {_text(name)}:{_guess('the name of its folder')}"
    for task in _folder_tasks(survey):
        yield from _comment(f"To do: {task}", indent=4)
    if survey.unmatched:
        count, example = len(survey.unmatched), _text(survey.unmatched[0])
        yield f"    # Files that fit no pattern: {count}, such as {example}."
        yield "    # They are not read. If they are not recordings, list them under `ignore`."
    try:
        source = Path(os.path.relpath(survey.folder.resolve(), study_folder))
    except ValueError:
        # On Windows, no relative path leads to another drive.
        source = survey.folder.resolve()
    for group in survey.groups:
        yield f"    - source: {_text(source.as_posix())}"
        yield from (f"      {line}" for line in _group_lines(group, survey))


def _group_lines(group: GroupSurvey, survey: SiteSurvey) -> Iterator[str]:
    pattern = group.pattern
    fits = f"made from {len(set(pattern.paths))} of the files, such as {_text(pattern.paths[0])}"
    yield f"recordings: {_text(pattern.text)}{_guess(fits)}"
    if "{participant}" not in pattern.text and survey.log:
        yield f"# The trial log, {_text(survey.log.needed_path)}, says who is in each file."
    if "{date}" in pattern.text and "visits" not in survey.tables and not survey.log:
        yield "# If people come more than once, add a visits table with the date of each visit."
    found = commonest(group.seen)
    test = found or "tug"
    if found and pattern.test in (None, test):
        basis = f"seen in {group.seen.count(found)} of {len(group.seen)} sampled recordings"
    elif pattern.test:
        basis = "the site uses this name" + (f", but a sample looks like {test}" if found else "")
        test = pattern.test
    else:
        basis = "no test was recognised in a sample"
    yield f"test: {test}{_guess(basis)}"
    path_m = USUAL_PATHS_M.get(test, USUAL_WALK_M)
    yield f"path_m: {path_m}{_guess('a usual length, not measured. Speeds depend on it, so ask')}"
    if test == "timed-walk":
        yield f"# duration_s: 120{_guess('how long people were asked to walk')}"
    basis = "judged from how the sensor moves" if group.placement else "the usual place"
    yield f"placement: {group.placement or 'lower-back'}{_guess(f'{basis}. Ask the site')}"
    if survey.ignore:
        yield f"ignore: {_list(survey.ignore)}{_guess('these files are not recordings')}"
    if group.needs_rate:
        note = "the sampling rate is not clear. Ask the site, fill it in, and remove the first #"
        yield f"# sensor: {{rate_hz: NUMBER}}{_guess(note)}"
    elif obstacle := group.obstacle:
        said = f"A sampled file could not be read. {obstacle.message} {obstacle.suggestion}"
        yield f"# {' '.join(said.split())}"


def _comment(text: str, *, indent: int) -> list[str]:
    start = " " * indent + "# "
    return textwrap.wrap(
        text, 100, initial_indent=start, subsequent_indent=start, break_on_hyphens=False
    )


def _guess(reason: str) -> str:
    return f"  # {GUESS_MARK}: {reason}."


def _text(text: str) -> str:
    """Write a text so that YAML reads it back unchanged."""
    is_plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", text)
    is_keyword = text.lower() in ("null", "true", "false", "on", "off", "yes", "no")
    return text if is_plain and not is_keyword else json.dumps(text, ensure_ascii=False)


def _list(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(_text, texts))}]"
