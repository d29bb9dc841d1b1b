"""The files that `upandgo init` writes."""

import os
from importlib.resources import files
from pathlib import Path

from upandgo.config.study_file import STUDY_FILE_NAMES, load_study
from upandgo.schemas.errors import UsageError
from upandgo.schemas.site_tables import site_table
from upandgo.schemas.study import Study
from upandgo.schemas.table_names import TABLE_NAMES, table_named


def write_template(folder: Path) -> list[Path]:
    """Write a commented `study.yaml` and a site's empty tables, and return what was written.

    Raises `UsageError` if the folder has a study already. A table that exists is left alone.
    """
    for name in STUDY_FILE_NAMES:
        if (folder / name).exists():
            raise UsageError(f"{folder / name} exists already. Edit it, or choose another folder.")
    settings = folder / STUDY_FILE_NAMES[0]
    try:
        _create(settings, files(__package__).joinpath("template.yaml").read_text(encoding="utf-8"))
        study = load_study(settings)
        (group,), *_ = study.sites.values()
        site = folder / os.path.relpath(group.source, folder.resolve())
        present = {table_named(path.name) for path in site.glob("*")}
        tables = [name for name in TABLE_NAMES if name not in present]
        return [settings, *(_create(site / f"{n}.csv", _header(n, study)) for n in tables)]
    except OSError as error:
        raise UsageError(f"{error.filename} cannot be written: {error.strerror}.") from None


def _header(table: str, study: Study) -> str:
    return ",".join(column.name for column in site_table(table, study).columns) + "\n"


def _create(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    return path
