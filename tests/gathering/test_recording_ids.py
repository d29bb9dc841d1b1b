import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.gathering.nights import Gathering
from tests.studies import GROUP
from upandgo.gathering.names import Names
from upandgo.gathering.recording_ids import Claim, give_ids, updated_registry
from upandgo.schemas.keys import TrialKey
from upandgo.schemas.study import Study

BACK = GROUP | {"source": "sites/north"}
POCKET = BACK | {"recordings": "pocket/{participant}_{trial}.csv", "placement": "pocket"}


def ids(study):
    return {trial.delivery.source_path: trial.recording_id for trial in study.night().trials}


def study_with(folder, *files, **settings):
    study = Gathering(folder)
    study.change_settings(**settings)
    for name in files:
        study.write(f"north/{name}", name)
    return study


def test_ids_do_not_depend_on_the_order_of_groups_and_survive_an_absence(tmp_path):
    files = ("N01_1.csv", "pocket/N01_1.csv")
    study = study_with(tmp_path / "a", *files, sites={"north": [BACK, POCKET]})
    first = ids(study)
    assert len(set(first.values())) == 2
    assert ids(study_with(tmp_path / "b", *files, sites={"north": [POCKET, BACK]})) == first
    study.change_settings(sites={"north": [POCKET]})
    assert ids(study) == {files[1]: first[files[1]]}
    study.change_settings(sites={"north": [POCKET, BACK]})
    assert ids(study) == first


def test_ids_stay_when_conditions_are_named_and_then_reordered(tmp_path):
    study = study_with(tmp_path, "N01_1.csv")
    before = ids(study)["N01_1.csv"]
    on = BACK | {"recordings": "on/{participant}_{trial}.csv", "condition": "on"}
    study.write("north/on/N01_1.csv", "on")
    study.change_settings(conditions=["off", "on"], sites={"north": [BACK, on]})
    named = ids(study)
    assert named["N01_1.csv"] == before != named["on/N01_1.csv"]
    study.change_settings(
        conditions=["on", "off"], sites={"north": [BACK | {"condition": "off"}, on]}
    )
    assert ids(study) == named


def test_a_file_keeps_its_id_when_its_trial_turns_out_to_be_a_condition(tmp_path):
    study = study_with(tmp_path, "N01_ON.csv", "N01_OFF.csv")
    before = ids(study)
    study.change_settings(conditions=["OFF", "ON"])
    study.change_settings(site="north", recordings="{participant}_{condition}.csv")
    assert ids(study) == before


def test_a_new_standard_trial_does_not_take_the_id_of_a_file_now_in_another_condition(tmp_path):
    study = study_with(tmp_path, "N01_1.csv")
    before = ids(study)["N01_1.csv"]
    single = BACK | {"recordings": "single/{participant}_{trial}.csv"}
    study.write("north/single/N01_1.csv", "single")
    groups = [single, BACK | {"condition": "dual"}]
    study.change_settings(conditions=["standard", "dual"], sites={"north": groups})
    after = ids(study)
    assert after["N01_1.csv"] == before != after["single/N01_1.csv"]


def test_an_id_stays_when_an_alias_renames_its_visit(tmp_path):
    study = study_with(tmp_path, "N01_1.csv")
    before = ids(study)
    study.change_settings(aliases={"visit": {"1": "baseline"}})
    assert ids(study) == before
    assert study.trial("N01_1.csv").key.visit == "baseline"


def test_two_listed_ids_that_differ_only_in_zeros_are_two_people_with_their_own_ids(tmp_path):
    study = study_with(tmp_path, "1017_1.csv")
    study.enrol("north", "1017")
    first = ids(study)["1017_1.csv"]
    study.enrol("north", "001017", "1017")
    study.write("north/001017_1.csv", "another person")
    both = ids(study)
    assert both["1017_1.csv"] == first != both["001017_1.csv"]
    assert [trial.status for trial in study.trials] == ["accepted"] * 2


@pytest.mark.parametrize("second", ["N01_01.csv", "N01_001.csv"])
def test_a_file_that_replaces_another_takes_over_the_trials_id(tmp_path, second):
    study = study_with(tmp_path, "N01_1.csv")
    first = ids(study)["N01_1.csv"]
    study.write(f"north/{second}", "exported again")
    assert ids(study)["N01_1.csv"] == first
    study.path("north/N01_1.csv").unlink()
    assert ids(study) == {second: first}


KEYS = st.builds(
    TrialKey,
    site=st.just("north"),
    participant_id=st.sampled_from(["P1", "P2"]),
    visit=st.sampled_from("12"),
    test=st.just("tug"),
    placement=st.sampled_from(["lower-back", "pocket"]),
    test_condition=st.sampled_from(["standard", "dual"]),
    trial=st.sampled_from("12"),
)


@settings(max_examples=50)
@given(st.lists(st.lists(KEYS, unique=True), min_size=2, max_size=5))
def test_over_any_runs_each_key_has_one_id_and_each_id_one_key(runs):
    study = Study(
        name="",
        reference_cohort="",
        cohorts={},
        sites={"north": BACK},
        conditions=["standard", "dual"],
    )
    known, pairs = [], set()
    for keys in runs:
        claims = [Claim(key, "_".join(key), is_listed=True) for key in keys]
        given_ids = give_ids(study, {"north": Names(["P1", "P2"])}, claims, known)
        known = updated_registry(known, list(given_ids.values()))
        pairs |= {(claim.key, entry.recording_id) for claim, entry in given_ids.items()}
    assert len(pairs) == len({key for key, _ in pairs}) == len({one for _, one in pairs})
