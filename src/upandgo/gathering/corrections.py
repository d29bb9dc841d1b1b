"""Which rows of `corrections` hold: those about the present file that no later row overrules."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from upandgo.gathering.deliveries import Delivery, Review
from upandgo.gathering.names import Names, digest
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import CATALOGUE, Finding
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.ids import id_key
from upandgo.schemas.plan import Correction
from upandgo.schemas.study import Study

BOUNDS = ("start_s", "end_s")
# Enough of a hash to tell a site's files apart, and short enough to type.
SHOWN_HASH_CHARACTERS = 12
_DAY_CHARACTERS = len("2025-03-31")


class Tie(NamedTuple):
    """The content that a row of `corrections` was first applied to."""

    site: str
    participant_id: str
    visit: str
    row_digest: str
    sha256: str


def row_digest(row: Row, test: str, placement: str) -> str:
    """Digest what a row changes, so that a new comment, reviewer or date makes no new row."""
    cells = (row.get(column) for column in ("action", "phase", "code", "condition"))
    times = (None if row.get(bound) is None else float(row[bound]) for bound in BOUNDS)
    return digest([test, placement, id_key(row["trial"]), *cells, *times])


def settle_corrections(
    study: Study, site: str, people: Names, deliveries: Sequence[Delivery], ties: Iterable[Tie]
) -> list[Tie]:
    """Give each of a site's reviews its state, and return the ties that are new."""
    aliases = study.aliases_for(*study.sites[site])
    tied: dict[tuple[str | None, str, str], set[str]] = defaultdict(set)
    for tie in ties:
        for visit in (tie.visit, aliases.resolve("visit", tie.visit)):
            tied[people.find(tie.participant_id), id_key(visit), tie.row_digest].add(tie.sha256)
    new_ties = []
    for delivery in deliveries:
        for row in delivery.rows["corrections"]:
            # A row keeps its tie when the default condition is written into it.
            is_default = row.get("condition") == study.default_condition
            unnamed = row | {"condition": None} if is_default else row
            change = row_digest(unnamed, delivery.group.test, delivery.group.placement)
            contents = tied[delivery.participant_id, id_key(delivery.visit), change]
            review = Review(row)
            if _is_outdated(row, delivery.sha256, contents):
                review.state = "outdated"
            elif row["action"] == "accept" and not _is_acceptable(row["code"]):
                review.state = "refused"
            if not contents and not row.get("sha256") and delivery.sha256:
                person = delivery.participant_id
                new_ties.append(Tie(site, person, delivery.visit, change, delivery.sha256))
            delivery.reviews.append(review)
        for of_phase in _by_phase(delivery.reviews):
            _settle_phase(of_phase)
    return new_ties


def corrected_bounds(delivery: Delivery) -> tuple[Correction, ...]:
    """Merge the rows that hold into one correction for each trial and phase."""
    corrections = []
    for reviews in _by_phase(delivery.reviews):
        rows = [review.row for review in reviews]
        bounds = {bound: next(iter(_latest_times(rows, bound)), None) for bound in BOUNDS}
        corrections.append(Correction(trial=rows[0]["trial"], phase=rows[0]["phase"], **bounds))
    return tuple(corrections)


def review_findings(reviews: Sequence[Review], sha256: str | None) -> Iterator[Finding]:
    """Say which of one trial's rows are not applied, and why."""
    renewed = {_subject(review.row) for review in reviews if review.state == "applied"}
    rows = defaultdict(list)
    for review in reviews:
        if review.state != "outdated" or _subject(review.row) not in renewed:
            rows[review.state].append(review.row)
    if outdated := rows["outdated"]:
        yield kinds.CORRECTION_OUTDATED.found(
            f"The file is not the one that was reviewed, so this is not applied: "
            f"{_listed(outdated)}. The present file's sha256 starts with "
            f"{str(sha256)[:SHOWN_HASH_CHARACTERS]}."
        )
    if conflicting := rows["conflicting"]:
        yield kinds.CORRECTIONS_DISAGREE.found(
            f"These rows give different times, and no date says which is later: "
            f"{_listed(conflicting)}. None of them is applied."
        )
    for row in rows["refused"]:
        reason = "is an error" if row["code"] in CATALOGUE else "is not the code of a finding"
        yield kinds.CANNOT_ACCEPT.found(
            f"A row of {row['corrections_file']} accepts '{row['code']}', which {reason}."
        )


def _is_outdated(row: Row, sha256: str | None, tied_contents: Collection[str]) -> bool:
    if sha256 is None:
        return False
    if row.get("sha256"):
        return not sha256.startswith(row["sha256"])
    return bool(tied_contents) and sha256 not in tied_contents


def _is_acceptable(code: str) -> bool:
    return code in CATALOGUE and CATALOGUE[code].severity != "error"


def _by_phase(reviews: Iterable[Review]) -> list[list[Review]]:
    """Group the `set` rows that still hold by their trial and phase."""
    groups = defaultdict(list)
    for review in reviews:
        if review.state == "applied" and review.row["action"] == "set":
            groups[id_key(review.row["trial"]), review.row["phase"]].append(review)
    return list(groups.values())


def _settle_phase(reviews: Sequence[Review]) -> None:
    """Settle each bound by itself, because a row may move only one of them."""
    latest = {bound: _latest_times([review.row for review in reviews], bound) for bound in BOUNDS}
    for review in reviews:
        if any(len(times_s) > 1 for times_s in latest.values()):
            review.state = "conflicting"
        elif not any(review.row[bound] in latest[bound] for bound in BOUNDS):
            review.state = "superseded"


def _latest_times(rows: Sequence[Row], bound: str) -> set[float]:
    giving = [row for row in rows if row[bound] is not None]
    return {row[bound] for row in giving if not any(_is_later(other, row) for other in giving)}


def _is_later(row: Row, other: Row) -> bool:
    dates = row.get("date"), other.get("date")
    if not dates[0] or not dates[1]:
        return False
    # The time of day counts only if both rows give it.
    length = None if min(len(dates[0]), len(dates[1])) > _DAY_CHARACTERS else _DAY_CHARACTERS
    return bool(dates[0][:length] > dates[1][:length])


def _subject(row: Row) -> tuple[str | None, ...]:
    return row["action"], row.get("phase"), row.get("code")


def _listed(rows: Iterable[Row]) -> str:
    described = (
        f"{' '.join(filter(None, _subject(row)))} in {row['corrections_file']}" for row in rows
    )
    return "; ".join(dict.fromkeys(described))
