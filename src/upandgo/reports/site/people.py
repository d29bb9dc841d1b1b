"""What is missing for a site's people: recordings, scores, dates and tests."""

from upandgo.reports import fields
from upandgo.reports.plain_words import plain
from upandgo.reports.rendering import participant_href
from upandgo.reports.tables import Field, Table, prose, table, text
from upandgo.reports.views import Views
from upandgo.schemas.columns import Row


def whats_missing(views: Views, site: str) -> dict[str, Table]:
    """Make the tables of people, visits and tests that lack something."""
    listed = {
        row["participant_id"]
        for row in views.rows("SELECT participant_id FROM participants WHERE site = ?", site)
    }

    def page(row: Row) -> str | None:
        is_listed = row["participant_id"] in listed
        return participant_href(site, row["participant_id"], "../") if is_listed else None

    def rows(view: str) -> list[Row]:
        return views.rows(
            f"""SELECT * FROM {view} LEFT JOIN visits USING (visit) WHERE site = ?
            ORDER BY participant_id, visit_order, COLUMNS(*)""",
            site,
        )

    person, visit = text("Participant", "participant_id", href=page), text("Visit", "visit")
    return {
        "people": _incomplete_people(views, site, person),
        "missing_visits": table(
            "missing-visits",
            rows("missing_visits"),
            [
                person,
                visit,
                text("Missing", "missing"),
                prose("What was seen", lambda row: plain(row["detail"]).replace("`", "")),
            ],
        ),
        "not_done": table(
            "tests-not-done",
            rows("tests_not_done"),
            [person, visit, text("Test", fields.test_name), prose("Note", "note")],
        ),
    }


def _incomplete_people(views: Views, site: str, person: Field) -> Table:
    rows = views.rows(
        """SELECT participant_id, cohort,
            (SELECT list(status) FROM recordings r
                WHERE r.site = p.site AND r.participant_id = p.participant_id) AS statuses,
            (SELECT list(scale) FROM scores s WHERE s.site = p.site
                AND s.participant_id = p.participant_id AND value IS NOT NULL) AS scales
        FROM participants p WHERE site = ? ORDER BY participant_id""",
        site,
    )

    def lacks_recording(person: Row) -> str | None:
        if not person["statuses"]:
            return "none sent"
        return "all rejected" if set(person["statuses"]) == {"rejected"} else None

    def lacks_scores(person: Row) -> str | None:
        wanted = views.settings["cohorts"].get(person["cohort"], {}).get("scales", ())
        lacking = [scale for scale in wanted if scale not in (person["scales"] or ())]
        return f"no {', '.join(lacking)}" if lacking else None

    return table(
        "people-with-something-missing",
        [person for person in rows if lacks_recording(person) or lacks_scores(person)],
        [
            person,
            fields.cohort(views),
            text("Recordings", lambda person: lacks_recording(person) or "measured"),
            text("Scores", lambda person: lacks_scores(person) or "none missing"),
        ],
    )
