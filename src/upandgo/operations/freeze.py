"""Freezes: read-only copies of a study's results, for a paper to cite."""

import re
import shutil
import stat
from pathlib import Path

from upandgo.core.files import sha256_of
from upandgo.operations.run_context import hold_output, unfinished_run
from upandgo.schemas.errors import UpandgoError, UsageError
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.access import open_warehouse
from upandgo.warehouse.runs import failed_runs

CHECKSUMS = "SHA256SUMS"
_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def freeze(output: OutputFolder, study_file: Path, name: str) -> Path:
    """Copy the warehouse, the settings and the pages, and return the new folder."""
    if not re.fullmatch(r"\w([\w .-]{0,98}\w)?", name):
        raise UsageError(f"'{name}' cannot name a folder. Use letters, digits, '.', '_' and '-'.")
    target = output.freezes / name
    settings = _published_settings(output)
    with hold_output(output):
        if target.exists():
            raise UsageError(f"The freeze {target} exists, and never changes. Choose another name.")
        _require_current_pages(output)
        partial = OutputFolder(output.scratch / "freeze")
        shutil.rmtree(partial.root, ignore_errors=True)
        shutil.copytree(output.reports, partial.reports, ignore=shutil.ignore_patterns(".*"))
        shutil.copyfile(output.warehouse, partial.warehouse)
        shutil.copyfile(study_file, partial.root / "study.yaml")
        # study.yaml may have been edited since the run; these are the settings that it used.
        (partial.root / "settings-of-the-run.json").write_text(settings, "utf-8")
        files = sorted(path for path in partial.root.rglob("*") if path.is_file())
        sums = (f"{sha256_of(f)}  {f.relative_to(partial.root).as_posix()}\n" for f in files)
        (partial.root / CHECKSUMS).write_bytes("".join(sums).encode())
        output.freezes.mkdir(exist_ok=True)
        partial.root.rename(target)
        for path in (*target.rglob("*"), target):
            path.chmod(path.stat().st_mode & ~_WRITABLE)
    return target


def _published_settings(output: OutputFolder) -> str:
    with open_warehouse(output.warehouse) as connection:
        ((settings,),) = connection.execute("SELECT settings FROM study").fetchall()
    return str(settings)


def _require_current_pages(output: OutputFolder) -> None:
    with open_warehouse(output.warehouse) as connection:
        ((published,),) = connection.execute("SELECT max(run_id) FROM runs").fetchall()
    broken_off = {run.run_id for run in (*failed_runs(output), unfinished_run(output)) if run}
    if published in broken_off or not output.reports.is_dir():
        raise UpandgoError("The pages are older than the warehouse. Run the study, then freeze it.")
