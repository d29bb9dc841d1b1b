"""pydantic's errors about the settings, in the words of someone who edits `study.yaml`."""

from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from upandgo.config.yaml_document import Mistake, Place
from upandgo.core.spelling import closest, did_you_mean
from upandgo.schemas.study import Study
from upandgo.schemas.table_names import TABLE_NAMES

_WANTED = {
    "float": "a number, with a point for decimals and no unit",
    "finite": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "one piece of text (in quotes, if it starts with { or [)",
    "path": "a path",
    "tuple": "a list, such as [a, b]",
    "dict": "a set of `name: value` entries",
    "model": "a set of `name: value` settings",
}


def mistakes_in(error: ValidationError) -> Iterator[Mistake]:
    details = error.errors()
    # A misspelt key is one mistake, not an unknown key and a missing one.
    misspelt = {
        (*place[:-1], closest(str(place[-1]), _settings_at(place[:-1])))
        for place in (detail["loc"] for detail in details if detail["type"] == "extra_forbidden")
    }
    for detail in details:
        if not (detail["type"] == "missing" and detail["loc"] in misspelt):
            yield Mistake(detail["loc"], _message(detail))


def _message(detail: ErrorDetails) -> str:
    kind, place = detail["type"], detail["loc"]
    name = str(place[-1])
    if kind == "extra_forbidden":
        return f"There is no such setting here. {_hint_for_key(name, place[:-1])}".strip()
    if kind == "missing":
        field = _settings_at(place[:-1]).get(name)
        return f"This is missing. {field.description}" if field else "One more value is needed."
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if detail["input"] is None:
        return "This has no value."
    if kind == "literal_error":
        given = str(detail["input"])
        return f"'{given}' is not allowed. {did_you_mean(given, _choices(_type_at(place)))}"
    if kind.endswith(("_type", "_parsing", "_number")) and kind.split("_")[0] in _WANTED:
        return f"This must be {_WANTED[kind.split('_')[0]]}."
    return detail["msg"].replace("Input should", "This must").replace("Tuple", "The list") + "."


def _hint_for_key(name: str, place: Place) -> str:
    here = _settings_at(place)
    homes = {
        "at the top of the file": (),
        "under a site": ("sites", "", 0),
        "under a site's sensor": ("sites", "", 0, "sensor"),
        "under a site's connection": ("sites", "", 0, "connection"),
        "under statistics": ("statistics",),
    }
    if name in ("password", "username", "secret", "key", "token"):
        return "Name credentials in connection.credentials_env or connection.credentials_block."
    if ":" in name:
        return "Put a space after the colon."
    for home, home_place in homes.items():
        if name in _settings_at(home_place):
            near = [other for other in here if other.removesuffix("s") == name.removesuffix("s")]
            if near:
                return f"Did you mean '{near[0]}'? The setting '{name}' belongs {home}."
            return f"It belongs {home}."
    if name in TABLE_NAMES:
        return (
            f"A table needs no setting. Save it as {name}.csv or {name}.xlsx, at the top of the "
            "site's folder."
        )
    return did_you_mean(name, here) or f"The settings here are: {', '.join(here)}."


def _nested(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _nested(argument)


def _fields(annotation: Any) -> dict[str, Any]:
    for kind in _nested(annotation):
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return dict(kind.model_fields)
    return {}


def _type_at(place: Place) -> Any:
    annotation: Any = Study
    for step in place:
        if get_origin(annotation) is dict:
            annotation = get_args(annotation)[1]
        elif isinstance(step, str) and step in _fields(annotation):
            annotation = _fields(annotation)[step].annotation
    return annotation


def _settings_at(place: Place) -> dict[str, Any]:
    return _fields(_type_at(place))


def _choices(annotation: Any) -> list[str]:
    literals = (kind for kind in _nested(annotation) if get_origin(kind) is Literal)
    return [choice for literal in literals for choice in get_args(literal)]
