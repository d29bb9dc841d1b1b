"""Fetch a source's tables. They are not archived, since they may hold names or birth dates."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from uuid import uuid4

from upandgo.core.code_version import source_digest
from upandgo.gathering.inventory import PlacedFinding, SiteTable
from upandgo.gathering.sources import FileUnavailable, Source, SourceFile
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.readers.limits import MAX_FILE_BYTES
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.schemas.table_names import TABLE_NAMES, is_review_file, table_named

# A table's place in `TABLE_NAMES`, and the name of its file if it may have several.
Slot = tuple[int, str]
_READING_LIBRARIES = ("pandas", "pandera", "python-calamine")


def refresh_tables(
    source: Source,
    number: int,
    listing: Sequence[SourceFile],
    previous: Sequence[SiteTable],
    study: Study,
    *,
    site: str,
    withdrawals: Withdrawals,
    scratch: Path,
    groups: Sequence[RecordingGroup] = (),
    other_tables: Sequence[SiteTable] = (),
) -> tuple[list[SiteTable], list[PlacedFinding]]:
    """Read each table of the source `number`. Where that fails, the last good one stays.

    `groups` are the source's own, and `other_tables` are those of the site's other sources. A table
    is always fetched, but it is not parsed again if all that decides its rows is unchanged.
    """
    circumstances = [
        source_digest(_READING_LIBRARIES),
        study.model_dump_json(),
        [group.model_dump_json() for group in groups],
        withdrawals.model_dump_json(exclude={"salt"}),
        [site, number],
    ]
    tables: list[SiteTable] = []
    findings = []
    stored = {_slot(table.source_path): table for table in previous}
    files: dict[Slot, list[SourceFile]] = defaultdict(list)
    for file in sorted(listing, key=lambda file: (-file.modified_at, file.path)):
        if table_named(file.path):
            files[_slot(file.path)].append(file)
    # `participants` comes first, since the other tables are read with its ids.
    for slot in sorted(files.keys() | stored.keys()):
        name, earlier = TABLE_NAMES[slot[0]], [stored[slot]] if slot in stored else []
        if slot not in files:
            tables += earlier
            continue
        newest, *older = files[slot]
        twice = kinds.TABLE_TWICE.found(f"This file is not used: {newest.path} is the newer one.")
        findings += [PlacedFinding(file.path, twice) for file in older]
        people = [] if name == "participants" else _listed_people([*tables, *other_tables])
        withheld: list[str] = []
        try:
            data = _whole_content(source, newest, scratch)
            inputs = json.dumps([circumstances, newest.path, people]).encode() + data
            digest = hashlib.sha256(inputs).hexdigest()
            if earlier and earlier[0].input_digest == digest:
                tables += earlier
                continue
            from upandgo.readers.site_tables import read_site_table

            frame, faults = read_site_table(
                name,
                newest.path,
                data,
                study,
                groups=groups,
                people=people,
                leave_out=partial(withdrawals.has_person, site),
                withheld_files=withheld,
            )
        except Rejected as rejection:
            tables += earlier
            kept = kinds.TABLE_KEPT.found(f"The last good {name} table is still used.")
            faults = rejection.findings + ((kept,) if earlier else ())
            findings += [PlacedFinding(newest.path, fault) for fault in faults]
            continue
        rows = tuple(json.loads(frame.to_json(orient="records", double_precision=12)))
        tables.append(
            SiteTable(
                source=number,
                name=name,
                source_path=newest.path,
                rows=rows,
                findings=faults,
                withheld_files=tuple(sorted(map(withdrawals.file_name_digest, withheld))),
                input_digest=digest,
            )
        )
    gone = [table for slot, table in stored.items() if slot not in files]
    moved = [table for table in gone if _has_moved(table, [t for t in tables if t not in gone])]
    findings += [_gone_finding(table) for table in gone if table not in moved]
    return [table for table in tables if table not in moved], findings


def _slot(path: str) -> Slot:
    """Return what a table's file replaces: the table as a whole, or one file of corrections."""
    stem = path.rpartition(".")[0].casefold() if is_review_file(path) else ""
    return TABLE_NAMES.index(table_named(path) or ""), stem


def _listed_people(tables: Sequence[SiteTable]) -> list[str]:
    lists = (table for table in tables if table.name == "participants")
    return sorted({row["participant_id"] for table in lists for row in table.rows})


def _has_moved(table: SiteTable, present: Sequence[SiteTable]) -> bool:
    """Tell whether a file of corrections was renamed, or copied into another before it went."""
    rows = [row for other in present if other.name == table.name for row in other.rows]
    return is_review_file(table.source_path) and all(row in rows for row in table.rows)


def _gone_finding(table: SiteTable) -> PlacedFinding:
    message = (
        f"The {table.name} table is no longer in the folder, but its last rows are still used. "
        "To remove them, send a file of the same name that has only the header."
    )
    return PlacedFinding(table.source_path, kinds.FILE_GONE.found(message))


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
