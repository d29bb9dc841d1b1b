"""Read `study.yaml`, and report all of its mistakes at once."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pydantic import ValidationError

from upandgo.config.checks import (
    RawSettings,
    check_output,
    cross_check,
    groups,
    mapping,
    own_method,
)
from upandgo.config.design_checks import check_design
from upandgo.config.mistakes import mistakes_in
from upandgo.config.yaml_document import Mistake, YamlDocument, read_yaml
from upandgo.readers.text import decode_text
from upandgo.schemas.connection import is_url
from upandgo.schemas.errors import UsageError
from upandgo.schemas.findings import Rejected
from upandgo.schemas.study import Study

STUDY_FILE_NAMES = ("study.yaml", "study.yml")
_MAX_FILE_BYTES = 2_000_000
_NAMED_ENTRIES = ("sites", "cohorts", "scales", "variables")


def find_study_file(path: Path) -> Path:
    """Return the settings file that `path` is, or holds."""
    if path.is_file():
        return path
    if not path.is_dir():
        raise UsageError(f"{path} does not exist. Give a study's folder, or its study.yaml.")
    for name in STUDY_FILE_NAMES:
        if (path / name).is_file():
            return path / name
    raise UsageError(f"{path} has no study.yaml. `upandgo init {path}` writes one.")


def load_study(path: Path, output: Path | None = None) -> Study:
    """Read and check the settings, and make their paths absolute. Raises `UsageError`.

    `output` overrides the file's, and is relative to the working directory.
    """
    file = find_study_file(path)
    document = read_yaml(_text_of(file))
    mistakes = list(document.mistakes)
    if isinstance(document.values, dict):
        values = _without_empty_keys(document.values)
        mistakes += _take_own_model(values, document)
        _make_paths_absolute(values, file.absolute().parent)
        if output is not None:
            values["output"] = _absolute(str(output), Path.cwd())
        mistakes += [*cross_check(values), *check_design(values)]
        if isinstance(values["output"], str):
            mistakes += check_output(values, Path(values["output"]))
        try:
            study = Study.model_validate(values)
        except ValidationError as error:
            mistakes += mistakes_in(error)
        else:
            if not mistakes:
                return study
    not_settings = Mistake((), "This file must hold `name: value` settings.")
    raise UsageError(_report(file, document, mistakes or [not_settings]))


def _text_of(file: Path) -> str:
    try:
        if file.stat().st_size > _MAX_FILE_BYTES:
            raise UsageError(f"{file} is too large to be a study's settings.")
        return decode_text(file.read_bytes())
    except OSError as error:
        raise UsageError(f"{file} cannot be read: {error.strerror}.") from None
    except Rejected as error:
        raise UsageError(f"{file} cannot be read. {error}") from None


def _without_empty_keys(value: Any, keep_empty: bool = False) -> Any:
    """Drop each key that has no value, unless it names a site, cohort, scale or variable."""
    if isinstance(value, list):
        return [_without_empty_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    # `{rate_hz:200}` is a key with no value too, and dropping it would hide the slip.
    return {
        key: _without_empty_keys(item, key in _NAMED_ENTRIES)
        for key, item in value.items()
        if item is not None or keep_empty or not key.isidentifier()
    }


def _take_own_model(values: RawSettings, document: YamlDocument) -> Iterator[Mistake]:
    """Move `model: PATH` into `models`, as the entry of the study's own method."""
    if "model" not in values:
        return
    model, method = values.pop("model"), own_method(values)
    if method in mapping(values, "models"):
        yield Mistake(("model",), f"models names a file for {method} too. Keep one of the two.")
    elif isinstance(values.setdefault("models", {}), dict):
        values["models"][method] = model
        document.lines["models", method] = document.lines["model",]


def _absolute(path: str, folder: Path) -> str:
    # Backslashes are read as separators everywhere, so that a study can move between systems.
    written = os.path.expanduser(path.replace("\\", "/").replace("\0", ""))  # noqa: PTH111
    return os.path.realpath(folder / written)


def _make_paths_absolute(values: RawSettings, folder: Path) -> None:
    values.setdefault("output", str(Study.model_fields["output"].default))
    models = mapping(values, "models")
    paths = [(values, "output"), *((models, method) for method in models)]
    for _, group in groups(values):
        if isinstance(group.get("reports_to"), str):
            group["reports_to"] = {"address": group["reports_to"]}
        for holder, key in ((group, "source"), (mapping(group, "reports_to"), "address")):
            paths += [(mapping(holder, "connection"), file) for file in ("key_file", "known_hosts")]
            address = str(holder.get(key))
            if address.startswith("file://"):
                holder[key] = unquote(address.removeprefix("file://"))
            if not is_url(str(holder.get(key))):
                paths.append((holder, key))
    for holder, key in paths:
        if isinstance(holder.get(key), str) and holder[key]:
            holder[key] = _absolute(holder[key], folder)


def _report(file: Path, document: YamlDocument, mistakes: list[Mistake]) -> str:
    rows = set()
    for mistake in mistakes:
        key, line = document.locate(mistake.place)
        rows.add((mistake.line or line, f", {key}" if key else "", mistake.message))
    count = "a mistake" if len(rows) == 1 else f"{len(rows)} mistakes"
    listed = (f"  line {line}{key}: {message}" for line, key, message in sorted(rows))
    return "\n".join([f"{file} has {count}:", *listed])
