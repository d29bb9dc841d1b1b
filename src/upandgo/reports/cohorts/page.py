"""Puts the cohorts' page together: the findings, then a part for each stratum."""

from typing import Any

from upandgo.reports.charts.chart import Chart
from upandgo.reports.cohorts.adjusted import adjusted_differences, forest_plot, primary_features
from upandgo.reports.cohorts.box_plots import box_plots
from upandgo.reports.cohorts.classifiers import classifiers
from upandgo.reports.cohorts.description import characteristics, reference_values
from upandgo.reports.cohorts.differences import differences, site_effects
from upandgo.reports.cohorts.findings import (
    cautions,
    confounding,
    findings,
    lead_feature,
    reliability_finding,
)
from upandgo.reports.cohorts.flow import file_flow, missing_values, participant_flow
from upandgo.reports.cohorts.repeats import changes, condition_effects, reliability
from upandgo.reports.people import feature_key
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.views import Views


def cohorts_report(views: Views) -> dict[str, Any]:
    every = [StratumResults(views, stratum) for stratum in views.strata]
    measured = [results for results in every if results.rows("cohort_sizes")]
    # The page opens with a stratum in which cohorts are compared, if there is one.
    measured.sort(key=lambda results: not results.rows("group_tests"))
    return {
        "baseline_visit": views.rows("SELECT baseline_visit FROM study")[0]["baseline_visit"],
        "files": file_flow(views),
        "lead_charts": _lead_charts(measured[0]) if measured else [],
        "strata": [_part(results) for results in measured],
        "not_at_baseline": [
            (results.label, notes)
            for results in every
            if results not in measured and (notes := results.notes("participant_flow"))
        ],
    }


def _lead_charts(results: StratumResults) -> list[Chart]:
    if rows := lead_feature(results, results.rows("adjusted_differences")):
        return [*box_plots(results, [], [feature_key(rows[0])]), forest_plot(results, rows)]
    rows = lead_feature(results, results.rows("reference_values"))
    return [*box_plots(results, [], [feature_key(row) for row in rows[:1]])]


def _part(results: StratumResults) -> dict[str, Any]:
    return {
        "key": results.key,
        "label": results.label,
        "cohorts": results.views.cohorts_in(results.rows("cohort_sizes")),
        "findings": findings(results),
        "reliability_finding": reliability_finding(results),
        "cautions": cautions(results),
        "confounding": confounding(results),
        "confounds": results.rows("confounds"),
        "primary": primary_features(results),
        "adjusted": adjusted_differences(results),
        "differences": differences(results),
        "conditions": condition_effects(results),
        "changes": changes(results),
        "classifiers": classifiers(results),
        "site_effects": site_effects(results),
        "reliability": reliability(results),
        "missing": missing_values(results),
        "flow": participant_flow(results),
        "people": characteristics(results),
        "reference_values": reference_values(results),
    }
