"""Rewrites a finding for a coordinator, who knows no codes and has no terminal.

Findings are also printed by the commands and stored in the warehouse, where the exact name of a
phase, a feature, a setting or a flag is what the reader needs. So they are reworded only here.
"""

import re
from functools import lru_cache

from upandgo.reports import wording
from upandgo.reports.plain_names import (
    PHASE_CODE,
    capitalized,
    feature_phase_words,
    feature_words,
    phase_words,
)
from upandgo.schemas.columns import Row
from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.findings.gathering import EXCLUDED
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.study import RecordingGroup, Statistics, Study


def _whole(pattern: str) -> str:
    """Match a code that stands by itself, and is no part of a file's name or of a quoted cell."""
    return rf"`?(?<![\w/\\'\"{{.-])(?:{pattern})(?![\w/\\'\"}}-]|\.\w)`?"


# These settings are also the names of a site's tables or columns, or are ordinary words.
_ALSO_IN_TABLES = {"test", "placement", "condition", "visits", "name", "columns", "format"}
_SETTINGS = {
    name for model in (Study, RecordingGroup, Statistics, Sensor) for name in model.model_fields
} - _ALSO_IN_TABLES
_SETTING_WORDS = {
    "acc_range_g": "accelerometer range",
    "acc_unit": "acceleration unit",
    "duration_s": "set time",
    "file_timeout_s": "time limit",
    "gyro_range_dps": "gyroscope range",
    "gyro_unit": "gyroscope unit",
    "path_m": "path length",
    "rate_hz": "sampling rate",
    "recordings": "file name pattern",
    "reports_to": "page delivery",
    "select": "sensor choice",
}
_SETTING = re.compile(
    r"(?:[Tt]he (?:setting )?)?(?:"
    rf"`((?:(?:sensor|statistics|aliases|connection)\.\w+|{'|'.join(_SETTINGS)}))(?::[^`]*)?`|"
    + _whole(rf"(sensor\.\w+_\w+|{'|'.join(name for name in _SETTINGS if '_' in name)})")
    + ")"
)
_A_FLAG = r"`?--[a-z][\w-]*`?"
# A flag that is offered beside a setting or a column, as the way to do the same in a terminal.
_OTHER_WAY = re.compile(
    rf" \((?:or )?{_A_FLAG}\)|,? or (?:with |give |use |pass )?{_A_FLAG}"
    r"(?: (?:to|with|in|for|of) `?(?:upandgo )?analyze`?)?"
)
_FLAG = re.compile(rf"(?<![\w-]){_A_FLAG}")
_A_FEATURE = _whole("|".join(FEATURES))
_FEATURE_LIST = re.compile(
    rf"{_A_FEATURE}(?:(?:, | and | or ){_A_FEATURE})*(?: and (?P<more>\d+) more)?"
)
_PHASE = re.compile(rf"(?:(?<!\w)[Tt]he (?:phase )?)?{_whole(f'(?P<code>{PHASE_CODE})')}")
_LABELS = {name: p.label for name, p in PROTOCOLS.items() if name != "walk"} | {
    name: profile.label for name, profile in PLACEMENTS.items() if "-" in name
}
_LABELLED = re.compile(_whole(f"(?P<code>{'|'.join(_LABELS)})") + r"(?P<aside> \([^()]*\))?")
_REVIEW_PHRASES = {
    "in the corrections table": "in the review below",
    "in the `corrections` table": "in the review below",
    "exclude it in `corrections`": "exclude it in the review below",
}
_SETTING_PHRASES = {
    "`test` in the settings": "the test in the settings",
    "`placement` in the settings": "the placement in the settings",
    "`study.yaml`": "the study's settings",
    "study.yaml": "the study's settings",
}
_MOST_FEATURES_NAMED = 4
# Their remedies name no setting, but a coordinator cannot carry them out.
_FOR_DATA_MANAGER = {
    *("site_unreachable", "file_unavailable", "archive_damaged", "rate_conflict"),
    *("measuring_crashed", "measuring_interrupted", "losses_held_back", "site_held_back"),
}
_CLAUSE_END = re.compile(r"\.\s|;|,? or |, and ")
_MANAGERS_TOOLS = re.compile(
    r"data manager|maintainers|study\.yaml|`upandgo |\b(?:in the|study's|site's) settings"
)


def plain_finding(finding: Row) -> Row:
    """Return a finding with its title, message and remedy in a coordinator's words.

    What the site wrote itself stays as it is: the reason for an exclusion, and the phases and
    features in a finding about one of its tables, where they are the text of a cell.
    """
    code = finding["code"]
    is_about_cells = code.startswith(("table_", "rows_")) and not finding.get("recording_id")
    texts = ("title", "suggestion") if code == EXCLUDED.code else ("title", "message", "suggestion")
    return finding | {name: plain(finding[name], keep_codes=is_about_cells) for name in texts}


@lru_cache(maxsize=4096)
def plain(text: str, *, keep_codes: bool = False, keep_settings: bool = False) -> str:
    """Replace the flags, settings and codes in a text by words."""
    text = _FLAG.sub(_flag_words, _OTHER_WAY.sub("", text))
    for phrase, words in (_REVIEW_PHRASES | ({} if keep_settings else _SETTING_PHRASES)).items():
        text = text.replace(phrase, words)
    if not keep_settings:
        text = _SETTING.sub(lambda m: _in_place(m, _setting_words(m[1] or m[2])), text)
    if keep_codes:
        return text
    text = _FEATURE_LIST.sub(lambda match: _in_place(match, _feature_list(match)), text)
    text = _PHASE.sub(lambda match: _in_place(match, phase_words(match["code"])), text)
    return _LABELLED.sub(_label, text)


def names_a_setting(text: str) -> bool:
    """Say whether a text names one of the study's settings, or a command."""
    return bool(_SETTING.search(text) or re.search(r"`upandgo |` in the settings", text))


def is_for_data_manager(finding: Row) -> bool:
    """Say whether only the data manager can act on a finding, going by how its remedy starts."""
    kind = CATALOGUE.get(finding["code"])
    remedy = kind.suggestion if kind else finding["suggestion"]
    first_clause = _CLAUSE_END.split(remedy, maxsplit=1)[0]
    is_about_site = not (finding["source_path"] or finding["recording_id"])
    return (
        finding["code"] in _FOR_DATA_MANAGER
        or names_a_setting(remedy if is_about_site else first_clause)
        or bool(_MANAGERS_TOOLS.search(first_clause))
    )


def _in_place(match: re.Match[str], words: str) -> str:
    starts_sentence = match.start() == 0 or match.string.endswith(". ", 0, match.start())
    return capitalized(words) if starts_sentence else words


def _setting_words(setting: str) -> str:
    name = setting.rpartition(".")[2]
    if setting.startswith("aliases."):
        return f"the “other names for a {name}” setting"
    return f"the “{_SETTING_WORDS.get(name, name.replace('_', ' '))}” setting"


def _flag_words(flag: re.Match[str]) -> str:
    name = flag[0].strip("`-").replace("-", "_")
    return f"the “{_SETTING_WORDS.get(name, name.replace('_', ' '))}” option"


def _feature_list(match: re.Match[str]) -> str:
    features = [word for word in re.findall(r"\w+", match[0]) if word in FEATURES]
    more = int(match["more"] or 0)
    if len(features) <= _MOST_FEATURES_NAMED and not more:
        names = wording.listing(map(feature_words, features))
        return " or ".join(names.rsplit(" and ", 1)) if " or " in match[0] else names
    phases = set(map(feature_phase_words, features))
    # The features that are only counted may belong to other phases.
    if len(phases) == 1 and not more:
        return f"{len(features)} measures of {phases.pop()}"
    return f"{len(features) + more} measures, such as {feature_words(features[0])}"


def _label(match: re.Match[str]) -> str:
    label, aside = _LABELS[match["code"]], match["aside"] or ""
    return label + ("" if aside == f" ({label})" else aside)
