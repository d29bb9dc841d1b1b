"""The recordings that the sites have delivered: whose each is, and which are copies."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from upandgo.core.spelling import natural_order
from upandgo.gathering.inventory import FileRecord, PlacedFinding, SiteInventory, groups_by_source
from upandgo.gathering.matching import Matcher, part_read
from upandgo.gathering.names import Names
from upandgo.gathering.unmatched import UnmatchedFiles
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.ids import id_key
from upandgo.schemas.keys import TrialKey
from upandgo.schemas.patterns import PatternMatch
from upandgo.schemas.study import RecordingGroup, Study

# The visit and the trial of a recording that names none.
UNNAMED = "1"

ReviewState = Literal["applied", "superseded", "conflicting", "outdated", "refused"]


@dataclass(eq=False)
class Review:
    """A row of `corrections`, and what became of it for one recording."""

    row: Row
    state: ReviewState = "applied"


@dataclass(eq=False, kw_only=True)
class Delivery:
    """One group's recording, of one or several files. It may hold several trials."""

    site: str
    group: RecordingGroup
    # The group's place among those of its site.
    group_index: int
    source_path: str
    members: dict[str, FileRecord]
    participant_id: str
    person: Row | None
    # Empty for a dated recording, until its date has given it a visit.
    visit: str
    condition: str
    # The condition that the log, the name or the group gives. None if none of them does.
    stated_condition: str | None
    # None if neither the name nor the log gives one.
    trial: str | None
    log_row: Row | None = None
    window_s: tuple[float | None, float | None] | None = None
    written_date: str | None = None
    recorded_on: date | None = None
    # The two readings of a date whose day and month cannot be told apart.
    possible_days: tuple[date, ...] = ()
    findings: list[Finding] = field(default_factory=list)
    # The rows of the site's tables that may be about this recording, by table.
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    reviews: list[Review] = field(default_factory=list)

    @property
    def days(self) -> tuple[date, ...]:
        """The days on which the recording may have been made."""
        return (self.recorded_on,) if self.recorded_on else self.possible_days

    @property
    def file_key(self) -> tuple[str, str]:
        """Equal for the recordings of a site that are read from the same file."""
        return self.group.source, self.source_path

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

    def key(self, trial: str | None = None) -> TrialKey:
        """Return the key of one of the recording's trials, or of the trial that it is named as."""
        return TrialKey(
            site=self.site,
            participant_id=self.participant_id,
            visit=self.visit,
            test=self.group.test,
            placement=self.group.placement,
            test_condition=self.condition,
            trial=self.trial or UNNAMED if trial is None else trial,
        )

    def may_hold(self, trial: str) -> bool:
        return self.trial is None or is_within(trial, self.trial)

    def reviews_of(self, trial: str) -> list[Review]:
        """Return the reviews of a trial. An exclusion also covers the parts of its trial."""
        return [
            review
            for review in self.reviews
            if id_key(review.row["trial"]) == id_key(trial)
            or (review.row["action"] == "exclude" and is_within(trial, review.row["trial"]))
        ]

    def exclusion(self, trial: str) -> Row | None:
        """Return the row of `corrections` that excludes a trial, if one does."""
        applied = (review.row for review in self.reviews_of(trial) if review.state == "applied")
        return next((row for row in applied if row["action"] == "exclude"), None)


def is_within(trial: str, whole: str) -> bool:
    """Say whether `trial` is `whole` or, as 2.1 is of 2, one of the trials in its file."""
    if id_key(trial) == id_key(whole):
        return True
    parts, whole_parts = (list(map(id_key, label.split("."))) for label in (trial, whole))
    return parts[: len(whole_parts)] == whole_parts


def find_deliveries(
    study: Study, inventory: SiteInventory, people: dict[str, Row], visits: Names
) -> tuple[list[Delivery], list[PlacedFinding]]:
    """Return a site's recordings, and a finding for each file that is not read."""
    site_groups = study.sites[inventory.site]
    ids, conditions = Names(people), Names(study.conditions)
    unmatched = UnmatchedFiles(site_groups)

    def new_delivery(group: RecordingGroup, match: PatternMatch) -> Delivery:
        participant_id = ids.find(match.participant) or match.participant
        logged_date = (match.log_row or {}).get("date")
        visit = match.visit
        if not (visit or logged_date or match.date):
            visit = study.aliases_for(group).resolve("visit", UNNAMED)
        stated = match.condition or group.condition
        stated = stated and (conditions.find(stated) or stated)
        return Delivery(
            site=inventory.site,
            group=group,
            group_index=next(n for n, one in enumerate(site_groups) if one is group),
            source_path=match.recording_path,
            members={},
            participant_id=participant_id,
            person=people.get(participant_id),
            visit=visits.find_or_add(visit) if visit else "",
            condition=stated or study.default_condition,
            stated_condition=stated,
            trial=match.trial,
            log_row=match.log_row,
            written_date=match.date,
            recorded_on=day_of(logged_date),
        )

    found: dict[tuple[int, str, int], Delivery] = {}
    findings = []
    for number, groups in enumerate(groups_by_source(site_groups)):
        matcher = Matcher(study, groups, inventory.tables)
        for file in inventory.files:
            if file.source != number or file.role == "table":
                continue
            path = file.source_path
            matches = matcher.matches(path)
            if not matches or (file.role == "unmatched" and not file.sha256):
                if file.at_source and not matcher.ignores(path):
                    findings.append(PlacedFinding(path, unmatched.finding(path, matcher)))
                continue
            for group, match in matches:
                key = id(group), match.recording_path, id(match.log_row)
                if key not in found:
                    found[key] = new_delivery(group, match)
                    found[key].findings += _passed_over(group, matcher.passed_over(path))
                found[key].members[match.member] = file
    for delivery in found.values():
        _drop_superseded_members(delivery)
    return list(found.values()), findings


def day_of(iso_text: str | None) -> date | None:
    """Return the day of a table's date, which may also give a time."""
    return datetime.fromisoformat(iso_text).date() if iso_text else None


def _passed_over(group: RecordingGroup, others: Iterable[RecordingGroup]) -> list[Finding]:
    return [
        kinds.GROUPS_OVERLAP.found(
            f"The name fits both {group.recordings} and {other.recordings}. "
            "The file is measured with the settings of the first only."
        )
        for other in others
        if other.condition == group.condition or other.condition is not None
    ]


def _drop_superseded_members(delivery: Delivery) -> None:
    """Drop the members of an earlier export, once a new one is in the recording's folder."""
    newest = delivery.first_run_id
    delivery.members = {
        name: file
        for name, file in delivery.members.items()
        if file.at_source or file.run_id == newest
    }


def superseded(deliveries: Sequence[Delivery]) -> list[Delivery]:
    """Return the recordings that were renamed, or replaced by a file of another name."""
    present = [delivery for delivery in deliveries if delivery.at_source and delivery.hashes]
    contents = {delivery.content for delivery in present if delivery.person}
    keys = {delivery.key().normalized() for delivery in present if delivery.visit}
    return [
        delivery
        for delivery in deliveries
        if not delivery.at_source
        and (delivery.content in contents or delivery.key().normalized() in keys)
    ]


def in_order_of_claim(deliveries: Iterable[Delivery]) -> list[Delivery]:
    """Sort recordings so that the first keeps a content or a trial that two of them claim."""
    return sorted(
        deliveries,
        key=lambda delivery: (
            delivery.person is None,
            delivery.exclusion(delivery.trial or UNNAMED) is not None,
            delivery.first_run_id,
            len(delivery.source_path),
            natural_order(delivery.source_path),
            delivery.site,
        ),
    )


def mark_duplicates(deliveries: Sequence[Delivery]) -> None:
    """Reject each later copy. A site is told nothing about another site's files."""
    by_content: dict[tuple[str, ...], list[Delivery]] = defaultdict(list)
    for delivery in deliveries:
        by_content[delivery.content].append(delivery)
    for delivery in deliveries:
        if not delivery.hashes:
            continue
        original = by_content[delivery.content][0]
        same_site = original.site == delivery.site
        if same_site and original.file_key == delivery.file_key:
            continue
        other = original.source_path if same_site else "a file of another site"
        delivery.findings.append(kinds.DUPLICATE_FILE.found(f"It is identical to {other}."))
        owners = {(one.site, one.participant_id) for one in (original, delivery) if one.person}
        is_excluded = delivery.exclusion(delivery.trial or UNNAMED)
        if len(owners) > 1 and original.first_run_id == delivery.first_run_id and not is_excluded:
            copy = delivery.source_path if same_site else "a file of another site"
            doubt = kinds.OWNER_IN_DOUBT.found(
                f"It is identical to {copy}, and both files arrived at the same time."
            )
            for one in by_content[delivery.content]:
                is_original = (one.site, one.file_key) == (original.site, original.file_key)
                if is_original and doubt not in one.findings:
                    one.findings.append(doubt)
