"""Chooses the features that get a box plot, and fills the boxes."""

from math import inf

from upandgo.reports import wording
from upandgo.reports.charts.boxes import Box, BoxPlot, fences
from upandgo.reports.people import (
    FeatureKey,
    feature_key,
    first_visit_values,
    furthest,
    trial_points,
)
from upandgo.reports.stratum_results import StratumResults, caution_of
from upandgo.reports.views import Views, grouped
from upandgo.schemas.columns import Row

# Shown whatever their tests say, so that the plots are not only those that look best.
_N_MAIN_FEATURES = 3
_N_CLEAREST_FEATURES = 3


def box_plots(
    results: StratumResults, pairs: list[Row], shown: list[FeatureKey] | None = None
) -> list[BoxPlot]:
    """Draw some features by cohort. `pairs` are Dunn's tests against the reference cohort."""
    spreads = grouped(results.rows("reference_values"), "feature", "path_m")
    # With no box to draw, the table of reference values says all there is.
    drawable = {key: own for key, own in spreads.items() if any(r["q1"] is not None for r in own)}
    chosen = _choose(results, drawable) if shown is None else [k for k in shown if k in drawable]
    values = first_visit_values(results.views, results.stratum, chosen)
    test_of = {feature_key(test): test for test in results.rows("group_tests")}
    pairs_of: dict[FeatureKey, list[Row]] = grouped(pairs, "feature", "path_m")
    return [
        _box_plot(results, spreads[key], values[key], test_of.get(key), pairs_of.get(key, []))
        for key in chosen
    ]


def _choose(results: StratumResults, spreads: dict[FeatureKey, list[Row]]) -> list[FeatureKey]:
    """Choose the first main features, and the clearest significant ones of different phases."""
    views = results.views
    main = [feature_key(row) for row in results.main(own[0] for own in spreads.values())]
    # A lone box says little where other features set cohorts side by side.
    main = ([key for key in main if len(spreads[key]) > 1] or main)[:_N_MAIN_FEATURES]
    clearest: dict[str, FeatureKey] = {}
    for test in sorted(results.rows("group_tests"), key=lambda test: -test["effect_size"]):
        if wording.stars(test["p_adjusted"]) and feature_key(test) not in main:
            clearest.setdefault(views.features[test["feature"]]["phase"], feature_key(test))
    return main + list(clearest.values())[:_N_CLEAREST_FEATURES]


def _box_plot(
    results: StratumResults,
    spreads: list[Row],
    people: list[Row],
    test: Row | None,
    pairs: list[Row],
) -> BoxPlot:
    views, feature = results.views, spreads[0] | {"cohort": None}
    significant = {pair["cohort"]: pair for pair in pairs if pair["significant_across_features"]}
    by_cohort = grouped(people, "cohort")
    confounded = grouped(
        (p for p in significant.values() if p["confounded_with"]), "confounded_with"
    )
    warnings = [
        f"† {wording.listing(pair['cohort'] for pair in own)}: confounded with {factors}."
        for factors, own in confounded.items()
    ]
    return BoxPlot(
        title=views.feature_label(spreads[0]),
        subtitle=results.with_icc(
            f"Kruskal-Wallis: adjusted {wording.p_is(test['p_adjusted'])}, "
            f"ε² = {wording.number(test['effect_size'], 2)}"
            if test
            else f"{wording.people(len(people))}; cohorts are not compared",
            feature,
        ),
        caution=" ".join([*warnings, caution_of(test or {})]).strip(),
        unit=results.axis_label(feature),
        boxes=[
            _box(views, spread, by_cohort[spread["cohort"]], significant.get(spread["cohort"]))
            for spread in spreads
        ],
    )


def _box(views: Views, spread: Row, people: list[Row], pair: Row | None) -> Box:
    quartiles = None if spread["q1"] is None else (spread["q1"], spread["median"], spread["q3"])
    low, high = fences(quartiles) if quartiles else (-inf, inf)
    outside = [person for person in people if not low <= person["value"] <= high]
    distances = [abs(person["value"] - spread["median"]) for person in outside]
    return Box(
        spread["cohort"],
        views.look(spread["cohort"]),
        sorted(p["value"] for p in people if low <= p["value"] <= high),
        quartiles,
        trial_points(views, outside, [(0, p["value"]) for p in outside], furthest(distances)),
        wording.stars(pair["p_adjusted_across_features"]) + "†" * bool(pair["confounded_with"])
        if pair
        else "",
    )
