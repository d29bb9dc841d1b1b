"""What holds for every analysis."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from tests.analyses.studies import BY_NAME, MadeUpStudy, noise
from upandgo.analyses.registry import ANALYSES
from upandgo.analyses.tables.shared import NOTES
from upandgo.warehouse.statistics import read_frame

every_analysis = pytest.mark.parametrize("analysis", ANALYSES, ids=BY_NAME)


def inputs_of(study):
    with study.connect() as connection:
        queries = {sql for analysis in ANALYSES for sql in analysis.inputs.values()}
        frames = {sql: read_frame(connection, sql) for sql in queries}
    return {a.name: {name: frames[sql] for name, sql in a.inputs.items()} for a in ANALYSES}


def full_study(cohorts):
    """Something for every table."""
    random = np.random.default_rng(0)
    study = MadeUpStudy(
        cohorts, scales=("SPPB",), retest_visits=("1", "2"), primary_features=("w_cadence",)
    )
    study.add("files", site="north", source_path="stray.csv", role="unmatched")
    for cohort, number in np.ndindex(len(cohorts), 10):
        facts = {"age_years": random.normal(70, 8), "sex": "FM"[number % 2]}
        person = study.person(cohorts[cohort], ("north", "south")[number // 5], **facts)
        study.score([person], "SPPB", [number])
        if number < 6:
            dual = {"w_cadence": random.normal(90, 1), "t2_steps": None}
            study.trial(person, dual, test_condition="dual_task")
        for visit, trial in (("1", "1"), ("1", "2"), ("2", "1")):
            features = {name: values[0] for name, values in noise(random, 1, 2).items()}
            features |= {"w_cadence": random.normal(100 + 90 * (number == 0), 1), "t2_steps": 3}
            keys = {
                "recording_id": study.trial(
                    person, features, visit=visit, trial=trial, device=f"device {cohort}"
                ),
                "method": "guided",
            }
            study.add("method_runs", **keys, succeeded=True, elapsed_s=0.01)
            study.add("conditions", **keys, condition="C1", passed=True)
            study.add("reference_features", **keys, feature="w_cadence", value=100, source="mat")
            for table in ("reference_segments", "automatic_segments"):
                study.add(table, **keys, phase="stand_up", start_s=random.random(), end_s=2)
    return study


@pytest.fixture(scope="module")
def empty():
    return inputs_of(MadeUpStudy())


@pytest.fixture(scope="module")
def featureless():
    study = MadeUpStudy(scales=("SPPB",), retest_visits=("1", "2"))
    for cohort, number in np.ndindex(2, 10):
        person = study.person(("HA", "PD")[cohort], age_years=60 + number, sex="F")
        study.score([person], "SPPB", [number])
        for visit, trial in (("1", "1"), ("1", "2"), ("2", "1")):
            study.trial(person, {"w_speed": None}, visit=visit, trial=trial)
    return study.settings, inputs_of(study)


@pytest.fixture(scope="module")
def full():
    study = full_study(("HA", "PD"))
    return study.settings, inputs_of(study)


def test_no_two_tables_share_a_name():
    names = [table.name for analysis in ANALYSES for table in analysis.tables]
    assert len(names) == len(set(names))


@every_analysis
def test_an_empty_study_gives_empty_frames_with_the_declared_columns(analysis, empty):
    results = analysis.run(empty[analysis.name], MadeUpStudy().settings)
    assert {name: list(frame.columns) for name, frame in results.items()} == {
        table.name: list(table.columns) for table in (*analysis.tables, NOTES)
    }
    assert all(frame.empty for frame in results.values())


@pytest.mark.filterwarnings("error")
@every_analysis
def test_trials_whose_features_are_all_null_give_no_statistic(analysis, featureless):
    settings, inputs = featureless
    results = analysis.run(inputs[analysis.name], settings)
    assert all(
        frame.empty for frame in results.values() if "feature" in frame and "cause" not in frame
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@every_analysis
def test_the_order_of_the_rows_changes_nothing(analysis, full):
    settings, frames = full[0], full[1][analysis.name]
    shuffled = {name: frame.sample(frac=1, random_state=0) for name, frame in frames.items()}
    first, second = analysis.run(frames, settings), analysis.run(shuffled, settings)
    for table in analysis.tables:
        assert len(first[table.name]), table.name
        assert first[table.name].equals(second[table.name]), table.name


@pytest.mark.slow
def test_a_study_of_one_cohort_needs_no_scikit_learn(tmp_path):
    study, inputs = full_study(("HA",)), tmp_path / "inputs.pickle"
    inputs.write_bytes(pickle.dumps((study.settings, inputs_of(study))))
    script = f"""
import pathlib, pickle, sys
from upandgo.analyses.registry import ANALYSES
assert not {{"pandas", "scipy"}} & set(sys.modules)
study, inputs = pickle.loads(pathlib.Path({str(inputs)!r}).read_bytes())
for analysis in ANALYSES:
    analysis.run(inputs[analysis.name], study)
assert "sklearn" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def ragged_study(seed):
    """Uneven groups, gaps of every kind, ties, and several tests, paths, devices and visits."""
    random = np.random.default_rng(seed)
    study = MadeUpStudy(
        ("HA", "PD", "MS"),
        scales=("SPPB",),
        retest_visits=("1", "10"),
        primary_features=("w_cadence", "t2_steps"),
        baseline_visit=(None, "1")[seed % 2],
    )
    gaps, variety = random.choice([0, 0.2, 0.6]), random.choice([0, 0.1, 0.5])

    def maybe(value):
        return None if random.random() < gaps else value

    def usually(usual, other):
        return other if random.random() < variety else usual

    for cohort in ("HA", "PD", "MS", None):
        for _ in range(random.choice([0, 1, 5, 9] if cohort != "HA" else [0, 6, 25, 25])):
            facts = {"age_years": maybe(int(random.integers(60, 63))), "sex": maybe(usually(*"FM"))}
            person = study.person(cohort, usually("north", "south"), **facts)
            study.score([person], "SPPB", [maybe(int(random.integers(3)))], usually("1", "2"))
            for visit, trial in [("1", "1"), ("1", "2"), ("10", "1")][: random.choice([1, 3, 3])]:
                features = {
                    "w_cadence": maybe(random.normal(100, 5)),
                    "total_duration": maybe(random.normal(10, 1)),
                    "t2_steps": maybe(usually(3, 4)),
                    "w_gait_initiation": 0,
                }
                recording_id = study.trial(
                    person,
                    features,
                    visit=visit,
                    trial=trial,
                    test=usually("tug", "walk"),
                    test_condition=usually("standard", "dual_task"),
                    status=usually("accepted", usually("flagged", "rejected")),
                    path_m=usually("3", "5"),
                    device=maybe(usually("wide range", "narrow range")),
                )
                keys = {"recording_id": recording_id, "method": "guided"}
                study.add("method_runs", **keys, succeeded=True, elapsed_s=maybe(0.01))
                study.add("reference_features", **keys, feature="t2_steps", value=maybe(3))
                for table in ("reference_segments", "automatic_segments"):
                    study.add(table, **keys, phase="walk_1", start_s=maybe(1), end_s=maybe(2))
    return study


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_a_ragged_study_gives_no_crash_and_no_test_without_its_p_value(seed):
    study = ragged_study(seed)
    inputs = inputs_of(study)
    for analysis in ANALYSES:
        for name, frame in analysis.run(inputs[analysis.name], study.settings).items():
            if "p_value" in frame:
                assert frame[["p_value", "p_adjusted"]].notna().all().all(), name
                assert frame["p_adjusted"].between(frame["p_value"], 1).all(), name
