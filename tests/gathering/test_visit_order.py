from datetime import date

import pytest

from upandgo.gathering.visit_order import order_visits
from upandgo.schemas.study import Study


def order(in_use, dated=(), **settings):
    study = Study(name="", reference_cohort="", cohorts={}, sites={}, **settings)
    return order_visits(study, set(in_use), dated)


@pytest.mark.parametrize(
    "visits",
    [
        ["pre", "post"],
        ["Before", "After"],
        ["screening", "baseline", "week_2", "month_1", "week_12", "1 year"],
        ["PreOp", "PostOp", "6m"],
        ["pre", "mid", "post", "follow-up"],
        ["pre_2_weeks", "pre_1_day", "post_3_days", "post_1_month"],
        ["baseline", "6_months_after_baseline"],
        ["test", "retest"],
        ["baseline", "V2", "V10"],
        ["BL", "FU1", "FU2", "FU10"],
        ["month_6", "premium"],
    ],
)
def test_visits_follow_the_common_words_and_the_order_is_said_to_be_assumed(visits):
    found = order(visits)
    assert (found.visits, found.basis) == (visits, "names")
    assert ", ".join(visits) in found.note


def test_nothing_is_assumed_of_numbers_of_one_visit_or_of_a_stated_order():
    assert (order(["10", "2"]).visits, order(["10", "2"]).note) == (["2", "10"], None)
    assert order(["pre"]).note is None
    stated = order(["pre", "post"], visits=["post", "pre"])
    assert (stated.visits, stated.note) == (["post", "pre"], None)


def test_a_stated_baseline_precedes_all_but_the_screening():
    found = order(["a", "z", "screening"], baseline_visit="z")
    assert found.visits == ["screening", "z", "a"]


def test_dates_are_compared_within_each_person_and_overrule_the_names():
    # Only the first to join has come back, so the median date of `home` is the earlier one.
    dated = [("P1", "ward", date(2024, 1, 1)), ("P1", "home", date(2024, 2, 1))]
    dated += [(person, "ward", date(2025, 1, 1)) for person in ("P2", "P3")]
    found = order(["home", "ward", "screening"], dated)
    assert (found.visits, found.basis) == (["screening", "ward", "home"], "dates")


def test_numbers_that_the_dates_contradict_are_pointed_out():
    found = order("12", [("P1", "2", date(2024, 1, 1)), ("P1", "1", date(2024, 2, 1))])
    assert "from their dates: 2, 1" in found.note
