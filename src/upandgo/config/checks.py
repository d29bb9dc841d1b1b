"""Checks of settings against each other, and against the methods, formats and features known.

They read the file's values and not a `Study`, so that they run although other settings are wrong.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from upandgo.config.patterns import RecordingPattern
from upandgo.config.yaml_document import Mistake, Place
from upandgo.core.spelling import name_key, unknown
from upandgo.schemas.connection import is_url
from upandgo.schemas.errors import UsageError
from upandgo.schemas.ids import id_key
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.scales import BUILT_IN_SCALES
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.segmentation.methods import METHODS

# A section of study.yaml as it was written, before pydantic has checked it.
RawSettings = dict[str, Any]

_CHANNELS = ("time", *(f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"))
_SAFE_NAME = re.compile(r"\w([\w .-]{0,62}\w)?")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_CREDENTIALS = {
    "sftp": ("username", "password", "private_key", "passphrase"),
    "s3": ("key", "secret", "token"),
}


def mapping(values: Any, key: str) -> RawSettings:
    """Return the settings under a key. If it holds something else, pydantic reports that."""
    found = values.get(key) if isinstance(values, dict) else None
    return found if isinstance(found, dict) else {}


def groups(values: RawSettings) -> Iterator[tuple[Place, RawSettings]]:
    for site, entry in mapping(values, "sites").items():
        for index, group in enumerate(entry if isinstance(entry, list) else [entry]):
            if isinstance(group, dict):
                yield ("sites", site, index), group


def own_method(values: RawSettings) -> str:
    return str(values.get("method", Study.model_fields["method"].default))


def cross_check(values: RawSettings) -> Iterator[Mistake]:
    """Yield the mistakes in the cohorts, scales, methods, sites and sources."""
    for check in (_cohorts, _scales, _methods, _sites, _patterns, _sensors, _addresses):
        yield from check(values)


def texts_at(values: Any, key: str, place: Place = ()) -> list[tuple[Place, str]]:
    """Return the text under a key, or each text of its list."""
    found = values.get(key) if isinstance(values, dict) else None
    items = enumerate(found if isinstance(found, list) else [found])
    return [((*place, key, index), item) for index, item in items if isinstance(item, str)]


def keys_at(values: Any, key: str, place: Place = ()) -> list[tuple[Place, str]]:
    return [((*place, key, name), name) for name in mapping(values, key)]


def unknown_names(
    what: str, named: Iterable[tuple[Place, str]], known: Iterable[str]
) -> Iterator[Mistake]:
    known = list(known)
    return (
        Mistake(place, unknown(what, name, known)) for place, name in named if name not in known
    )


def repeated_names(
    named: Iterable[tuple[Place, str]], key: Callable[[str], str]
) -> Iterator[Mistake]:
    seen: dict[str, str] = {}
    for place, name in named:
        if key(name) in seen:
            yield Mistake(
                place, f"'{name}' and '{seen[key(name)]}' count as the same name. Change one."
            )
        seen.setdefault(key(name), name)


def _cohorts(values: RawSettings) -> Iterator[Mistake]:
    yield from repeated_names(keys_at(values, "cohorts"), id_key)
    if isinstance(values.get("cohorts"), dict):
        yield from unknown_names("cohort", texts_at(values, "reference_cohort"), values["cohorts"])


def _scales(values: RawSettings) -> Iterator[Mistake]:
    known = [*BUILT_IN_SCALES, *mapping(values, "scales")]
    yield from repeated_names(((("scales", name), name) for name in dict.fromkeys(known)), name_key)
    for code, cohort in mapping(values, "cohorts").items():
        scales = texts_at(cohort, "scales", ("cohorts", code))
        yield from unknown_names("scale", scales, known)
        yield from repeated_names(scales, str)


def _methods(values: RawSettings) -> Iterator[Mistake]:
    used = texts_at(values, "method") + texts_at(values, "compare_methods")
    yield from unknown_names("method", used + keys_at(values, "models"), METHODS)
    for place, name in used:
        if name in METHODS and METHODS[name].trained and name not in mapping(values, "models"):
            yield Mistake(
                place,
                f"{name} needs a trained model. Make one with `upandgo train`, "
                f"and add `models: {{{name}: PATH}}`.",
            )
    for place, name in keys_at(values, "models"):
        if name in METHODS and not METHODS[name].trained:
            yield Mistake(place, f"The method {name} takes no model.")
    method = METHODS.get(own_method(values))
    for place, group in groups(values):
        test = str(group.get("test"))
        placement = group.get("placement", RecordingGroup.model_fields["placement"].default)
        is_known = test in PROTOCOLS and placement in PLACEMENTS
        if method and is_known and (refusal := method.refusal(test, placement)):
            remedy = "Choose another method, or move this one to compare_methods."
            yield Mistake((*place, "test"), f"{refusal} {remedy}")


def _sites(values: RawSettings) -> Iterator[Mistake]:
    if values.get("sites") == {}:
        yield Mistake(("sites",), "A study needs at least one site.")
    yield from repeated_names(keys_at(values, "sites"), id_key)
    for place, name in keys_at(values, "sites"):
        if not _SAFE_NAME.fullmatch(name) or _RESERVED_ON_WINDOWS.fullmatch(name):
            yield Mistake(
                place,
                "A site's name is also its page's file name. Use up to 64 letters and digits, "
                "with - _ . or spaces between them, and no name that Windows reserves.",
            )
        if values["sites"][name] == []:
            yield Mistake(place, "A site needs at least one group of recordings.")
    owners = {id_key(name): name for name in mapping(values, "sites")}
    for place, group in groups(values):
        for here, name in texts_at(group, "formerly", place):
            if name in values["sites"]:
                yield Mistake(here, f"'{name}' is still a site, so it cannot be an earlier name.")
            elif (owner := owners.setdefault(id_key(name), str(place[1]))) != place[1]:
                yield Mistake(here, f"The name '{name}' also belongs to the site {owner}.")


def _patterns(values: RawSettings) -> Iterator[Mistake]:
    for place, group in groups(values):
        if isinstance(text := group.get("recordings"), str):
            try:
                RecordingPattern(text)
            except UsageError as error:
                yield Mistake((*place, "recordings"), str(error))


def _sensors(values: RawSettings) -> Iterator[Mistake]:
    for place, group in groups(values):
        sensor, here = mapping(group, "sensor"), (*place, "sensor")
        yield from unknown_names("channel", keys_at(sensor, "columns", here), _CHANNELS)
        columns = mapping(sensor, "columns").items()
        yield from repeated_names(
            (((*here, "columns", key), str(name)) for key, name in columns), str
        )
        if named := texts_at(sensor, "format", here):
            from upandgo.readers.registry import format_names

            yield from unknown_names("format", named, format_names())


def _addresses(values: RawSettings) -> Iterator[Mistake]:
    for place, group in groups(values):
        yield from _address(group, "source", place)
        yield from _address(mapping(group, "reports_to"), "address", (*place, "reports_to"))


def _address(holder: RawSettings, key: str, place: Place) -> Iterator[Mistake]:
    address = holder.get(key)
    if not isinstance(address, str) or not is_url(address):
        return
    from fsspec import available_protocols

    scheme = re.split("::|://", address)[0].lower()
    known = available_protocols() if key == "source" else _CREDENTIALS
    yield from unknown_names("kind of URL", [((*place, key), scheme)], known)
    if scheme in _CREDENTIALS:
        named = keys_at(mapping(holder, "connection"), "credentials_env", (*place, "connection"))
        yield from unknown_names("credential", named, _CREDENTIALS[scheme])
        if not re.search(r"://([^/]*@)?[^/@:]", address):
            yield Mistake((*place, key), "The URL names no host or bucket.")


def check_output(values: RawSettings, output: Path) -> Iterator[Mistake]:
    """Refuse an output folder inside a source. The sources must be absolute by now."""
    for place, group in groups(values):
        source = group.get("source")
        if isinstance(source, str) and source and output.is_relative_to(source):
            yield Mistake(
                (*place, "source"),
                f"The output folder {output} is inside this source. upandgo must not write its "
                "output into a site's folder. Move one of the two.",
            )
