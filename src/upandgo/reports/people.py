"""The people behind a chart's points, and the recording that each point leads to."""

from collections.abc import Iterable, Sequence

from upandgo.reports import fields
from upandgo.reports.charts.chart import Point
from upandgo.reports.rendering import recording_href
from upandgo.reports.tables import Row
from upandgo.reports.views import IN_STRATUM, Views, grouped
from upandgo.schemas.keys import STRATUM_SQL, Stratum

FeatureKey = tuple[str, str | None]


def feature_key(row: Row) -> FeatureKey:
    """Identify a feature by its name and, if it depends on one, its path."""
    return row["feature"], row["path_m"]


def first_visit_values(
    views: Views, stratum: Stratum, features: Iterable[FeatureKey]
) -> dict[FeatureKey, list[Row]]:
    """Return each person's value as the analyses take it, with their most unusual trial."""
    names = sorted({feature for feature, _ in features})
    if not names:
        return {}
    rows = views.rows(
        f"""WITH trials AS (
            SELECT site, participant_id, visit, trial, recording_id, r.cohort, feature, value,
                CASE WHEN path_dependent THEN path_m END AS path_m
            FROM features JOIN recordings r USING (recording_id)
            JOIN feature_dictionary USING (feature)
            SEMI JOIN first_visits USING (site, participant_id, {STRATUM_SQL}, visit)
            WHERE {IN_STRATUM} AND list_contains(?, feature) AND value IS NOT NULL
        ), placed AS (
            SELECT *, abs(value - median(value) OVER (PARTITION BY cohort, feature, path_m)) AS away
            FROM trials
        )
        SELECT feature, path_m, cohort, site, participant_id, visit, median(value) AS value,
            first(recording_id ORDER BY away DESC, recording_id) AS recording_id,
            first(trial ORDER BY away DESC, recording_id) AS trial
        FROM placed GROUP BY ALL ORDER BY ALL""",
        *stratum,
        names,
    )
    return grouped(rows, "feature", "path_m")


def trial_points(
    views: Views, rows: Sequence[Row], places: Iterable[tuple[float, float]], linked: Iterable[int]
) -> list[Point]:
    """Make a point for each trial; those at the indices `linked` open the trial's page."""
    points = [
        Point(x, y, views.look(row["cohort"])) for row, (x, y) in zip(rows, places, strict=True)
    ]
    for index in linked:
        href, name = recording_href(rows[index]["recording_id"]), fields.trial_name(rows[index])
        points[index] = points[index]._replace(href=href, name=name)
    return points


def furthest(distances: Sequence[float], beyond: float = 0, at_most: int = 25) -> list[int]:
    """Return the indices of the largest distances beyond a bound."""
    far = [index for index, distance in enumerate(distances) if distance > beyond]
    return sorted(far, key=lambda index: -distances[index])[:at_most]
