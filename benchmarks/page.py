"""Targets, and the page that reports them."""

import platform
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import psutil
from jinja2 import Environment, FileSystemLoader, StrictUndefined

DOCS = Path(__file__).parents[1] / "docs"


@dataclass(frozen=True)
class Target:
    """A figure and its limit."""

    measure: str
    value: float
    unit: str
    limit: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.limit if self.at_least else self.value <= self.limit


def write_page(name: str, targets: Sequence[Target], **figures: object) -> NoReturn:
    """Write a page of the docs from its template, and exit with 1 if a target is missed."""
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent), trim_blocks=True, undefined=StrictUndefined
    )
    page = templates.get_template(f"{name}.jinja").render(
        machine=f"{psutil.cpu_count()} cores ({platform.machine()}), "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}, "
        f"Python {platform.python_version()}",
        targets=targets,
        **figures,
    )
    (DOCS / name).write_text(page + "\n", "utf-8")
    print(page)
    sys.exit(not all(target.met for target in targets))
