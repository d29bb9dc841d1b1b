"""Error and overlap by phase, cohort and site, and the trials with the largest errors."""

from typing import Any

from upandgo.reports import fields
from upandgo.reports.charts.chart import Point
from upandgo.reports.charts.dots import DotPlot
from upandgo.reports.plain_names import phase_name
from upandgo.reports.tables import Field, Table, interval, number, percent, table, text, whole
from upandgo.reports.validity.own_method import method_label, own_rows
from upandgo.reports.views import IN_STRATUM, Views, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum

_WORST_SHOWN = 25
_MAX_PHASES_DRAWN = 12


def errors_by_phase(views: Views, stratum: Stratum) -> dict[str, Any]:
    pooled = views.of_stratum("agreement_by_method", stratum)
    own = own_rows(views, "agreement_by_method", stratum)
    by_site = views.of_stratum("agreement", stratum)
    method = text("Method", method_label)
    site_columns = [text("Site", "site"), text("Method", "method"), fields.cohort(views)]
    if any(row["n_trained_on"] for row in by_site):
        site_columns.append(whole("Trials of people it was trained on", "n_trained_on"))
    return {
        "own": table(
            f"{stratum_key(stratum)}-errors", own, [fields.phase(), *_errors(), *_durations()]
        ),
        "charts": _charts(views, own_rows(views, "agreement_by_cohort", stratum)),
        "by_cohort": table(
            f"{stratum_key(stratum)}-errors-by-cohort",
            views.of_stratum("agreement_by_cohort", stratum),
            [method, fields.cohort(views), fields.phase(), *_errors()],
        ),
        "by_site": table(
            f"{stratum_key(stratum)}-errors-by-site",
            sorted(by_site, key=lambda row: (row["site"], row["method"])),
            [*site_columns, fields.phase(), *_errors()],
        ),
        "by_sample": table(
            f"{stratum_key(stratum)}-sample-scores",
            sorted(pooled, key=method_label),
            [
                method,
                fields.phase(),
                *(
                    percent(name.capitalize(), name)
                    for name in ("accuracy", "sensitivity", "specificity", "precision")
                ),
                percent("AccuracyAD of the start", "start_accuracy_ad"),
                percent("AccuracyAD of the end", "end_accuracy_ad"),
            ],
        ),
        "worst": _worst(views, stratum),
    }


def _errors() -> list[Field]:
    return [
        whole("Trials", "n"),
        whole("Not found", "n_failed"),
        number("Error at start (s)", "start_mae_s", 2),
        number("Error at end (s)", "end_mae_s", 2),
        number("Bias at start (s)", "start_bias_s", 2),
        number("Bias at end (s)", "end_bias_s", 2),
        percent("Overlap", "jaccard", 0),
    ]


def _durations() -> list[Field]:
    return [
        number("Error in duration (s)", "duration_mae_s", 2),
        interval("Its 95% interval (s)", "duration_mae_lower_s", "duration_mae_upper_s", 2),
    ]


def _charts(views: Views, rows: list[Row]) -> list[DotPlot]:
    # A timed walk has dozens of phases. Its first few show the errors as well as all would.
    rows = [row for row in rows if row["phase_order"] <= _MAX_PHASES_DRAWN]
    phases = list(dict.fromkeys(r["phase"] for r in sorted(rows, key=lambda r: r["phase_order"])))

    def points(column: str, factor: float = 1) -> list[Point]:
        return [
            Point(factor * row[column], phases.index(row["phase"]), views.look(row["cohort"]))
            for row in rows
            if row[column] is not None
        ]

    starts, ends = points("start_mae_s"), points("end_mae_s")
    most_s = max([0.1, *(point.x for point in starts + ends)])
    lines = [phase_name(phase) for phase in phases]
    return [
        DotPlot(title=title, lines=lines, points=drawn, x_label=label, most=most)
        for title, drawn, label, most in (
            ("Error at the start", starts, "Mean absolute error (s)", most_s),
            ("Error at the end", ends, "Mean absolute error (s)", most_s),
            ("Overlap", points("jaccard", 100), "Jaccard index (%)", 100),
        )
        if drawn
    ]


def _worst(views: Views, stratum: Stratum) -> Table:
    rows = views.rows(
        f"""SELECT a.*, visit, trial, greatest(abs(start_error_s), abs(end_error_s)) AS error_s
        FROM agreement_trials a
        JOIN (SELECT recording_id, visit, trial FROM recordings) USING (recording_id)
        WHERE {IN_STRATUM} AND a.method = ? AND error_s IS NOT NULL
        QUALIFY row_number() OVER (
            PARTITION BY recording_id ORDER BY error_s DESC, kind = 'walk', phase_order
        ) = 1
        ORDER BY error_s DESC, recording_id LIMIT ?""",
        *stratum,
        views.study["method"],
        _WORST_SHOWN,
    )
    return table(
        f"{stratum_key(stratum)}-largest-errors",
        rows,
        [
            fields.trial(),
            fields.cohort(views),
            fields.phase(),
            number("Error at start (s)", "start_error_s", 2),
            number("Error at end (s)", "end_error_s", 2),
        ],
    )
