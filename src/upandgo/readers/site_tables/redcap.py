"""REDCap's exports, raw or with labels: one row for each record and event."""

import re
from collections.abc import Sequence

from upandgo.core.spelling import name_key

EVENT_COLUMNS = ("redcap_event_name", "Event Name")


def is_event(column_name: str) -> bool:
    return name_key(column_name) in map(name_key, EVENT_COLUMNS)


def is_export(names: Sequence[str]) -> bool:
    return has_events(names) or any(
        last.endswith(("_complete", "Complete?")) for last in names[-1:]
    )


def has_events(names: Sequence[str]) -> bool:
    """Whether a record may have several rows: one for each event or repeated form."""
    return any(is_event(name) or name_key(name).endswith("repeatinstance") for name in names)


def visit_of_event(event: str, visits: Sequence[str]) -> str:
    """`month_6_arm_1` and `Month 6 (Arm 1: Drug)` are both the visit `month_6`."""
    name = re.sub(r"_arm_\d+[a-z]?$| \(arm \d+.*\)$", "", event, flags=re.IGNORECASE)
    listed = {name_key(visit): visit for visit in visits}
    return (
        listed.get(name_key(event)) or listed.get(name_key(name)) or name.lower().replace(" ", "_")
    )
