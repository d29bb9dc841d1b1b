"""The data of the overview's figures, which the page's script draws.

The overview changes with every run. Drawing its figures here would slow a run with nothing new.
"""

from upandgo.reports import wording
from upandgo.reports.headline import HEADLINE_FEATURES, headline_features
from upandgo.reports.plain_names import feature_name
from upandgo.reports.rendering import recording_href
from upandgo.reports.views import Views, grouped, stratum_of
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import STRATUM_COLUMNS, STRATUM_SQL

# The boxes are of all trials. The dots are a fixed sample of them, which bounds the page's size.
_MOST_DOTS_IN_ROW, _FEWEST_DOTS_IN_ROW, _MOST_DOTS = 150, 10, 2500
# A wrong sampling rate or gyroscope unit shows best in the angle of a turn.
_TELLTALE_FEATURE = "t2_angle"


def recruitment_curve(views: Views) -> Row | None:
    """Count people by site, cohort and the day of their first measured trial.

    That day is the trial's date or, where none is known, the day on which its file was saved.
    """
    rows = views.tuples(
        """SELECT coalesce(recorded_on, saved_on)::VARCHAR AS day, site, cohort, count(*),
            count(*) FILTER (recorded_on IS NULL)
        FROM (
            SELECT site, participant_id, cohort, min(recorded_on) AS recorded_on,
                min(coalesce(modified_at, started_at))::DATE AS saved_on
            FROM recordings r LEFT JOIN files USING (site, source_path)
            LEFT JOIN runs ON runs.run_id = r.run_id
            WHERE status <> 'rejected' GROUP BY ALL
        ) WHERE day IS NOT NULL GROUP BY ALL ORDER BY ALL"""
    )
    if not rows:
        return None
    return {"days": [row[:4] for row in rows], "n_undated": sum(row[4] for row in rows)}


def site_distributions(views: Views) -> list[Row]:
    """Describe each stratum's main results, with a row for each site and path."""
    features = [*HEADLINE_FEATURES, *views.primary_features, _TELLTALE_FEATURE]
    values = f"""(
        SELECT {STRATUM_SQL}, site, path_m, recording_id, feature, value
        FROM features JOIN recordings USING (recording_id)
        WHERE list_contains($1, feature) AND isfinite(value)
    )"""
    boxes = views.rows(
        f"""SELECT {STRATUM_SQL}, site, path_m, feature, count(*) AS n,
            quantile_cont(value, [0.05, 0.25, 0.5, 0.75, 0.95]) AS quantiles
        FROM {values} GROUP BY ALL ORDER BY ALL""",
        features,
    )
    n_rows = max(len(grouped(boxes, *STRATUM_COLUMNS, "site", "path_m")), 1)
    dots = views.rows(
        f"""SELECT {STRATUM_SQL}, site, path_m, recording_id, cohort, participant_id, visit, trial,
            map(list(feature ORDER BY feature), list(value ORDER BY feature)) AS values
        FROM {values} JOIN (
            SELECT recording_id, cohort, participant_id, visit, trial FROM recordings
            WHERE status <> 'rejected'
            QUALIFY row_number() OVER (
                PARTITION BY {STRATUM_SQL}, site, path_m ORDER BY md5(recording_id)
            ) <= $2
        ) USING (recording_id) GROUP BY ALL ORDER BY recording_id""",
        features,
        min(max(_MOST_DOTS // n_rows, _FEWEST_DOTS_IN_ROW), _MOST_DOTS_IN_ROW),
    )
    boxes_of, dots_of = grouped(boxes, *STRATUM_COLUMNS), grouped(dots, *STRATUM_COLUMNS)
    return [
        _of_stratum(views, boxes_of[s], dots_of.get(s, [])) for s in views.strata if s in boxes_of
    ]


def _of_stratum(views: Views, boxes: list[Row], dots: list[Row]) -> Row:
    present = dict.fromkeys(grouped(boxes, "feature"), True)
    shown = [*headline_features(present, views.primary_features), _TELLTALE_FEATURE]
    shown = [feature for feature in dict.fromkeys(shown) if feature in present]
    rows, dots_of = grouped(boxes, "site", "path_m"), grouped(dots, "site", "path_m")
    has_paths = len({path_m for _, path_m in rows}) > 1

    def row(site: str, path_m: str) -> Row:
        by_feature = {box["feature"]: box for box in rows[site, path_m]}
        return {
            "name": f"{site}, {path_m} m" if has_paths else site,
            "boxes": [
                [box["n"], *map(_short, box["quantiles"])] if (box := by_feature.get(f)) else None
                for f in shown
            ],
            "dots": [
                [recording_href(dot["recording_id"]), views.trial_name(dot), dot["cohort"]]
                + [_short(dot["values"].get(feature)) for feature in shown]
                for dot in dots_of.get((site, path_m), [])
            ],
        }

    return {
        "label": views.label(stratum_of(boxes[0])),
        "features": [
            [feature_name(feature), wording.unit_label(views.features[feature]["unit"])]
            for feature in shown
        ],
        "rows": [row(*place) for place in rows],
    }


def _short(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.4g}")
