"""What the `recordings` pattern and the trial log say about a file."""

from dataclasses import dataclass, field

from upandgo.schemas.columns import Row

PLACEHOLDERS = ("participant", "visit", "condition", "date", "trial", "part")


@dataclass(frozen=True)
class PatternMatch:
    """What a file holds. Files with the same `recording_path` are members of one recording."""

    # Empty if the pattern has no {participant}. The other parts are None where it lacks them.
    participant: str
    visit: str | None
    trial: str | None
    recording_path: str
    member: str
    condition: str | None = None
    # As the file's name writes it.
    date: str | None = None
    # The row of the trial log that has overruled the name, if one has.
    log_row: Row | None = field(default=None, compare=False)
