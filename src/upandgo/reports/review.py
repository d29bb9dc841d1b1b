"""What the review on a page needs to know of a trial, and the reviews that were made before."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from upandgo.reports import wording
from upandgo.reports.plain_names import capitalized, phase_name, phase_words
from upandgo.reports.plain_words import plain
from upandgo.reports.tables import Cell, Field, Table, custom, prose, table, text
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.findings.gathering import EXCLUDED
from upandgo.schemas.protocols import PROTOCOLS, Phase, find_phase

# The columns of `recordings` that name a trial in a corrections file, in the file's order.
_TRIAL_COLUMNS = ("participant_id", "visit", "trial", "test", "placement", "test_condition")
REVIEW_COLUMNS = """reviewed_on, action, phase, start_s, end_s, accepted_code, reason, reviewer,
    corrections_file, state"""
_STATES = {
    "applied": "applied",
    "superseded": "replaced by a later review",
    "conflicting": "not used: another row disagrees",
    "outdated": "not used: the recording has changed",
    "refused": "not used: it cannot be applied",
}


def review_subject(recording: Row, name: str, findings: Sequence[Row], n_reviews: int) -> Row:
    """Describe a trial to the page's script, which writes the rows of a corrections file."""
    return {
        "id": recording["recording_id"],
        "name": name,
        "key": [recording[column] for column in _TRIAL_COLUMNS],
        "sha256": recording["sha256"] or "",
        "reviews": n_reviews,
        "excluded": any(finding["code"] == EXCLUDED.code for finding in findings),
        "warnings": {f["code"]: f["title"] for f in findings if can_be_accepted(f)},
    }


def can_be_accepted(finding: Row) -> bool:
    """Say whether a finding is a trial's warning that nobody has accepted yet."""
    is_open = finding["recording_id"] and not finding["accepted"]
    return bool(is_open and finding["severity"] == "warning")


def editable_phases(test: str, segments: Sequence[Row]) -> Row:
    """List the phases whose bounds can be moved or, if none were found, placed."""
    protocol = PROTOCOLS[test]
    times_s = {s["phase"]: [round(s["start_s"], 2), round(s["end_s"], 2)] for s in segments}
    phases: Sequence[Phase] = [p for p in map(find_phase, times_s) if p] or protocol.phases
    overlapping = {after for before, after in pairwise(phases) if before.may_overlap(after)}
    return {
        "repeats": protocol.repeats,
        "phases": [
            [p.name, phase_words(p.name), p.kind, p in overlapping, *times_s.get(p.name, ())]
            for p in phases
        ],
    }


def reviews_table(reviews: Iterable[Row], *first: Field) -> Table:
    """Show the rows of a site's corrections, those that are not in force included."""
    return table(
        "reviews",
        reviews,
        [
            *first,
            prose("Decision", _decision),
            text("Comment", "reason", kind="prose short"),
            text("Reviewer", "reviewer"),
            text("Date", lambda row: row["reviewed_on"] and wording.day(row["reviewed_on"])),
            custom("State", _state, "prose short"),
            text("File", "corrections_file"),
        ],
    )


def _decision(review: Row) -> str:
    if review["action"] == "exclude":
        return "The trial is excluded"
    if review["action"] == "accept":
        kind = CATALOGUE.get(review["accepted_code"])
        return f"Warning accepted: {plain(kind.title) if kind else review['accepted_code']}"
    bounds = {"starts": review["start_s"], "ends": review["end_s"]}
    moved = [f"{verb} at {time_s:.2f} s" for verb, time_s in bounds.items() if time_s is not None]
    return capitalized(f"{phase_name(review['phase'] or '')} {wording.listing(moved)}")


def _state(review: Row) -> Cell:
    mark = "badge passed" if review["state"] == "applied" else None
    return Cell(_STATES.get(review["state"], "not used"), mark=mark)
