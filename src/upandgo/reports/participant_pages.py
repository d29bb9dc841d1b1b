"""Draws the pages of those of a study's participants whose results have changed."""

from collections.abc import Sequence
from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.folder import ReportFolder
from upandgo.reports.headline import HEADLINE_FEATURES, headline_features
from upandgo.reports.plain_names import feature_name
from upandgo.reports.redrawing import PageQueries
from upandgo.reports.rendering import (
    page_digest,
    participant_page,
    recording_href,
    render,
    site_href,
)
from upandgo.reports.tables import Cell, Table, custom, number_cell, table, text, whole
from upandgo.reports.trial_states import TRIALS
from upandgo.reports.views import Views, grouped, stratum_key, stratum_of
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import STRATUM_SQL
from upandgo.warehouse.access import sql_text

_SUBJECT = "site || chr(31) || participant_id AS subject"


def _queries(features: Sequence[str]) -> PageQueries:
    return PageQueries(
        rows={
            "person": f"SELECT {_SUBJECT}, * FROM participants",
            "variables": f"""
                SELECT {_SUBJECT}, variable_order, name, value
                FROM participant_variables JOIN variables USING (variable)
                WHERE value IS NOT NULL""",
            "values": f"""
                SELECT {_SUBJECT}, {STRATUM_SQL}, path_m, visit, feature, value, n_trials
                FROM visit_features WHERE feature IN ({", ".join(map(sql_text, features))})""",
            "baselines": f"SELECT {_SUBJECT}, {STRATUM_SQL}, visit FROM first_visits",
            "scores": f"""
                SELECT {_SUBJECT}, scale, visit, test_condition, value, name, min, max
                FROM scores JOIN scales USING (scale) WHERE value IS NOT NULL""",
            "trials": f"""
                SELECT {_SUBJECT}, {STRATUM_SQL}, trial, visit, recorded_on, state, recording_id
                FROM {TRIALS}""",
            "not_done": f"""
                SELECT {_SUBJECT}, visit, test, test_condition, note FROM tests_not_done""",
        }
    )


def write_participant_pages(views: Views, folder: ReportFolder) -> None:
    """Draw the page of each person whose rows have changed."""
    queries = _queries([*HEADLINE_FEATURES, *views.primary_features])
    shared = page_digest([views.study, views.conditions, views.primary_features, views.features])
    stale = {}
    for person in views.rows(
        f"""WITH people AS (SELECT {_SUBJECT}, site, participant_id, cohort FROM participants),
        visited AS (
            SELECT {_SUBJECT}, visit FROM recordings UNION SELECT {_SUBJECT}, visit FROM scores
            UNION SELECT {_SUBJECT}, visit FROM tests_not_done
        )
        SELECT * FROM people JOIN ({queries.digests}) USING (subject)
        LEFT JOIN (
            SELECT subject, list(visit ORDER BY visit_order, visit) AS visits
            FROM visited LEFT JOIN visits USING (visit) GROUP BY ALL
        ) USING (subject) ORDER BY subject"""
    ):
        # Only the order of the person's own visits counts, so a new visit elsewhere redraws none.
        visits = person["visits"] or []
        note = views.visit_order_note if len(visits) > 1 else None
        cohort = views.cohorts.get(person["cohort"])
        name = participant_page(person["site"], person["participant_id"])
        digest = page_digest([shared, cohort, visits, note, person["digest"]])
        if not folder.keep_if_current(name, digest):
            stale[person["subject"]] = (name, digest, visits, note)
    for subject, parts in queries.read(views, list(stale)):
        name, digest, visits, note = stale[subject]
        context = _page(views, parts, visits) | {"visit_order_note": note}
        folder.write(name, digest, render("participant.html", context))


def _page(views: Views, parts: dict[str, list[Row]], visits: list[str]) -> dict[str, Any]:
    person = parts["person"][0]
    values = sorted(
        parts["values"],
        key=lambda row: (_condition_order(views, row), visits.index(row["visit"])),
    )
    baselines = {stratum_of(row): row["visit"] for row in parts["baselines"]}
    return {
        "study": views.study,
        "person": person,
        "facts": _facts(views, person, parts["variables"]),
        "tests": [
            _test(views, rows, baselines)
            for _, rows in sorted(grouped(values, "test", "placement").items())
        ],
        "scores": _scores(parts["scores"], visits),
        "visits": _trials_by_visit(views, parts["trials"], parts["not_done"], visits),
    }


def _condition_order(views: Views, row: Row) -> int:
    """Place a row's condition. A rejected trial may have one that the study does not know."""
    return [*views.conditions, row["test_condition"]].index(row["test_condition"])


def _facts(views: Views, person: Row, variables: list[Row]) -> list[tuple[str, Cell]]:
    cohort = (
        views.cohorts[person["cohort"]]["name"]
        if person["cohort"] in views.cohorts
        else fields.NO_COHORT
    )
    sizes = {"Age": ("age_years", "years"), "Height": ("height_cm", "cm")}
    sizes["Weight"] = ("weight_kg", "kg")
    return [
        ("Site", Cell(person["site"], href=site_href(person["site"], "../"))),
        ("Cohort", Cell(cohort, colour=views.colour(person["cohort"]))),
        *([("Sex", Cell(person["sex"]))] if person["sex"] else []),
        *(
            (label, Cell(f"{round(person[column], 1):g} {unit}"))
            for label, (column, unit) in sizes.items()
            if person[column] is not None
        ),
        *((variable["name"], Cell(variable["value"])) for variable in variables),
    ]


def _test(views: Views, rows: list[Row], baselines: dict[Any, str]) -> dict[str, Any]:
    """Gather the charts and the table of one test and placement."""
    by_feature = grouped(rows, "feature")
    has_value = {name: any(r["value"] is not None for r in own) for name, own in by_feature.items()}
    shown = headline_features(has_value, views.primary_features)
    stratum = stratum_of(rows[0])
    key = f"{stratum.test}-{stratum.placement}"
    return {
        "key": key,
        "label": wording.test_label(stratum.test, stratum.placement),
        "charts": [_chart(views, by_feature[name], baselines) for name in shown if has_value[name]],
        "table": _results(views, f"{key}-results", rows, shown),
    }


def _chart(views: Views, rows: list[Row], baselines: dict[Any, str]) -> Row:
    """Describe one feature's chart, with a series for each condition and path."""
    feature = rows[0]["feature"]
    by_path = views.features[feature]["path_dependent"]
    rows = [row | {"path": row["path_m"] if by_path else None} for row in rows]
    has_paths = len({row["path"] for row in rows}) > 1
    series = []
    for (condition, path), own in grouped(rows, "test_condition", "path").items():
        stratum = stratum_of(own[0])
        names = [wording.condition_label(condition)] if views.has_conditions else []
        series.append(
            {
                "name": ", ".join([*names, *([f"{path} m"] if has_paths else [])]),
                "stratum": stratum_key(stratum),
                "usual": stratum_key(stratum._replace(test_condition=views.conditions[0])),
                "key": f"{feature} {path}" if path else feature,
                "baseline": baselines.get(stratum),
                "points": [[row["visit"], row["value"]] for row in own],
            }
        )
    return {
        "title": feature_name(feature),
        "unit": views.feature_unit(rows[0]),
        "usual": wording.condition_label(views.conditions[0]),
        "series": series,
    }


def _results(views: Views, name: str, rows: list[Row], features: list[str]) -> Table:
    lines = [
        own[0]
        | {"n_trials": max(row["n_trials"] for row in own)}
        | {"cells": {row["feature"]: number_cell(row["value"]) for row in own}}
        for own in grouped(rows, "test_condition", "visit", "path_m").values()
    ]
    columns = [text("Visit", "visit"), text("Path (m)", "path_m"), whole("Trials", "n_trials")]
    if views.has_conditions:
        columns.insert(0, fields.condition())
    for feature in features:
        label = wording.with_unit(feature_name(feature), views.feature_unit({"feature": feature}))
        columns.append(custom(label, fields.cell_of(feature), "number"))
    return table(name, lines, columns)


def _scores(rows: list[Row], visits: list[str]) -> Table:
    lines: list[Row] = [
        own[0] | {"cells": {row["scale"]: Cell(f"{row['value']:g}") for row in own}}
        for own in grouped(rows, "visit", "test_condition").values()
    ]
    columns = [text("Visit", "visit")]
    if any(row["test_condition"] for row in rows):
        columns.append(fields.condition())
    for scale, (first, *_) in grouped(rows, "scale").items():
        has_range = first["min"] is not None and first["max"] is not None
        label = first["name"] + (f" ({first['min']:g} to {first['max']:g})" if has_range else "")
        columns.append(custom(label, fields.cell_of(scale), "number"))
    return table("scores", sorted(lines, key=lambda line: visits.index(line["visit"])), columns)


def _trials_by_visit(
    views: Views, trials: list[Row], not_done: list[Row], visits: list[str]
) -> list[Row]:
    has_tests = len({(trial["test"], trial["placement"]) for trial in trials}) > 1

    def link(trial: Row) -> Row:
        names = [wording.test_label(trial["test"], trial["placement"])] if has_tests else []
        names += [wording.condition_label(trial["test_condition"])] * views.has_conditions
        return {
            "name": ", ".join([*names, f"trial {trial['trial']}"]),
            "href": recording_href(trial["recording_id"], "../"),
            "state": trial["state"],
        }

    in_order = sorted(
        trials,
        key=lambda t: (t["test"], t["placement"], _condition_order(views, t), len(t["trial"])),
    )
    recorded, skipped = grouped(in_order, "visit"), grouped(not_done, "visit")
    return [
        {
            "visit": visit,
            "dates": sorted({str(t["recorded_on"]) for t in own if t["recorded_on"]}),
            "trials": [link(trial) for trial in own],
            "not_done": [(fields.test_name(row), row["note"]) for row in skipped.get(visit, [])],
        }
        for visit in visits
        if (own := recorded.get(visit, [])) or visit in skipped
    ]
