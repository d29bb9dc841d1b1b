"""Checks of settings against each other, and against the methods, formats and features known.

They read the file's values and not a `Study`, so that they run although other settings are wrong.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from upandgo.config.yaml_document import Mistake, Place
from upandgo.core.spelling import name_key, unknown
from upandgo.schemas.connection import is_url
from upandgo.schemas.ids import id_key
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.scales import BUILT_IN_SCALES
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.segmentation.methods import METHODS

Values = dict[str, Any]

_CHANNELS = ("time", *(f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"))
_SAFE_NAME = re.compile(r"\w([\w .-]{0,62}\w)?")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_CREDENTIALS = {
    "sftp": ("username", "password", "private_key", "passphrase"),
    "s3": ("key", "secret", "token"),
}


def mapping(values: Any, key: str) -> Values:
    """The settings under a key; none if it holds something else, which pydantic reports."""
    found = values.get(key) if isinstance(values, dict) else None
    return found if isinstance(found, dict) else {}


def groups(values: Values) -> Iterator[tuple[Place, Values]]:
    for site, entry in mapping(values, "sites").items():
        for index, group in enumerate(entry if isinstance(entry, list) else [entry]):
            if isinstance(group, dict):
                yield ("sites", site, index), group


def own_method(values: Values) -> str:
    return str(values.get("method", Study.model_fields["method"].default))


def cross_check(values: Values) -> Iterator[Mistake]:
    for check in (_cohorts, _scales, _visits, _methods, _features, _sites, _sensors, _sources):
        yield from check(values)


def _texts(values: Any, key: str, place: Place = ()) -> list[tuple[Place, str]]:
    """The text under a key, or each text of its list."""
    found = values.get(key) if isinstance(values, dict) else None
    items = enumerate(found if isinstance(found, list) else [found])
    return [((*place, key, index), item) for index, item in items if isinstance(item, str)]


def _keys(values: Any, key: str, place: Place = ()) -> list[tuple[Place, str]]:
    return [((*place, key, name), name) for name in mapping(values, key)]


def _among(
    what: str, named: Iterable[tuple[Place, str]], known: Iterable[str]
) -> Iterator[Mistake]:
    known = list(known)
    return (
        Mistake(place, unknown(what, name, known)) for place, name in named if name not in known
    )


def _distinct(named: Iterable[tuple[Place, str]], key: Callable[[str], str]) -> Iterator[Mistake]:
    seen: dict[str, str] = {}
    for place, name in named:
        if key(name) in seen:
            yield Mistake(place, f"'{name}' cannot be told from '{seen[key(name)]}'. Change one.")
        seen.setdefault(key(name), name)


def _cohorts(values: Values) -> Iterator[Mistake]:
    yield from _distinct(_keys(values, "cohorts"), id_key)
    if isinstance(values.get("cohorts"), dict):
        yield from _among("cohort", _texts(values, "reference_cohort"), values["cohorts"])


def _scales(values: Values) -> Iterator[Mistake]:
    known = [*BUILT_IN_SCALES, *mapping(values, "scales")]
    yield from _distinct(((("scales", name), name) for name in dict.fromkeys(known)), name_key)
    for code, cohort in mapping(values, "cohorts").items():
        scales = _texts(cohort, "scales", ("cohorts", code))
        yield from _among("scale", scales, known)
        yield from _distinct(scales, str)


def _visits(values: Values) -> Iterator[Mistake]:
    visits = _texts(values, "visits")
    retest = _texts(mapping(values, "statistics"), "retest_visits", ("statistics",))
    yield from _distinct(visits, id_key)
    yield from _distinct(retest, id_key)
    if visits:
        yield from _among("visit", retest, (name for _, name in visits))


def _methods(values: Values) -> Iterator[Mistake]:
    used = _texts(values, "method") + _texts(values, "compare_methods")
    yield from _among("method", used + _keys(values, "models"), METHODS)
    for place, name in used:
        if name in METHODS and METHODS[name].trained and name not in mapping(values, "models"):
            yield Mistake(
                place,
                f"{name} needs a trained model. Make one with `upandgo train`, "
                f"and add `models: {{{name}: PATH}}`.",
            )
    for place, name in _keys(values, "models"):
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


def _features(values: Values) -> Iterator[Mistake]:
    if named := _keys(mapping(values, "statistics"), "mdc95", ("statistics",)):
        from upandgo.schemas.features import FEATURES

        yield from _among("feature", named, FEATURES)


def _sites(values: Values) -> Iterator[Mistake]:
    if values.get("sites") == {}:
        yield Mistake(("sites",), "A study needs at least one site.")
    yield from _distinct(_keys(values, "sites"), id_key)
    for place, name in _keys(values, "sites"):
        if not _SAFE_NAME.fullmatch(name) or _RESERVED_ON_WINDOWS.fullmatch(name):
            yield Mistake(
                place,
                "A site's name is also its page's file name. Use up to 64 letters and digits, "
                "with - _ . or spaces between them, and no name that Windows reserves.",
            )
        if values["sites"][name] == []:
            yield Mistake(place, "A site needs at least one group of recordings.")


def _sensors(values: Values) -> Iterator[Mistake]:
    for place, group in groups(values):
        sensor, here = mapping(group, "sensor"), (*place, "sensor")
        yield from _among("channel", _keys(sensor, "columns", here), _CHANNELS)
        columns = mapping(sensor, "columns").items()
        yield from _distinct((((*here, "columns", key), str(name)) for key, name in columns), str)
        if named := _texts(sensor, "format", here):
            from upandgo.readers.registry import format_names

            yield from _among("format", named, format_names())


def _sources(values: Values) -> Iterator[Mistake]:
    for place, group in groups(values):
        source = group.get("source")
        if not isinstance(source, str) or not is_url(source):
            continue
        from fsspec import available_protocols

        scheme = re.split("::|://", source)[0].lower()
        yield from _among("kind of URL", [((*place, "source"), scheme)], available_protocols())
        if scheme in _CREDENTIALS:
            named = _keys(mapping(group, "connection"), "credentials_env", (*place, "connection"))
            yield from _among("credential", named, _CREDENTIALS[scheme])
            if not re.search(r"://([^/]*@)?[^/@:]", source):
                yield Mistake((*place, "source"), "The URL names no host or bucket.")


def check_output(values: Values, output: Path) -> Iterator[Mistake]:
    """Nothing may be written in a site's folder. The sources must be absolute by now."""
    for place, group in groups(values):
        source = group.get("source")
        if isinstance(source, str) and source and output.is_relative_to(source):
            yield Mistake(
                (*place, "source"),
                f"The output folder {output} is in this source, and a site's folder is never "
                "written to. Move one of the two.",
            )
