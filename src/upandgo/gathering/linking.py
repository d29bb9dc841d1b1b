"""Checks across a site's tables and files: who is who, and which row is about which recording."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import attrgetter

from upandgo.gathering.deliveries import Delivery, is_within
from upandgo.gathering.inventory import PlacedFinding, SiteInventory
from upandgo.gathering.names import Names
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import FindingKind
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.study import Study

TRIAL_TABLES = ("references", "reference_features", "corrections")
MOST_EXAMPLES = 5


class SiteRows:
    """A site's tables, merged over its sources, with the findings that linking them gives."""

    def __init__(self, study: Study, inventory: SiteInventory, visits: Names) -> None:
        self._inventory, self._visits = inventory, visits
        self.findings = [
            PlacedFinding(table.source_path, finding)
            for table in inventory.tables
            for finding in table.findings
        ]
        # A table that was kept from an earlier night may name what the settings no longer do.
        known = (row for row in self._rows("participants") if row["cohort"] in study.cohorts)
        people = self._agreeing("participants", known, ("participant_id",))
        self.people = {row["participant_id"]: row for row in people}
        self._ids = Names(self.people)
        self._scales = study.all_scales
        self.trial_rows: dict[str, list[Row]] = {}

    def link_scores(self) -> list[Row]:
        scores = (row for row in self._of_known_people("scores") if row["scale"] in self._scales)
        visited = (row | {"visit": self._visits.find_or_add(row["visit"])} for row in scores)
        return self._agreeing("scores", visited, ("participant_id", "visit", "scale"))

    def link_trial_rows(self, deliveries: Sequence[Delivery]) -> None:
        """Hand each delivery the rows that name its person, visit, test and file."""
        by_visit: dict[tuple[str, str | None], list[Delivery]] = defaultdict(list)
        for delivery in deliveries:
            by_visit[delivery.participant_id, delivery.visit].append(delivery)
        for table in TRIAL_TABLES:
            self.trial_rows[table], ambiguous = [], []
            for row in self._of_known_people(table):
                owners = [
                    delivery
                    for delivery in by_visit[row["participant_id"], self._visits.find(row["visit"])]
                    if row.get("test") in (None, delivery.group.test)
                    and row.get("placement") in (None, delivery.group.placement)
                    and (delivery.may_hold(row["trial"]) or _is_part(delivery, row))
                ]
                if _is_ambiguous(row, owners):
                    ambiguous.append(row)
                    continue
                self.trial_rows[table].append(row)
                for delivery in owners:
                    delivery.rows[table].append(row)
            fault = "could be about either of two tests or sensors"
            self.report(kinds.ROWS_AMBIGUOUS, table, ambiguous, fault)

    def report(self, kind: FindingKind, table: str, rows: Sequence[Row], fault: str) -> None:
        """One finding for all the rows of a table that share a fault."""
        if not rows:
            return
        self._note(kind, table, f"These rows {fault}, and are not used: {_examples(rows)}.")

    def compare_visits(self, scores: Sequence[Row], deliveries: Iterable[Delivery]) -> None:
        """Scores under another name for the visit would drop out of the correlations unseen."""
        recorded = {(one.participant_id, one.visit) for one in deliveries}
        paired = {row["participant_id"] for row in scores if _visit_of(row) in recorded}
        unpaired = {participant_id for participant_id, _ in recorded} - paired
        if rows := [row for row in scores if row["participant_id"] in unpaired]:
            message = f"These people have recordings, but at other visits: {_examples(rows)}."
            self._note(kinds.SCORES_AT_OTHER_VISITS, "scores", message)

    def _note(self, kind: FindingKind, table: str, message: str) -> None:
        path = next(one.source_path for one in self._inventory.tables if one.name == table)
        self.findings.append(PlacedFinding(path, kind.found(message)))

    def _rows(self, name: str) -> list[Row]:
        rows = (row for table in self._inventory.tables if table.name == name for row in table.rows)
        return list({tuple(row.items()): row for row in rows}.values())

    def _of_known_people(self, table: str) -> list[Row]:
        known, strangers = [], []
        for row in self._rows(table):
            if participant_id := self._ids.find(row["participant_id"]):
                known.append(row | {"participant_id": participant_id})
            else:
                strangers.append(row)
        self.report(kinds.ROWS_OF_STRANGERS, table, strangers, "name people who are not listed")
        return known

    def _agreeing(self, table: str, rows: Iterable[Row], key: Sequence[str]) -> list[Row]:
        by_key: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        for row in rows:
            if row not in (alike := by_key[tuple(row[column] for column in key)]):
                alike.append(row)
        clashing = [alike[0] for alike in by_key.values() if len(alike) > 1]
        self.report(kinds.ROWS_AMBIGUOUS, table, clashing, "disagree with others")
        return [alike[0] for alike in by_key.values() if len(alike) == 1]


def _examples(rows: Iterable[Row]) -> str:
    cases = list(dict.fromkeys(map(_describe, rows)))
    more = f"; and {len(cases) - MOST_EXAMPLES} more" if len(cases) > MOST_EXAMPLES else ""
    return "; ".join(cases[:MOST_EXAMPLES]) + more


def _visit_of(row: Row) -> tuple[str, str]:
    return row["participant_id"], row["visit"]


def _is_ambiguous(row: Row, owners: Sequence[Delivery]) -> bool:
    """Two sensors in one trial share its exclusion and its values, but two files share no clock."""
    tests, placements, files = (
        set(map(attrgetter(name), owners))
        for name in ("group.test", "group.placement", "source_path")
    )
    has_times = row.get("phase") is not None
    return len(tests) > 1 or (has_times and len(placements) > 1 and len(files) > 1)


def _is_part(delivery: Delivery, row: Row) -> bool:
    """Excluding trial 2 also excludes a file that is named as trial 2.1."""
    return row.get("action") == "exclude" and is_within(delivery.trial or "1", row["trial"])


def _describe(row: Row) -> str:
    details = (f"{column} {row[column]}" for column in ("visit", "trial") if row.get(column))
    return ", ".join((row["participant_id"], *details))
