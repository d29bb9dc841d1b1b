"""Checks across a site's tables and files: who is who, and which row is about which recording."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from operator import attrgetter

from upandgo.gathering.deliveries import UNNAMED, Delivery, day_of, is_within
from upandgo.gathering.inventory import PlacedFinding, SiteInventory
from upandgo.gathering.names import Names
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import FindingKind
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.study import Study

TRIAL_TABLES = ("references", "reference_features", "corrections")
MAX_EXAMPLES = 5


class SiteRows:
    """A site's tables, merged over its sources, with the findings that linking them gives."""

    def __init__(self, study: Study, inventory: SiteInventory, visits: Names) -> None:
        self._study, self._inventory, self._visits = study, inventory, visits
        self.findings = [
            PlacedFinding(table.source_path, finding)
            for table in inventory.tables
            for finding in table.findings
        ]
        # A table that was kept from an earlier run may name what the settings no longer do.
        known = (row for row in self.of_table("participants") if row["cohort"] in study.cohorts)
        people = self._agreeing("participants", known, ("participant_id",))
        self.people = {row["participant_id"]: row for row in people}
        self.ids = Names(self.people)
        self.scores: list[Row] = []
        self.visit_dates: list[Row] = []
        self.not_done: list[Row] = []
        self.trial_rows: dict[str, list[Row]] = {}

    def of_table(self, name: str) -> list[Row]:
        """Return a table's rows from all of its files, each only once."""
        rows: dict[tuple[object, ...], Row] = {}
        for table in self._inventory.tables:
            if table.name == name:
                origin = {"corrections_file": table.source_path} if name == "corrections" else {}
                for row in table.rows:
                    rows.setdefault(tuple(row.items()), row | origin)
        return list(rows.values())

    def link_visit_dates(self) -> None:
        rows = (
            {
                "participant_id": row["participant_id"],
                "visit": self._visits.find_or_add(row["visit"]),
                "test_condition": row.get("condition"),
                "visited_on": day_of(row["date"]),
            }
            for row in self._of_known_people("visits", self.of_table("visits"))
        )
        key = ("participant_id", "visit", "test_condition")
        self.visit_dates = self._agreeing("visits", rows, key)

    def link_scores(self) -> None:
        study = self._study
        scales = study.all_scales
        rows = (
            {column: row[column] for column in ("participant_id", "scale", "value")}
            | {"visit": self._visits.find_or_add(row["visit"])}
            | {"test_condition": row.get("condition")}
            for row in self._of_known_people("scores", self.of_table("scores"))
            if row["scale"] in scales and row.get("condition") in (None, *study.conditions)
        )
        key = ("participant_id", "visit", "test_condition", "scale")
        self.scores = self._agreeing("scores", rows, key)
        if study.visits:
            unknown = [row for row in self.scores if row["visit"] not in study.visits]
            self.report(kinds.UNKNOWN_VISIT, "scores", unknown, "name a visit that the study lacks")
            self.scores = [row for row in self.scores if row["visit"] in study.visits]

    def link_not_done(
        self, visit_on: Callable[[str, date, str | None], str | None], only_visit: str
    ) -> None:
        """Collect the tests that the log says were not done. `visit_on` finds a day's visit."""
        rows = (row for row in self.of_table("trial_log") if not row["file"])
        unplaced = []
        for row in self._of_known_people("trial_log", rows):
            person, condition = row["participant_id"], row.get("condition")
            visit = row.get("visit")
            if not visit and self.visit_dates and (day := day_of(row.get("date"))):
                visit = visit_on(person, day, condition)
            elif not visit and len(self._study.visits) <= 1:
                visit = only_visit
            if visit:
                place = {"participant_id": person, "visit": self._visits.find_or_add(visit)}
                what = {"test": row.get("test"), "test_condition": condition, "note": row["note"]}
                self.not_done.append(place | what)
            else:
                unplaced.append(row)
        fault = "say that a test was not done, but not at which visit"
        self.report(kinds.ROWS_WITHOUT_MATCH, "trial_log", unplaced, fault)

    def link_trial_rows(self, deliveries: Sequence[Delivery]) -> None:
        """Give each recording the rows that name its person, visit, test, condition and trial."""
        by_visit: dict[tuple[str, str | None], list[Delivery]] = defaultdict(list)
        for delivery in deliveries:
            by_visit[delivery.participant_id, delivery.visit].append(delivery)
        default = self._study.default_condition
        for table in TRIAL_TABLES:
            self.trial_rows[table], ambiguous, assumed = [], [], []
            for row in self._of_known_people(table, self.of_table(table)):
                of_visit = by_visit[row["participant_id"], self._visits.find(row["visit"])]
                owners = _owners(row, of_visit)
                in_default = [owner for owner in owners if owner.condition == default]
                if is_assumed := 0 < len(in_default) < len(owners):
                    owners = in_default
                if _is_ambiguous(row, owners):
                    ambiguous.append(row)
                    continue
                assumed += [row] * is_assumed
                self.trial_rows[table].append(row)
                for delivery in owners:
                    delivery.rows[table].append(row)
            fault = "could be about more than one test, sensor or condition"
            self.report(kinds.ROWS_AMBIGUOUS, table, ambiguous, fault)
            said = f"These rows name no condition, so they are used for '{default}' only"
            self._note(kinds.CONDITION_ASSUMED, table, assumed, said)

    def report(self, kind: FindingKind, table: str, rows: Sequence[Row], fault: str) -> None:
        """Add one finding for all the rows of a file that are not used for the same reason."""
        self._note(kind, table, rows, f"These rows {fault}, and are not used")

    def compare_visits(self, deliveries: Iterable[Delivery]) -> None:
        """Point out scores under another name for the visit, which no correlation would use."""
        recorded = {(one.participant_id, one.visit) for one in deliveries}
        paired = {row["participant_id"] for row in self.scores if _visit_of(row) in recorded}
        unpaired = {participant_id for participant_id, _ in recorded} - paired
        explained = set(map(_visit_of, self.not_done))
        rows = [
            row
            for row in self.scores
            if row["participant_id"] in unpaired and _visit_of(row) not in explained
        ]
        said = "The people in these rows have recordings only at other visits"
        self._note(kinds.SCORES_AT_OTHER_VISITS, "scores", rows, said)

    def _note(self, kind: FindingKind, table: str, rows: Sequence[Row], said: str) -> None:
        paths = [one.source_path for one in self._inventory.tables if one.name == table]
        by_file: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            by_file[row.get("corrections_file") or paths[0]].append(row)
        for path, its_rows in by_file.items():
            self.findings.append(PlacedFinding(path, kind.found(f"{said}: {_examples(its_rows)}.")))

    def _of_known_people(self, table: str, rows: Iterable[Row]) -> list[Row]:
        known, strangers = [], []
        for row in rows:
            if participant_id := self.ids.find(row["participant_id"]):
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
    more = f"; and {len(cases) - MAX_EXAMPLES} more" if len(cases) > MAX_EXAMPLES else ""
    return "; ".join(cases[:MAX_EXAMPLES]) + more


def _visit_of(row: Row) -> tuple[str, str]:
    return row["participant_id"], row["visit"]


def _owners(row: Row, deliveries: Iterable[Delivery]) -> list[Delivery]:
    """Return those of a visit's recordings that a row may be about."""
    owners = [
        delivery
        for delivery in deliveries
        if row.get("test") in (None, delivery.group.test)
        and row.get("placement") in (None, delivery.group.placement)
        and row.get("condition") in (None, delivery.condition)
        and (delivery.may_hold(row["trial"]) or _is_part(delivery, row))
    ]
    if sha256 := row.get("sha256"):
        return [owner for owner in owners if str(owner.sha256).startswith(sha256)] or owners
    return owners


def _is_ambiguous(row: Row, owners: Sequence[Delivery]) -> bool:
    """Say whether a row fits several trials. Two sensors share a trial's values, but no clock."""
    tests, conditions, placements, files = (
        set(map(attrgetter(name), owners))
        for name in ("group.test", "condition", "group.placement", "source_path")
    )
    has_times = row.get("phase") is not None
    has_two_clocks = has_times and len(placements) > 1 and len(files) > 1
    return len(tests) > 1 or len(conditions) > 1 or has_two_clocks


def _is_part(delivery: Delivery, row: Row) -> bool:
    """Say whether a row excludes a trial, such as 2, of which the recording is a part, as 2.1."""
    return row.get("action") == "exclude" and is_within(delivery.trial or UNNAMED, row["trial"])


def _describe(row: Row) -> str:
    columns = ("visit", "condition", "trial", "file")
    details = (f"{column} {row[column]}" for column in columns if row.get(column))
    return ", ".join((row["participant_id"], *details))
