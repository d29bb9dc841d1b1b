"""Which of a source's files are recordings of which group."""

from collections.abc import Iterable, Sequence

from upandgo.gathering.inventory import SiteTable
from upandgo.schemas.patterns import PatternMatch, RecordingPattern
from upandgo.schemas.study import RecordingGroup, Study


class Matcher:
    """The patterns of the groups that share a source."""

    def __init__(
        self, study: Study, groups: Sequence[RecordingGroup], tables: Iterable[SiteTable]
    ) -> None:
        people = [
            row["participant_id"]
            for table in tables
            if table.name == "participants"
            for row in table.rows
        ]
        self._patterns = [
            (group, RecordingPattern(group.recordings, participants=people, visits=study.visits))
            for group in groups
        ]

    def matches(self, source_path: str) -> list[tuple[RecordingGroup, PatternMatch]]:
        """The first group that fits, and any later one that reads another part of the file."""
        found: dict[str, tuple[RecordingGroup, PatternMatch]] = {}
        for group, pattern in self._patterns:
            if match := pattern.match(source_path):
                found.setdefault(part_read(group), (group, match))
        return list(found.values())


def part_read(group: RecordingGroup) -> str:
    """Tells apart groups that take different sensors or tests from the same file."""
    return group.sensor.model_dump_json(include={"select", "columns"})
