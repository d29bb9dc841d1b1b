"""The recordings that the sites have delivered: whose each is, and which are copies."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from upandgo.core.spelling import natural_order
from upandgo.gathering.inventory import FileRecord, SiteInventory, groups_by_source
from upandgo.gathering.matching import Matcher, part_read
from upandgo.gathering.names import Names
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.ids import id_key
from upandgo.schemas.patterns import PatternMatch
from upandgo.schemas.study import RecordingGroup, Study


@dataclass(eq=False, kw_only=True)
class Delivery:
    """One recording, of one or several files. It may hold several trials."""

    site: str
    group: RecordingGroup
    source_path: str
    members: dict[str, FileRecord]
    participant_id: str
    person: Row | None
    visit: str
    # None if the pattern has no {trial}.
    trial: str | None
    findings: list[Finding] = field(default_factory=list)
    # The rows of the site's tables that may be about this recording, by table.
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    @property
    def hashes(self) -> dict[str, str]:
        """Each member's hash; empty unless all of them are archived."""
        hashes = {name: file.sha256 for name, file in sorted(self.members.items()) if file.sha256}
        return hashes if len(hashes) == len(self.members) else {}

    @property
    def sha256(self) -> str | None:
        if len(hashes := self.hashes) > 1:
            return hashlib.sha256(json.dumps(hashes).encode()).hexdigest()
        return next(iter(hashes.values()), None)

    @property
    def at_source(self) -> bool:
        return any(file.at_source for file in self.members.values())

    @property
    def first_run_id(self) -> str:
        return max(file.run_id for file in self.members.values())

    @property
    def content(self) -> tuple[str, ...]:
        """Equal for two deliveries that would give the same signal."""
        return (*sorted(self.hashes.values()), part_read(self.group))

    @property
    def occasion(self) -> tuple[str, ...]:
        """Equal for two deliveries that are named as the same trial."""
        trial = id_key(self.trial or "1")
        group = self.group
        return self.site, self.participant_id, self.visit, group.test, group.placement, trial

    def may_hold(self, trial: str) -> bool:
        return self.trial is None or is_within(trial, self.trial)

    def exclusion(self, trial: str) -> Row | None:
        """The row of `corrections` that excludes this trial, if one does."""
        excluding = (row for row in self.rows["corrections"] if row["action"] == "exclude")
        return next((row for row in excluding if is_within(trial, row["trial"])), None)


def is_within(trial: str, whole: str) -> bool:
    """Whether `trial` is `whole` or, as 2.1 is of 2, one of the trials in its file."""
    if id_key(trial) == id_key(whole):
        return True
    parts, whole_parts = (list(map(id_key, label.split("."))) for label in (trial, whole))
    return parts[: len(whole_parts)] == whole_parts


def find_deliveries(
    study: Study, inventory: SiteInventory, people: dict[str, Row], visits: Names
) -> tuple[list[Delivery], list[FileRecord]]:
    """A site's recordings, and its files that fit no pattern."""
    ids = Names(people)
    deliveries: list[Delivery] = []
    unmatched: list[FileRecord] = []
    for number, groups in enumerate(groups_by_source(study.sites[inventory.site])):
        matcher = Matcher(study, groups, inventory.tables)
        found: dict[tuple[int, str], Delivery] = {}
        for file in inventory.files:
            if file.source != number or file.role == "table":
                continue
            matches = matcher.matches(file.source_path)
            if not matches or (file.role == "unmatched" and not file.sha256):
                unmatched.append(file)
                continue
            for group, match in matches:
                key = id(group), match.recording_path
                if key not in found:
                    found[key] = _delivery(inventory.site, group, match, people, ids, visits)
                found[key].members[match.member] = file
        deliveries += found.values()
    for delivery in deliveries:
        _drop_superseded_members(delivery)
    return deliveries, unmatched


def _delivery(
    site: str,
    group: RecordingGroup,
    match: PatternMatch,
    people: dict[str, Row],
    ids: Names,
    visits: Names,
) -> Delivery:
    participant_id = ids.find(match.participant) or match.participant
    return Delivery(
        site=site,
        group=group,
        source_path=match.recording_path,
        members={},
        participant_id=participant_id,
        person=people.get(participant_id),
        visit=visits.find_or_add(match.visit),
        trial=match.trial if "{trial}" in group.recordings.lower() else None,
    )


def _drop_superseded_members(delivery: Delivery) -> None:
    """A new export into a recording's folder replaces the members that went with the old one."""
    newest = delivery.first_run_id
    delivery.members = {
        name: file
        for name, file in delivery.members.items()
        if file.at_source or file.run_id == newest
    }


def superseded(deliveries: Sequence[Delivery]) -> list[Delivery]:
    """Those gone from the source because they were renamed, or replaced under another name."""
    present = [delivery for delivery in deliveries if delivery.at_source and delivery.hashes]
    contents = {delivery.content for delivery in present if delivery.person}
    occasions = {delivery.occasion for delivery in present}
    return [
        delivery
        for delivery in deliveries
        if not delivery.at_source
        and (delivery.content in contents or delivery.occasion in occasions)
    ]


def in_order_of_claim(deliveries: Iterable[Delivery]) -> list[Delivery]:
    """Where two claim the same content or trial, the first of this order has it."""
    return sorted(
        deliveries,
        key=lambda delivery: (
            delivery.person is None,
            delivery.exclusion(delivery.trial or "1") is not None,
            delivery.first_run_id,
            len(delivery.source_path),
            natural_order(delivery.source_path),
            delivery.site,
        ),
    )


def mark_duplicates(deliveries: Sequence[Delivery]) -> None:
    """Reject each later copy. A site is told nothing about another site's files."""
    originals: dict[tuple[str, ...], Delivery] = {}
    for delivery in deliveries:
        if not delivery.hashes:
            continue
        original = originals.setdefault(delivery.content, delivery)
        if original is delivery:
            continue
        same_site = original.site == delivery.site
        other = original.source_path if same_site else "a file of another site"
        delivery.findings.append(kinds.DUPLICATE_FILE.found(f"It has the same bytes as {other}."))
        owners = {(one.site, one.participant_id) for one in (original, delivery) if one.person}
        is_excluded = delivery.exclusion(delivery.trial or "1")
        if len(owners) > 1 and original.first_run_id == delivery.first_run_id and not is_excluded:
            copy = delivery.source_path if same_site else "a file of another site"
            original.findings.append(
                kinds.OWNER_IN_DOUBT.found(f"The same bytes came at the same time as {copy}.")
            )
