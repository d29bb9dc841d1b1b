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
from upandgo.reports.views import Views, grouped
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum

# Shown whatever their tests say, so that the plots are not only those that look best.
_ALWAYS_SHOWN = 6


def box_plots(views: Views, stratum: Stratum, tests: list[Row], pairs: list[Row]) -> list[BoxPlot]:
    """`pairs` are Dunn's tests against the reference cohort."""
    spreads = grouped(views.of_stratum("reference_values", stratum, "n > 0"), "feature", "path_m")
    # With no box to draw, the table of reference values says all there is.
    drawable = [key for key, rows in spreads.items() if any(r["q1"] is not None for r in rows)]
    main = [key for name in wording.MAIN_FEATURES for key in drawable if key[0] == name]
    # A lone box says little where other features set cohorts side by side.
    main = [key for key in main if len(spreads[key]) > 1] or main
    clearest = {
        views.features[test["feature"]]["phase"]: feature_key(test)
        for test in sorted(wording.significant(tests), key=lambda test: test["effect_size"])
    }
    shown = dict.fromkeys(
        [*main[:_ALWAYS_SHOWN], *(clearest[p] for p in wording.FEATURE_PHASES if p in clearest)]
    )
    values = first_visit_values(views, stratum, shown)
    test_of = {feature_key(test): test for test in tests}
    pairs_of: dict[FeatureKey, list[Row]] = grouped(pairs, "feature", "path_m")
    return [
        _box_plot(views, spreads[key], values[key], test_of.get(key), pairs_of.get(key, []))
        for key in shown
    ]


def _box_plot(
    views: Views, spreads: list[Row], people: list[Row], test: Row | None, pairs: list[Row]
) -> BoxPlot:
    significant = {pair["cohort"]: pair for pair in pairs if pair["significant"]}
    by_cohort = grouped(people, "cohort")
    doubts = grouped((p for p in significant.values() if p["confounded_with"]), "confounded_with")
    return BoxPlot(
        title=views.feature_label(spreads[0]),
        subtitle=(
            f"Kruskal-Wallis: adjusted {wording.p_is(test['p_adjusted'])}, "
            f"ε² = {wording.number(test['effect_size'], 2)}"
            if test
            else f"{wording.people(len(people))}; cohorts are not compared"
        ),
        caution=" ".join(
            f"† {wording.listing(pair['cohort'] for pair in own)}: confounded with {factors}."
            for factors, own in doubts.items()
        ),
        unit=views.feature_unit(spreads[0]),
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
        wording.stars(pair["p_adjusted"]) + "†" * bool(pair["confounded_with"]) if pair else "",
    )
