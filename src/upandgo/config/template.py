"""The files that `upandgo init` writes."""

import os
from importlib.resources import files
from pathlib import Path

from upandgo.config.study_file import STUDY_FILE_NAMES, find_study_file, load_study
from upandgo.schemas.errors import UsageError
from upandgo.schemas.site_tables import site_table
from upandgo.schemas.study import Study
from upandgo.schemas.table_names import TABLE_NAMES, table_named

# Starts the comment on each setting that `init --from` has guessed.
GUESS_MARK = "GUESS"


def write_template(folder: Path) -> list[Path]:
    """Write a commented `study.yaml` and a site's empty tables, and return what was written.

    Raises `UsageError` if the folder has a study already. A table that exists is left alone.
    """
    text = files(__package__).joinpath("template.yaml").read_text(encoding="utf-8")
    settings = create_file(refuse_existing_study(folder), text)
    study = load_study(settings)
    (group,), *_ = study.sites.values()
    site = folder / os.path.relpath(group.source, folder.resolve())
    present = {table_named(path.name) for path in site.glob("*")}
    tables = [name for name in TABLE_NAMES if name not in present]
    return [settings, *(create_file(site / f"{n}.csv", _header(n, study)) for n in tables)]


def refuse_existing_study(folder: Path) -> Path:
    """Return the path for a new study's settings. Raises `UsageError` if the folder has some."""
    for name in STUDY_FILE_NAMES:
        if (folder / name).exists():
            raise UsageError(f"{folder / name} exists already. Edit it, or choose another folder.")
    return folder / STUDY_FILE_NAMES[0]


def count_guesses(study: Path) -> int:
    """Count the settings of a draft that are still marked as guesses."""
    return find_study_file(study).read_bytes().count(f"# {GUESS_MARK}:".encode())


def _header(table: str, study: Study) -> str:
    return ",".join(column.name for column in site_table(table, study).columns) + "\n"


def create_file(path: Path, text: str) -> Path:
    """Write a file that does not exist yet. Raises `UsageError` if that fails."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise UsageError(f"{error.filename} cannot be written: {error.strerror}.") from None
    return path
