"""Conditions are compared with each other, and never pooled."""

import numpy as np
import pytest
from scipy import stats

from tests.analyses.studies import MadeUpStudy, row_of, sentences
from tests.analyses.test_registry import full_study, inputs_of
from upandgo.analyses.registry import ANALYSES

SINGLE = np.linspace(1, 1.45, 10)
COST_PERCENT = np.array([-22, -18, -15, -14, -12, -11, -9, -7, -4, 2.5])
DUAL = SINGLE * (1 + COST_PERCENT / 100)


def dual_task_study(**options):
    study = MadeUpStudy(scales=("SPPB",), **options)
    people = study.cohort("PD", {"w_speed": SINGLE})
    for person, speed in zip(people, DUAL, strict=True):
        study.trial(person, {"w_speed": speed}, test_condition="dual_task")
    return study, people


def test_the_dual_task_cost_is_paired_and_agrees_with_scipy():
    row = row_of(dual_task_study()[0].run("condition_effects")["condition_effects"])
    assert (row.test_condition, row.base_condition, row.n) == ("dual_task", "standard", 10)
    assert row.median_change == pytest.approx(np.median(DUAL - SINGLE))
    assert row.percent_change == pytest.approx(-11.5)
    assert row.p_value == pytest.approx(stats.wilcoxon(DUAL, SINGLE).pvalue)
    interval = stats.quantile_test(COST_PERCENT).confidence_interval()
    assert (row.percent_change_lower, row.percent_change_upper) == pytest.approx(tuple(interval))


def test_conditions_pair_within_a_visit_and_each_person_counts_once():
    study, people = dual_task_study()
    for person in people:
        study.trial(person, {"w_speed": 5}, visit="2")
        study.trial(person, {"w_speed": 9}, visit="2", test_condition="dual_task")
        study.trial(person, {"w_speed": 3}, visit="10", test_condition="cane")
    row = row_of(study.run("condition_effects")["condition_effects"])
    assert (row.n, row.percent_change) == pytest.approx((10, -11.5))


def test_every_two_conditions_are_compared_with_the_earlier_as_base():
    study, people = dual_task_study()
    for person in people[:6]:
        study.trial(person, {"w_speed": 0.5, "t2_steps": 3}, test_condition="cane")
    table = study.run("condition_effects")["condition_effects"]
    assert table[["base_condition", "test_condition", "n"]].to_numpy().tolist() == [
        ["standard", "dual_task", 10],
        ["standard", "cane", 6],
        ["dual_task", "cane", 6],
    ]


def test_a_follow_up_does_not_replace_the_stated_baseline():
    study, _ = dual_task_study(baseline_visit="1")
    late = study.person("PD")
    for condition in ("standard", "dual_task"):
        study.trial(late, {"w_speed": 1}, visit="2", test_condition=condition)
    results = study.run("condition_effects")
    assert row_of(results["condition_effects"]).n == 10
    assert "leaves out 1 person" in sentences(results)


def test_a_score_with_no_condition_holds_wherever_the_condition_has_none_of_its_own():
    study, people = dual_task_study()
    study.score(people, "SPPB", SINGLE)
    both = study.run("correlations")["correlations"]
    assert list(both["n"]) == [10, 10]
    study.score(people, "SPPB", -DUAL, test_condition="dual_task")
    table = study.run("correlations")["correlations"]
    assert dict(zip(table["test_condition"], table["rho"], strict=True)) == pytest.approx(
        {"standard": 1, "dual_task": -1}
    )


def test_a_score_of_one_condition_is_not_used_for_another():
    study, people = dual_task_study()
    study.score(people, "SPPB", SINGLE, test_condition="standard")
    assert row_of(study.run("correlations")["correlations"]).test_condition == "standard"


@pytest.mark.slow
def test_the_trials_of_another_condition_change_no_result_of_any_analysis():
    alone, beside = full_study(("HA",)), full_study(("HA",))
    for table, rows in beside.rows.items():
        for row in [row for row in rows if "recording_id" in row]:
            other = row | {"recording_id": row["recording_id"] + "b", "test_condition": "cane"}
            other |= {name: 2 * row[name] for name in ("value", "end_s") if row.get(name)}
            if table != "recordings" or row["test_condition"] == "standard":
                rows.append(other)
    first, second = inputs_of(alone), inputs_of(beside)
    n_compared = 0
    for analysis in ANALYSES:
        expected, found = (analysis.run(i[analysis.name], alone.settings) for i in (first, second))
        for name, table in found.items():
            assert "test_condition" in table or name in ("file_counts", "file_losses")
            if "test_condition" in table:
                kept = table[~table["test_condition"].isin(["cane"])].reset_index(drop=True)
                assert kept.equals(expected[name]), name
                n_compared += len(kept) < len(table)
    assert n_compared > 20
