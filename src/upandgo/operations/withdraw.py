"""Recording a withdrawal. The run that follows, like every later one, does the erasing."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from upandgo.gathering.archive import Archive
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.findings.gathering import DUPLICATE_FILE
from upandgo.schemas.ids import id_key
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.access import open_warehouse


@dataclass(frozen=True, kw_only=True)
class Holdings:
    """What the output folder has of one person."""

    # More than one if the site tells apart ids such as 7 and 007, which a withdrawal cannot.
    ids: set[str]
    contents: set[str]
    already_withdrawn: bool
    others_at_site: set[str]


def holdings(output: OutputFolder, site: str, participant: str) -> Holdings:
    ledger = Archive(output.archive).ledger(site)
    listed = _people(output.warehouse, site) if output.warehouse.exists() else set()
    everyone = listed | {entry.participant for entry in ledger}
    theirs = {person for person in everyone if id_key(person) == id_key(participant)}
    return Holdings(
        ids=theirs & listed or theirs,
        contents={entry.sha256 for entry in ledger if entry.participant in theirs},
        already_withdrawn=Withdrawals.load(output.withdrawn).has_person(site, participant),
        others_at_site=everyone - theirs,
    )


def record_withdrawal(output: OutputFolder, site: str, participant: str) -> None:
    """Put the person on the list, and delete the exports and unpublished work that hold them."""
    held = holdings(output, site, participant)
    contents = held.contents - _contents_of_others(output, site, held.ids)
    Withdrawals.load(output.withdrawn).adding(site, participant, contents).save(output.withdrawn)
    for folder in (output.exports, output.measured):
        if folder.exists():
            shutil.rmtree(folder)


def freezes_holding(output: OutputFolder, site: str, participant: str) -> list[Path]:
    return [
        warehouse.parent
        for warehouse in sorted(output.freezes.glob(f"*/{output.warehouse.name}"))
        if id_key(participant) in map(id_key, _people(warehouse, site))
    ]


def _people(warehouse: Path, site: str) -> set[str]:
    with open_warehouse(warehouse) as connection:
        rows = connection.execute(
            """SELECT participant_id FROM participants WHERE site = $1
            UNION SELECT participant_id FROM recordings WHERE site = $1""",
            [site],
        ).fetchall()
    return {participant_id for (participant_id,) in rows}


def _contents_of_others(output: OutputFolder, site: str, ids: set[str]) -> set[str]:
    """What the person's files share with other people's own: a copy, or a device's notes."""
    if not output.warehouse.exists():
        return set()
    with open_warehouse(output.warehouse) as connection:
        rows = connection.execute(
            """SELECT DISTINCT site, participant_id, sha256 FROM recordings
            WHERE recording_id IN (SELECT recording_id FROM findings WHERE code = ?)""",
            [DUPLICATE_FILE.code],
        ).fetchall()
    copies = {(its_site, id_key(person), sha256) for its_site, person, sha256 in rows}
    withdrawn = {(site, id_key(person)) for person in ids}
    archive = Archive(output.archive)
    return {
        entry.sha256
        for its_site in archive.sites()
        for entry in archive.ledger(its_site)
        if (its_site, id_key(entry.participant)) not in withdrawn
        and (its_site, id_key(entry.participant), entry.sha256) not in copies
    }
