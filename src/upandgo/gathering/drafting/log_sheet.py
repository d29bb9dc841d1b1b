"""Find a site's trial log where its file or its columns have other names than a run expects."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from upandgo.gathering.drafting import words
from upandgo.readers.site_tables.as_written import written_columns
from upandgo.schemas.table_names import TABLE_SUFFIXES, table_named

# Recordings have the suffixes of tables too, and reading all of them would take minutes.
MAX_FILES_TRIED = 8
MAX_LOG_BYTES = 2_000_000


@dataclass(frozen=True)
class LogSheet:
    """A table that says what a site's files hold."""

    path: str
    cells: dict[str, list[str]]
    # The columns that a run would not read.
    other_columns: list[str]

    @property
    def needed_path(self) -> str:
        """The path at which a run reads it."""
        suffix = PurePosixPath(self.path).suffix.lower()
        return self.path if table_named(self.path) else f"trial_log{suffix}"

    def rows_with_file(self, paths: Sequence[str]) -> list[tuple[str, str | None]]:
        """Return the file and the test of each row that names one of `paths`."""
        by_name = {name: path for path in paths for name in _spellings(path)}
        files = self.cells.get("file", [])
        tests = self.cells.get("test") or [""] * len(files)
        named = (by_name.get(file.replace("\\", "/").casefold()) for file in files)
        return [(path, words.test_meant(t)) for path, t in zip(named, tests, strict=True) if path]


def find_log_sheet(folder: Path, paths: Sequence[str]) -> LogSheet | None:
    """Return the folder's `trial_log`, or else another table that lists most of its files."""
    for path in paths:
        if table_named(path) == "trial_log":
            return _read(folder, path)
    sizes_bytes = {
        path: (folder / path).stat().st_size
        for path in paths
        if not table_named(path) and path.casefold().rpartition(".")[2] in TABLE_SUFFIXES
    }
    sheets = (_read(folder, path) for path in _likeliest_tables(sizes_bytes))
    return next((sheet for sheet in sheets if _lists_most_files(sheet, paths)), None)


def _lists_most_files(sheet: LogSheet, paths: Sequence[str]) -> bool:
    """Tell a log from a table of remarks on a few files."""
    listed = {path for path, _ in sheet.rows_with_file(paths)}
    suffixes = {PurePosixPath(path).suffix for path in listed}
    alike = {p for p in paths if PurePosixPath(p).suffix in suffixes and not table_named(p)}
    return 2 * len(listed) > len(alike - {sheet.path})


def _likeliest_tables(sizes_bytes: Mapping[str, int]) -> list[str]:
    """Put the small files with a name of their own first: recordings' names differ in numbers."""
    forms = {path: re.sub("[0-9]+", "", path) for path in sizes_bytes}
    counts = Counter(forms.values())
    small = (path for path, size in sizes_bytes.items() if size <= MAX_LOG_BYTES)
    return sorted(small, key=lambda p: (counts[forms[p]], sizes_bytes[p]))[:MAX_FILES_TRIED]


def _read(folder: Path, path: str) -> LogSheet:
    return LogSheet(path, *written_columns("trial_log", path, (folder / path).read_bytes()))


def _spellings(path: str) -> tuple[str, ...]:
    pure = PurePosixPath(path.casefold())
    return str(pure), pure.name, pure.stem
