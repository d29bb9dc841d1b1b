"""Tell from a sensor's label where on the body it was worn."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from upandgo.core.spelling import words
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.reading import CHOICE_MADE, SENSOR_ELSEWHERE
from upandgo.schemas.placements import LOWER_BACK, PLACEMENTS
from upandgo.schemas.sensor import Sensor

_SIDE = r"(left|right|[lr])"
# These words mean a sensor's place wherever they stand, even in a file's name.
_SURE_SITES = (
    r"stern(um|al)|chest|thorax|forehead|wrist|forearm|thigh|shank|(upper|lower) ?(leg|arm)"
    rf"|upper ?back|pocket|lumbar|low(er)? ?back|sacrum|{_SIDE} ?(foot|ankle)|(foot|ankle) {_SIDE}"
)
# In a file's name these may mean a diagnosis or an arm of the study.
_OTHER_SITES = (
    r"head|neck|cervical|thoracic|c 7|shoulder|scapula|arm|elbow|hand|finger|leg|knee|shin|calf"
    r"|ankle|foot|feet|heel|toe|shoe|tibia(lis)?|femur|femoris|gastroc\w*|soleus|quad(ricep)?s?"
    r"|vastus|hamstrings?|[bt]r?iceps|deltoid|pelvis|sacral"
    r"|brust(bein)?|kopf|handgelenk|(ober|unter)schenkel|fuss|poitrine|poignet|cuisse|cheville"
    r"|pied|estern[oó]n?|pecho|muñeca|muslo|tobillo|polso|coscia|caviglia|piede|borst|pols|voet"
)
_IN_FILE_NAME = re.compile(rf"\b{_SIDE}?({_SURE_SITES})\b")
_IN_LABEL = re.compile(rf"\b{_SIDE}?({_SURE_SITES}|{_OTHER_SITES})\b")
_STATED_SITE = re.compile(
    r"((sensor|device|body|imu) )?(sensor|tag|location|placement|position|part|label) (?P<label>.+)"
)
_MAX_LINE_CHARACTERS = 500


class WornSensor(Sensor):
    """The sensor's settings as a reader gets them. With no placement, any known one will do."""

    placement: str | None = None

    def without_select(self) -> "WornSensor":
        """Return the settings for a choice that `select` is not about."""
        return self.model_copy(update={"select": None})


def labels_at(placement: str | None, labels: Sequence[str]) -> list[str]:
    """Return the labels that best name a placement, by default the lower back."""
    placement = placement or LOWER_BACK.name
    texts = {label: " ".join(words(label)) for label in labels}
    # Words that all labels share, such as a study's name, tell no sensor from another.
    shared = set.intersection(*(set(words(one)) for one in labels)) if len(labels) > 1 else set()

    def is_own(text: str, pattern: str) -> bool:
        if not (found := re.search(pattern, text)):
            return False
        # `L 3` beside `R 3` is the left side, and not a vertebra.
        if (
            found[0].startswith("l ")
            and text.replace(found[0], f"r{found[0][1:]}") in texts.values()
        ):
            return False
        rest = " ".join(word for word in _without(text, [placement]).split() if word not in shared)
        return not _IN_LABEL.search(rest)

    for pattern in PLACEMENTS[placement].sensor_labels:
        if found := [label for label, text in texts.items() if is_own(text, pattern)]:
            return found
    return []


def check_label(label: str, sensor: WornSensor) -> list[Finding]:
    """Report a sensor whose label names another part of the body than the placement."""
    return _check(f"The sensor is labelled '{label}'", label, _IN_LABEL, sensor)


def check_file_name(path: str, sensor: WornSensor) -> list[Finding]:
    """Report a file whose name says that its sensor was on another part of the body."""
    name = PurePosixPath(path).name
    text = " ".join(words(name))
    # A file that also names the placement may hold several sensors.
    if any(re.search(PLACEMENTS[one].sensor_labels[0], text) for one in _allowed(sensor)):
        return []
    return _check(f"The file is named '{name}'", name, _IN_FILE_NAME, sensor)


def check_preamble(preamble: str, sensor: WornSensor) -> list[Finding]:
    """Report a line above a table, such as `Location: chest`, that names another body site."""
    for line in preamble.split("\n"):
        text = " ".join(dict.fromkeys(words(line[:_MAX_LINE_CHARACTERS])))
        if label := _STATED_SITE.fullmatch(text):
            text = label["label"]
        if (label or _IN_LABEL.fullmatch(text)) and (findings := check_label(text, sensor)):
            return findings
    return []


def is_site_reported(findings: Sequence[Finding]) -> bool:
    """Tell whether a sensor was already chosen or doubted by its label."""
    return any(finding.code in (CHOICE_MADE.code, SENSOR_ELSEWHERE.code) for finding in findings)


def _check(seen: str, label: str, sites: re.Pattern[str], sensor: WornSensor) -> list[Finding]:
    site = sites.search(_without(" ".join(words(label)), _allowed(sensor)))
    if not site:
        return []
    wanted = " or the ".join(PLACEMENTS[placement].label for placement in _allowed(sensor))
    message = f"{seen}, but upandgo expects a sensor at the {wanted}."
    if sites.search(" ".join(words(sensor.select or ""))):
        return [CHOICE_MADE.found(f"{message} It was used because the settings name it.")]
    return [SENSOR_ELSEWHERE.found(message)]


def _allowed(sensor: WornSensor) -> list[str]:
    return [sensor.placement] if sensor.placement else list(PLACEMENTS)


def _without(text: str, placements: Sequence[str]) -> str:
    """Remove the words that name these placements."""
    for placement in placements:
        for pattern in PLACEMENTS[placement].sensor_labels:
            text = re.sub(pattern, " ", text)
    return " ".join(text.split())
