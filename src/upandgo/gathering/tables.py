"""Fetching a source's tables. They are not archived, since they may hold names or birth dates."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from uuid import uuid4

from upandgo.gathering.inventory import PlacedFinding, SiteTable
from upandgo.gathering.sources import FileUnavailable, Source, SourceFile
from upandgo.readers.limits import MAX_FILE_BYTES
from upandgo.readers.site_tables import read_site_table
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.study import Study
from upandgo.schemas.table_names import TABLE_NAMES, table_named


def refresh_tables(
    source: Source,
    number: int,
    listing: Sequence[SourceFile],
    previous: Sequence[SiteTable],
    study: Study,
    *,
    leave_out: Callable[[str], bool],
    scratch: Path,
) -> tuple[list[SiteTable], list[PlacedFinding]]:
    """Read each table of the source `number`. Where that fails, the last good one stays."""
    tables, findings = [], []
    for name in TABLE_NAMES:
        earlier = [table for table in previous if table.name == name]
        files = sorted(
            (file for file in listing if table_named(file.path) == name),
            key=lambda file: (-file.modified_at, file.path),
        )
        if not files:
            tables += earlier
            gone = kinds.FILE_GONE.found(f"The {name} table has gone; its last rows stay in force.")
            findings += [PlacedFinding(table.source_path, gone) for table in earlier]
            continue
        newest = files[0]
        twice = kinds.TABLE_TWICE.found(f"This file is not used: {newest.path} is the newer one.")
        findings += [PlacedFinding(older.path, twice) for older in files[1:]]
        try:
            data = _whole_content(source, newest, scratch)
            frame, faults = read_site_table(name, newest.path, data, study, leave_out=leave_out)
        except Rejected as rejection:
            tables += earlier
            kept = kinds.TABLE_KEPT.found(f"The last good {name} table stays in force.")
            faults = rejection.findings + ((kept,) if earlier else ())
            findings += [PlacedFinding(newest.path, fault) for fault in faults]
            continue
        rows = tuple(json.loads(frame.to_json(orient="records", double_precision=12)))
        tables.append(
            SiteTable(source=number, name=name, source_path=newest.path, rows=rows, findings=faults)
        )
    return tables, findings


def _whole_content(source: Source, file: SourceFile, scratch: Path) -> bytes:
    if file.size_bytes > MAX_FILE_BYTES:
        raise Rejected(
            kinds.FILE_OVER_LIMIT.found(
                f"The table has {file.size_bytes:,} bytes; the limit is {MAX_FILE_BYTES:,}.",
                suggestion="Save only the columns and rows that the study needs.",
            )
        )
    copy = scratch / uuid4().hex
    try:
        source.fetch(file.path, copy)
        if source.describe(file.path).fingerprint != file.fingerprint:
            raise Rejected(kinds.FILE_BEING_WRITTEN.found("The table changed while it was read."))
        return copy.read_bytes()
    except FileUnavailable as error:
        raise Rejected(kinds.FILE_UNAVAILABLE.found(str(error))) from error
    finally:
        copy.unlink(missing_ok=True)
