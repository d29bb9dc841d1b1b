"""What a site's visits lack: a recording, a date or scores."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from upandgo.gathering.deliveries import Delivery
from upandgo.gathering.linking import SiteRows
from upandgo.schemas.columns import Row
from upandgo.schemas.study import Study


def missing_at_visits(
    study: Study, site: str, rows: SiteRows, deliveries: Sequence[Delivery], today: date
) -> Iterator[Row]:
    """Yield the site's rows of the view `missing_visits`."""
    recorded = {(one.participant_id, one.visit) for one in deliveries if one.person and one.visit}
    scored = {(row["participant_id"], row["visit"]) for row in rows.scores}
    days = {(row["participant_id"], row["visit"]): row["visited_on"] for row in rows.visit_dates}
    not_done: dict[tuple[str, str], set[str | None]] = defaultdict(set)
    for row in rows.not_done:
        not_done[row["participant_id"], row["visit"]].add(row["test"])
    tests = list(dict.fromkeys(group.test for group in study.sites[site]))

    def lack(visit: tuple[str, str], missing: str, detail: str, test: str | None = None) -> Row:
        person = {"participant_id": visit[0], "visit": visit[1]}
        return person | {"missing": missing, "test": test, "detail": detail}

    # A date that has not passed yet is an appointment.
    past = {visit for visit, day in days.items() if day < today}
    for visit in sorted((scored | past) - recorded):
        known = "a date" if visit in past else "scores"
        detail = f"The visit has {known}, but no recording."
        if visit not in not_done:
            yield lack(visit, "recording", detail)
        elif None not in not_done[visit]:
            wanted = (test for test in tests if test not in not_done[visit])
            yield from (lack(visit, "recording", detail, test) for test in wanted)

    # Scores are asked for only from cohorts that are scored at this site.
    scored_cohorts = {rows.people[participant_id]["cohort"] for participant_id, _ in scored}
    for visit in sorted(recorded):
        if days and visit not in days:
            yield lack(visit, "date", "The visit has a recording, but no date in the visits table.")
        if visit not in scored and rows.people[visit[0]]["cohort"] in scored_cohorts:
            yield lack(visit, "scores", "The visit has a recording, but no scores.")
