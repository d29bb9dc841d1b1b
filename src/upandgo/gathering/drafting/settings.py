"""Write a study.yaml from the surveys of its sites, with every guess marked."""

import json
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from upandgo.config.template import GUESS_MARK, create_file, refuse_existing_study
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


def write_draft(folder: Path, site_folders: Sequence[Path]) -> Path:
    """Draft the study of some sites' folders, and return its file. Raises `UsageError`."""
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
    return create_file(settings, "\n".join(_lines(folder.resolve(), surveys)) + "\n")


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
        note = "the order. If two of these are one visit, keep one and make the other an alias"
        yield f"visits: {_list(ordered)}{_guess(note)}"
    yield from _condition_lines(surveys, set(conditions.values()))
    yield from _alias_lines(surveys, {"cohort": cohorts, "visit": visits, "condition": conditions})
    if columns := list(dict.fromkeys(name for one in surveys for name in one.other_columns)):
        yield "\n# The participants tables have further columns. To keep one, name it here."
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
    yield f"reference_cohort: {_text(reference)}{_guess('the others are compared with this one')}"
    yield f"cohorts:{_guess(f'{source}. Give each its full name, and its `scales`')}"
    yield from (f"  {_text(code)}: {{name: {_text(code)}}}" for code in cohorts)


def _condition_lines(surveys: Sequence[SiteSurvey], conditions: set[str]) -> Iterator[str]:
    if not conditions:
        return
    # Files that name no condition must not be counted under another site's special one.
    if not all(survey.written["condition"] for survey in surveys) or any(
        "{condition}" not in group.pattern.text and "trial_log" not in survey.tables
        for survey in surveys
        for group in survey.groups
    ):
        conditions = conditions | {STANDARD_CONDITION}
    usual = [name for name in words.CONDITIONS if name in conditions]
    note = "the first is the condition of files that name none"
    yield f"conditions: {_list([*usual, *sorted(conditions - set(usual))])}{_guess(note)}"


def _alias_lines(surveys: Sequence[SiteSurvey], names: dict[str, dict[str, str]]) -> Iterator[str]:
    yield "\n# What a site writes, and the study's name for it."
    yield "aliases:"
    for kind, meanings in names.items():
        pairs = {text: name for text, name in meanings.items() if id_key(text) != id_key(name)}
        if pairs:
            listed = ", ".join(f"{_text(text)}: {_text(name)}" for text, name in pairs.items())
            yield f"  {kind}: {{{listed}}}{_guess('these seem to mean the same')}"
        users = Counter(
            name for one in surveys for name in {meanings.get(text) for text in one.written[kind]}
        )
        if lone := [name for name in dict.fromkeys(meanings.values()) if users[name] == 1]:
            listed = ", ".join(f"{_text(name)}: NAME" for name in lone)
            yield f"  # No other site writes these. Add any that is another name for a {kind}."
            yield f"  # {kind}: {{{listed}}}"
    sexes = dict.fromkeys(sex for survey in surveys for sex in survey.written["sex"])
    if odd_sexes := [sex for sex in sexes if sex.casefold() not in _PLAIN_SEXES]:
        listed = ", ".join(f"{_text(sex)}: F or M" for sex in odd_sexes)
        yield f"  # sex: {{{listed}}}{_guess('say what each of these codes means')}"


def _site_name(folder: Path, taken: set[str]) -> str:
    stem = re.sub(r"[\W_]+", "-", folder.resolve().name)[:50].strip("-") or "site"
    name = stem if id_key(stem) not in taken else f"{stem}-{len(taken) + 1}"
    taken.add(id_key(name))
    return name


def _site_lines(name: str, survey: SiteSurvey, study_folder: Path) -> Iterator[str]:
    yield f"  {_text(name)}:{_guess('the name of its folder')}"
    if "participants" not in survey.tables:
        yield "    # This folder needs a participants table, with participant_id and cohort."
    if survey.unmatched:
        count, example = len(survey.unmatched), _text(survey.unmatched[0])
        yield f"    # Files that fit no pattern: {count}, such as {example}."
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
    if "{participant}" not in pattern.text and "trial_log" in survey.tables:
        yield "# The site's trial log says whose each file is."
    elif "{participant}" not in pattern.text:
        yield "# These names hold no listed id. Add a trial_log that says whose each file is."
    if "{date}" in pattern.text and not {"visits", "trial_log"} & survey.tables:
        yield "# If people come more than once, add a visits table with the date of each visit."
    found = commonest(group.seen)
    test, placement = found or ("tug", "lower-back")
    if found and pattern.test in (None, test):
        basis = f"seen in {group.seen.count(found)} of {len(group.seen)} sampled recordings"
    elif pattern.test:
        basis = "the site calls it so" + (f", but a sample looks like {test}" if found else "")
        test = pattern.test
    else:
        basis = "no test was recognised in a sample"
    yield f"test: {test}{_guess(basis)}"
    path_m = USUAL_PATHS_M.get(test, USUAL_WALK_M)
    yield f"path_m: {path_m}{_guess('only a usual length. Ask the site, as speeds depend on it')}"
    if test == "timed-walk":
        yield f"# duration_s: 120{_guess('the time that was set')}"
    yield f"placement: {placement}{_guess('ask the site where the sensor was worn')}"
    if survey.ignore:
        yield f"ignore: {_list(survey.ignore)}{_guess('these seem to be no recordings')}"
    if group.needs_rate:
        note = "the files do not show their sampling rate. Ask the site, and fill in this line"
        yield f"# sensor: {{rate_hz: 100}}{_guess(note)}"
    elif obstacle := group.obstacle:
        said = f"A sampled file could not be read. {obstacle.message} {obstacle.suggestion}"
        yield f"# {' '.join(said.split())}"


def _guess(reason: str) -> str:
    return f"  # {GUESS_MARK}: {reason}."


def _text(text: str) -> str:
    """Write a text so that YAML reads it back unchanged."""
    is_plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", text)
    is_keyword = text.lower() in ("null", "true", "false", "on", "off", "yes", "no")
    return text if is_plain and not is_keyword else json.dumps(text, ensure_ascii=False)


def _list(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(_text, texts))}]"
