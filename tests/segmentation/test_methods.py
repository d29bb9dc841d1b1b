"""The contract that every method keeps."""

import ast
from copy import deepcopy
from dataclasses import asdict, replace
from importlib import import_module
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest

from tests.trained import changed, cut, errors_s, example, model_for, segment
from upandgo.schemas.errors import UsageError
from upandgo.schemas.findings import Rejected, status_of
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.published_figures import figures_of
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation import published
from upandgo.segmentation.conditions import check_conditions
from upandgo.segmentation.methods import METHODS
from upandgo.simulation.trial import USUAL_PATHS_M

PUBLISHED = [name for name, method in METHODS.items() if method.citation]
TRAINED = [name for name, method in METHODS.items() if method.trained]


def uses(*tests):
    """Each method with each of these tests that it is for. mobgap takes seconds to load."""
    return pytest.mark.parametrize(
        ("name", "test"),
        [
            pytest.param(name, test, marks=pytest.mark.slow if name in [*TRAINED, "iltest"] else ())
            for name, method in METHODS.items()
            for test in method.tests
            if test in tests
        ],
    )


every_use, chair_tests = uses(*USUAL_PATHS_M), uses("l-test", "tug")


@every_use
def test_every_phase_is_given_in_order_and_passes_the_conditions(name, test):
    trial, protocol = example(test), PROTOCOLS[test]
    (found,) = METHODS[name].segment(trial.signal, trial.setup, model_for(name))
    assert tuple(s.phase for s in found.segments) == protocol.phase_names
    assert all(0 <= s.start_s < s.end_s <= trial.signal.duration_s for s in found.segments)
    for before, after in pairwise(found.segments):
        assert after.start_s >= (before.start_s if after.phase == "sit_down" else before.end_s)
    assert all(check_conditions(found.segments, protocol)[0].values())
    assert status_of(found.findings) == "accepted"
    assert not found.cut_off


@chair_tests
def test_every_transfer_and_turn_is_near_the_truth(name, test):
    trial = example(test)
    found = segment(name, trial)
    for phase in (phase for phase in PROTOCOLS[test].phases if phase.kind != "walk"):
        assert np.abs(errors_s(found, trial, phase.name)).max() < 0.7, phase.name


@chair_tests
@pytest.mark.parametrize("side", [1, -1])
def test_only_turns_have_an_angle_and_left_is_positive(name, test, side):
    found = segment(name, example(test, turn_side=side, corner_side=side))
    with_angle = [s.phase for s in found.segments if s.angle_deg is not None]
    assert with_angle == [phase.name for phase in PROTOCOLS[test].of_kind("turn")]
    assert 140 < side * found["turn_around"].angle_deg < 210


@every_use
def test_the_signal_is_left_as_it_was_and_gives_the_same_answer_again(name, test):
    trial = deepcopy(example(test))
    assert segment(name, trial) == segment(name, trial)
    np.testing.assert_equal(asdict(trial.signal), asdict(example(test).signal))


@chair_tests
def test_a_minute_of_waiting_only_delays_the_phases(name, test):
    trial = example(test)
    rest = np.tile(np.r_[0:100, 99:-1:-1], 30)
    waited = changed(trial, lambda values: np.concatenate([values[rest], values]))
    for early, late in zip(*(segment(name, one).segments for one in (trial, waited)), strict=True):
        assert (late.start_s - 60, late.end_s - 60) == pytest.approx(
            (early.start_s, early.end_s), abs=0.3
        )


@chair_tests
@pytest.mark.parametrize("wrong", ["sensor_on_table", "abandoned", 0.02, 2, 4])
def test_what_is_no_whole_test_is_rejected_with_a_cause_and_a_remedy(name, test, wrong):
    trial = example(test, hard_case=wrong) if isinstance(wrong, str) else example(test)
    with pytest.raises(Rejected) as refusal:
        segment(name, trial if isinstance(wrong, str) else cut(trial, 0, wrong))
    assert status_of(refusal.value.findings) == "rejected"
    assert all(finding.message and finding.suggestion for finding in refusal.value.findings)


@chair_tests
def test_the_other_chair_test_is_not_accepted(name, test):
    other = example("tug" if test == "l-test" else "l-test")
    try:
        findings = segment(name, replace(other, setup=example(test).setup)).findings
    except Rejected as refusal:
        findings = refusal.findings
    assert status_of(findings) != "accepted"


@chair_tests
@pytest.mark.parametrize("phase", ["stand_up", "sit_down"])
@pytest.mark.parametrize("lost", [0.3, 0.5])
def test_a_transfer_that_the_recording_cuts_is_never_given_as_whole(name, test, phase, lost):
    trial = example(test)
    rise, *_, sit = trial.references
    if phase == "stand_up":
        trial = cut(trial, rise.start_s + lost * rise.duration_s, trial.signal.duration_s)
    else:
        trial = cut(trial, 0, sit.end_s - lost * sit.duration_s)
    try:
        assert segment(name, trial).cut_off == {phase}
    except Rejected as refusal:
        assert status_of(refusal.findings) == "rejected"  # noqa: PT017 (either outcome is right)


@pytest.mark.parametrize("name", PUBLISHED)
def test_other_tests_and_placements_are_refused_in_a_sentence(name):
    method = METHODS[name]
    for test, placement in product(PROTOCOLS, PLACEMENTS):
        if test not in method.tests or placement not in method.placements:
            setup = TrialSetup(protocol=PROTOCOLS[test], placement=placement)
            with pytest.raises(UsageError, match=f"{name} is for .* not for {test} .* {placement}"):
                method.segment(example("tug").signal, setup)


@pytest.mark.parametrize("name", TRAINED)
def test_a_trained_method_without_a_model_says_how_to_get_one(name):
    trial = example(METHODS[name].tests[0])
    with pytest.raises(UsageError, match=f"upandgo train STUDY --method {name}"):
        METHODS[name].segment(trial.signal, trial.setup)


@pytest.mark.slow
def test_a_model_of_another_method_is_refused():
    trial = example("tug")
    with pytest.raises(UsageError, match=r"is for window-svm .* not for window-xgb"):
        METHODS["window-xgb"].segment(trial.signal, trial.setup, model_for("window-svm"))


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_method_lists_its_departures_and_its_papers_figures(name):
    assert (
        "Departures from the paper"
        in import_module(f"upandgo.segmentation.{METHODS[name].module}").__doc__
    )
    assert {figure.paper.reference for figure in figures_of(name)} == {METHODS[name].citation}


def test_no_published_method_can_reach_guided():
    imported = {
        f"{getattr(node, 'module', '')}.{alias.name}"
        for path in Path(published.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    assert any("segmentation.published" in name for name in imported)
    assert not [name for name in imported if "guided" in name or "segmentation.methods" in name]
