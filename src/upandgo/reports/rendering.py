"""Fills the templates, and says when a page would come out as it did before."""

import dataclasses
import json
import re
from collections.abc import Mapping
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from upandgo import __version__
from upandgo.reports import wording
from upandgo.reports.folder import digest_of, file_stem

_HERE = Path(__file__).parent
ASSETS = tuple(
    sorted(path.name for path in (_HERE / "assets").iterdir() if path.suffix in (".css", ".js"))
)


def site_page(site: str) -> str:
    return f"sites/{file_stem(site)}.html"


def recording_page(recording_id: str) -> str:
    return f"recordings/{file_stem(recording_id)}.html"


def participant_page(site: str, participant_id: str) -> str:
    """Name a person's page. The digest keeps names apart on any file system."""
    readable = re.sub(r"[^A-Za-z0-9]+", "-", f"{site[:30]} {participant_id[:40]}").strip("-")
    return f"participants/{readable}-{digest_of(json.dumps([site, participant_id]))[:12]}.html"


def participant_href(site: str, participant_id: str, root: str = "") -> str:
    return root + participant_page(site, participant_id)


def site_href(site: str, root: str = "") -> str:
    return root + quote(site_page(site))


def recording_href(recording_id: str | None, root: str = "") -> str | None:
    return None if recording_id is None else root + quote(recording_page(recording_id))


@cache
def asset(name: str) -> Markup:
    return Markup((_HERE / "assets" / name).read_text(encoding="utf-8"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(asset=asset, version=__version__, phases=wording.FEATURE_PHASES)
    environment.filters.update(
        number=wording.number,
        counted=wording.count,
        people=wording.people,
        listing=wording.listing,
        day=wording.day,
        moment=wording.moment,
        with_code=wording.with_code,
    )
    return environment


def render(template: str, context: Mapping[str, Any]) -> str:
    # Jinja's own trimming would also join sentences that end a line with a tag.
    return re.sub(r"\n\n+", "\n", _environment().get_template(template).render(context)).lstrip()


@cache
def _design() -> str:
    """Digest this package's code, templates and styles, so that an upgrade redraws all pages."""
    kinds = {".py", ".html", ".css", ".js"}
    paths = sorted(path for path in _HERE.rglob("*") if path.suffix in kinds)
    return digest_of(__version__ + "".join(path.read_text(encoding="utf-8") for path in paths))


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return [type(value).__name__, vars(value)]
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"A page cannot be told from its last version by a {type(value).__name__}.")


def page_digest(shown: Any) -> str:
    """Digest all that a page shows. A chart counts by its data, and is not drawn."""
    return digest_of(_design() + json.dumps(shown, default=_plain))
