"""Bland-Altman plots of the phases' durations, and of features that have reference values."""

from typing import Any

import numpy as np

from upandgo.analyses.feature_agreement import difference_sd
from upandgo.analyses.notes import MIN_GROUP_SIZE
from upandgo.analyses.tables.validity import WHOLE_TEST
from upandgo.reports import fields, wording
from upandgo.reports.charts.scatter import BlandAltman
from upandgo.reports.people import furthest, trial_points
from upandgo.reports.plain_names import phase_name
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.tables import Field, interval, number, table, text, whole
from upandgo.reports.validity.own_method import own_rows
from upandgo.reports.views import IN_STRATUM, Views, grouped, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum
from upandgo.schemas.protocols import PROTOCOLS

# Fewer points than this show nothing that the table does not.
_FEWEST_POINTS = 3
_MOST_FEATURE_CHARTS = 12


def duration_plots(views: Views, stratum: Stratum) -> list[BlandAltman]:
    """Plot the whole test, then each transfer and turn. The walks share their errors."""
    phases = [
        row for row in own_rows(views, "agreement_by_method", stratum) if row["kind"] != "walk"
    ]
    durations = views.rows(
        f"""SELECT phase, recording_id, a.site, a.participant_id, visit, trial, a.cohort,
            end_s - start_s AS value, reference_end_s - reference_start_s AS reference_value
        FROM agreement_trials a
        JOIN (SELECT recording_id, visit, trial FROM recordings) USING (recording_id)
        WHERE {IN_STRATUM} AND a.method = ? AND NOT trained_on
            AND kind <> 'walk' AND duration_error_s IS NOT NULL
        ORDER BY recording_id, phase_order""",
        *stratum,
        views.study["method"],
    )
    if PROTOCOLS[stratum.test].repeats:
        if len(durations) < _FEWEST_POINTS:
            return []
        bias_s = float(np.mean([row["value"] - row["reference_value"] for row in durations]))
        return [
            _plot(views, "All turns: duration", "s", durations, bias_s, _limits(durations, bias_s))
        ]
    trials_of = grouped(durations, "phase")
    charts = []
    for phase in sorted(phases, key=lambda row: row["phase"] != WHOLE_TEST):
        trials = trials_of.get(phase["phase"], [])
        if len(trials) >= _FEWEST_POINTS:
            title = f"{phase_name(phase['phase'])}: duration"
            bias_s = phase["duration_bias_s"]
            charts.append(_plot(views, title, "s", trials, bias_s, _limits(trials, bias_s)))
    return charts


def _limits(trials: list[Row], bias: float) -> tuple[float, float] | None:
    """Return the 95% limits of agreement, as the analyses give them for a feature."""
    people = list(grouped(trials, "site", "participant_id").values())
    if len(people) < MIN_GROUP_SIZE:
        return None
    differences = [row["value"] - row["reference_value"] for own in people for row in own]
    person = np.repeat(np.arange(len(people)), [len(own) for own in people])
    margin = 1.96 * difference_sd(np.array(differences), person)
    return bias - margin, bias + margin


def feature_agreement(views: Views, stratum: Stratum) -> dict[str, Any]:
    pooled = views.of_stratum("feature_agreement_pooled", stratum)
    # The page opens with the first of these, so the features with most trials come first.
    main = sorted(StratumResults(views, stratum).main(pooled), key=lambda row: -row["n"])
    pooled = main + [row for row in pooled if row not in main]
    trials = views.rows(
        f"""SELECT a.*, visit, trial
        FROM feature_agreement_trials a
        JOIN (SELECT recording_id, visit, trial FROM recordings) USING (recording_id)
        WHERE {IN_STRATUM} AND value IS NOT NULL
        ORDER BY recording_id, reference_value""",
        *stratum,
    )
    trials_of = grouped(trials, "feature", "path_m", "source")
    charts = [
        _plot(
            views,
            views.feature_label(row) + (f" ({row['source']})" if row["source"] else ""),
            views.feature_unit(row),
            own,
            row["bias"],
            None if row["loa_lower"] is None else (row["loa_lower"], row["loa_upper"]),
        )
        for row in pooled
        if len(own := trials_of.get((row["feature"], row["path_m"], row["source"]), []))
        >= _FEWEST_POINTS
    ]
    by_site = views.of_stratum("feature_agreement", stratum)
    return {
        "table": table(
            f"{stratum_key(stratum)}-feature-agreement", pooled, _columns(views, pooled)
        ),
        "pooled": pooled,
        "charts": charts[:_MOST_FEATURE_CHARTS],
        "by_site": table(
            f"{stratum_key(stratum)}-feature-agreement-by-site",
            by_site if len(by_site) > len(pooled) else [],
            [text("Site", "site"), fields.cohort(views), *_columns(views, by_site)],
        ),
        "notes": views.notes(stratum, "feature_agreement"),
    }


def _columns(views: Views, rows: list[Row]) -> list[Field]:
    return [
        fields.feature(views),
        text("Reference", "source"),
        whole("Trials", "n"),
        whole("No value", "n_failed"),
        *([whole("Corrected", "n_corrected")] if any(row["n_corrected"] for row in rows) else []),
        number("Error", "mae"),
        number("Bias", "bias"),
        interval("Limits of agreement", "loa_lower", "loa_upper"),
        fields.unit(views),
        number("ICC with the reference", "icc", 2),
    ]


def _plot(
    views: Views,
    title: str,
    unit: str,
    trials: list[Row],
    bias: float,
    limits: tuple[float, float] | None,
) -> BlandAltman:
    places = [
        ((row["value"] + row["reference_value"]) / 2, row["value"] - row["reference_value"])
        for row in trials
    ]
    # With no limits the trials are few, and each of them links.
    linked = furthest([abs(y - bias) for _, y in places], limits[1] - bias if limits else -1)
    decimals = 2 if unit == "s" else None
    spread = f"limits {wording.interval(*limits, decimals)}" if limits else "too few for limits"
    return BlandAltman(
        title=title,
        subtitle=f"Bias {wording.number(bias, decimals)}, {spread}; "
        f"{wording.count(len(trials), 'trial')}",
        x_label=wording.with_unit("Mean of the two", unit),
        y_label=wording.with_unit("Measured minus reference", unit),
        points=trial_points(views, trials, places, linked),
        bias=bias,
        limits=limits,
    )
