"""Which of a source's files are recordings of which group, by their names and the trial log."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from upandgo.config.patterns import RecordingPattern
from upandgo.gathering.inventory import SiteTable, groups_by_source
from upandgo.schemas.columns import Row
from upandgo.schemas.ids import id_key
from upandgo.schemas.patterns import PatternMatch
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.schemas.table_names import table_named

GroupMatch = tuple[RecordingGroup, PatternMatch]


class Matcher:
    """The patterns of the groups that share a source, and the trial log that overrules them."""

    def __init__(
        self, study: Study, groups: Sequence[RecordingGroup], tables: Iterable[SiteTable]
    ) -> None:
        tables = list(tables)
        people = [row["participant_id"] for row in _rows(tables, "participants")]
        self._people = set(map(id_key, people))
        self._study, self._groups = study, groups
        self._aliases = {id(group): study.aliases_for(group) for group in groups}
        self._patterns = [
            RecordingPattern(
                group.recordings,
                participants=people,
                visits=(*study.visits, *self._aliases[id(group)].visit),
                conditions=(*study.conditions, *self._aliases[id(group)].condition),
            )
            for group in groups
        ]
        # A source with no log of its own shares the logs of the site's other sources.
        number = _source_number(study, groups)
        own_log = _rows((table for table in tables if table.source == number), "trial_log")
        self._has_own_log = bool(own_log)
        self._log: dict[str, list[Row]] = defaultdict(list)
        for row in own_log or _rows(tables, "trial_log"):
            if row["file"]:
                for name in self._logged_names(row["file"]):
                    if row not in self._log[name]:
                        self._log[name].append(row)

    def matches(self, source_path: str) -> list[GroupMatch]:
        """Return what a file holds: one match for each group, or for each row of the log."""
        fitting = self._fitting(source_path)
        if logged := self._logged(source_path, fitting):
            return logged
        if self._log_rows(source_path, fitting):
            return []
        return self._sharing([(group, match) for group, match in fitting if match.participant])

    def passed_over(self, source_path: str) -> list[RecordingGroup]:
        """Return the groups whose pattern fits a file that another group takes in their place."""
        if len(self._groups) == 1 or self.is_logged(source_path):
            return []
        taken = [group for group, _ in self.matches(source_path)]
        return [
            group
            for group, match in self._fitting(source_path)
            if id_key(match.participant) in self._people and group not in taken
        ]

    def is_logged(self, source_path: str) -> bool:
        """Say whether a row of the trial log names a file."""
        return bool(self._log and self._log_rows(source_path, self._fitting(source_path)))

    def needs_log(self, source_path: str) -> bool:
        """Say whether a file fits a pattern that does not tell whose it is."""
        return any(not match.participant for _, match in self._fitting(source_path))

    def ignores(self, source_path: str) -> bool:
        """Say whether `ignore` covers a file that is no table and no other group's recording."""
        return (
            any(_is_ignored(group, source_path) for group in self._groups)
            and not table_named(source_path)
            and not self.matches(source_path)
        )

    def _fitting(self, source_path: str) -> list[GroupMatch]:
        fitting = []
        for group, pattern in zip(self._groups, self._patterns, strict=True):
            if not _is_ignored(group, source_path) and (match := pattern.match(source_path)):
                aliases = self._aliases[id(group)]
                visit = match.visit and aliases.resolve("visit", match.visit)
                condition = match.condition and aliases.resolve("condition", match.condition)
                fitting.append((group, replace(match, visit=visit, condition=condition)))
        return fitting

    def _sharing(self, fitting: Sequence[GroupMatch]) -> list[GroupMatch]:
        """Choose the groups that get a file: one for each test and each part of the file."""
        conditions = set(map(id_key, self._study.conditions))

        def doubt(candidate: GroupMatch) -> tuple[bool, ...]:
            group, match = candidate
            condition = match.condition or group.condition
            return (
                id_key(match.participant) not in self._people,
                condition is None or id_key(condition) not in conditions,
            )

        chosen: dict[tuple[str, str], GroupMatch] = {}
        first_matches: dict[str, PatternMatch] = {}
        for group, match in sorted(fitting, key=doubt):
            part = part_read(group) if len(fitting) > 1 else ""
            if _reads_name_alike(match, first_matches.setdefault(part, match)):
                chosen.setdefault((part, group.test), (group, match))
        return list(chosen.values())

    def _logged_names(self, file: str) -> set[str]:
        """Return the keys of a logged file: its name, and that of the recording it is part of."""
        file = file.removeprefix("./").rstrip("/")
        recordings = (pattern.match(file) for pattern in self._patterns)
        return {id_key(file), *(id_key(match.recording_path) for match in recordings if match)}

    def _log_rows(self, source_path: str, fitting: Sequence[GroupMatch]) -> list[Row]:
        """Find a file's rows by its path or else by its name alone, with or without a suffix."""
        if not self._log or table_named(source_path):
            return []
        for _, match in fitting:
            if rows := self._rows_named(match.recording_path):
                return rows
        for _, match in fitting:
            # Other people's folders may hold files of the same name.
            rows = self._rows_named(match.recording_path.rpartition("/")[2])
            owner = id_key(match.participant)
            if rows := [row for row in rows if owner in ("", id_key(row["participant_id"]))]:
                return rows
        return self._log.get(id_key(source_path), [])

    def _rows_named(self, name: str) -> list[Row]:
        without_suffix = re.sub(r"\.[^./]+$", "", name)
        names = dict.fromkeys((id_key(name), id_key(without_suffix)))
        return [row for key in names for row in self._log.get(key, [])]

    def _logged(self, source_path: str, fitting: Sequence[GroupMatch]) -> list[GroupMatch]:
        found: list[GroupMatch] = []
        for row in self._log_rows(source_path, fitting):
            candidates = [one for one in fitting if row.get("test") in (None, one[0].test)]
            candidates = candidates or self._only_group_for(row, source_path, fitting)
            chosen: dict[tuple[str, str], GroupMatch] = {}
            for group, match in sorted(candidates, key=lambda one: self._misfit(one[0], row)):
                overruled = replace(
                    match,
                    participant=row["participant_id"],
                    visit=row.get("visit") or match.visit,
                    trial=row.get("trial") or match.trial,
                    condition=row.get("condition") or match.condition,
                    log_row=row,
                )
                chosen.setdefault((part_read(group), group.test), (group, overruled))
            found += chosen.values()
        return found

    def _only_group_for(
        self, row: Row, source_path: str, fitting: Sequence[GroupMatch]
    ) -> list[GroupMatch]:
        """Find the group of a logged file whose name fits no pattern of the row's test."""
        groups = [
            group
            for group in self._groups
            if row.get("test") in (None, group.test) and not _is_ignored(group, source_path)
        ]
        if len(groups) > 1 and row.get("test"):
            least = min(self._misfit(group, row) for group in groups)
            groups = [group for group in groups if self._misfit(group, row) == least]
        if len(groups) != 1 or not self._has_own_log:
            return []
        unnamed = PatternMatch("", None, None, source_path, source_path.rpartition("/")[2])
        return [(groups[0], fitting[0][1] if fitting else unnamed)]

    def _misfit(self, group: RecordingGroup, row: Row) -> int:
        """Rank a group for a row: the row's own condition, then none, then another."""
        if group.condition == (row.get("condition") or self._study.default_condition):
            return 0
        return 1 if group.condition is None else 2


def part_read(group: RecordingGroup) -> str:
    """Return a text that differs between groups that take different parts of one file."""
    return group.sensor.model_dump_json(include={"select", "columns"})


def _rows(tables: Iterable[SiteTable], name: str) -> list[Row]:
    return [row for table in tables if table.name == name for row in table.rows]


def _source_number(study: Study, groups: Sequence[RecordingGroup]) -> int | None:
    for site_groups in study.sites.values():
        for number, sharing in enumerate(groups_by_source(site_groups)):
            if sharing == list(groups):
                return number
    return None


def _is_ignored(group: RecordingGroup, source_path: str) -> bool:
    """Match `ignore` against the path, each folder that leads to it, and each single name."""
    if not group.ignore:
        return False
    names = source_path.casefold().split("/")
    texts = {*names, *("/".join(names[:depth]) for depth in range(2, len(names) + 1))}
    globs = (glob.casefold().replace("\\", "/").strip("/") for glob in group.ignore)
    return any(
        fnmatchcase(text, glob.removeprefix("./").removeprefix("**/"))
        for glob in globs
        for text in texts
    )


def _reads_name_alike(match: PatternMatch, first: PatternMatch) -> bool:
    """Say whether a second pattern agrees with the first on whose file it is, and which trial.

    `{participant}_{trial}.csv` also fits `P1_tug.csv`, but `tug` is not one of its trials.
    """
    is_same_trial = match.trial in (None, first.trial) or str(match.trial).isdigit()
    return is_same_trial and match.participant == first.participant
