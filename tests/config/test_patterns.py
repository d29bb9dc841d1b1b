import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from upandgo.config.patterns import RecordingPattern
from upandgo.schemas.errors import UsageError
from upandgo.schemas.patterns import PatternMatch


def owner(pattern, path, **known):
    match = RecordingPattern(pattern, **known).match(path)
    return match and (match.participant, match.visit or "1", match.trial or "1")


@pytest.mark.parametrize(
    ("pattern", "path", "expected"),
    [
        ("{participant}.csv", "007.csv", ("007", "1", "1")),
        ("{participant}/{visit}_{trial}.csv", "P1/month_6_02.csv", ("P1", "month_6", "02")),
        ("{participant}_{trial}.csv", "north_P_1_2.csv", ("north_P_1", "1", "2")),
        ("{participant}_tug.csv", "Ab 1_TUG.CSV", ("Ab 1", "1", "1")),
        ("{participant}/{participant}_{trial}.csv", "s_1/S_1_2.csv", ("s_1", "1", "2")),
        ("{participant}_*.csv", "P1_2026_01_05.csv", ("P1", "1", "1")),
        ("**/{participant}.cwa", "2026/jan/P1.cwa", ("P1", "1", "1")),
        ("**/{participant}.cwa", "P1.cwa", ("P1", "1", "1")),
        (".\\{participant}\\a (1)+.csv", "P1/a (1)+.csv", ("P1", "1", "1")),
        ("{participant}_{trial}.csv", "İß_2.csv", ("İß", "1", "2")),
        ("{participant}/{participant}_{trial}.csv", "s1/s2_1.csv", None),
        ("{participant}.csv", "old/P1.csv", None),
        ("{participant}.csv", "P1.csv.bak", None),
        ("{participant}_{trial}.csv", "P1_.csv", None),
        ("{participant}/", "notes.txt", None),
        ("{participant}.csv", "Participants.CSV", None),
        ("{participant}_{trial}.csv", "reference_features.csv", None),
    ],
)
def test_a_path_says_whose_a_recording_is(pattern, path, expected):
    assert owner(pattern, path) == expected


def test_accents_match_however_they_are_encoded_and_the_path_stays_as_listed():
    path = unicodedata.normalize("NFD", "José_prüfung.csv")
    assert RecordingPattern("{participant}_PRÜFUNG.csv").match(path) == PatternMatch(
        "José", None, None, path, path
    )


def test_known_ids_and_visits_settle_a_name_that_can_be_cut_in_two_ways():
    pattern, path = "{participant}_{visit}_{trial}.csv", "P_1_month_6_2.csv"
    assert owner(pattern, path, participants=["p_1"]) == ("P_1", "month_6", "2")
    assert owner(pattern, path, visits=["month_6"]) == ("P_1", "month_6", "2")


@pytest.mark.parametrize("written", ["2025-03-31", "31_03_2025", "31.3.25", "31Mar2025"])
def test_a_date_is_taken_whole_even_if_it_holds_the_patterns_separator(written):
    match = RecordingPattern("{participant}_{date}_{trial}.csv").match(f"P_1_{written}_2.csv")
    assert (match.participant, match.date, match.trial) == ("P_1", written, "2")


def test_known_conditions_settle_where_the_visit_ends():
    pattern = RecordingPattern("{participant}_{visit}_{condition}.csv", conditions=["dual_task"])
    match = pattern.match("P1_month_6_dual_task.csv")
    assert (match.visit, match.condition) == ("month_6", "dual_task")


def test_all_files_under_a_matching_folder_are_one_recording():
    pattern = RecordingPattern("{participant}/trial{trial}")
    assert pattern.match("P1/trial2/meta/time.csv") == PatternMatch(
        "P1", None, "2", "P1/trial2", "meta/time.csv"
    )
    assert pattern.match("P1/trial2/Gyroscope.csv").recording_path == "P1/trial2"


@pytest.mark.parametrize(
    ("pattern", "paths"),
    [
        ("{participant}_{trial}_{part}.csv", ["P1_2_acc.csv", "P1_2_gyro_raw.csv"]),
        ("{part}/{participant}_{trial}.csv", ["acc/P1_2.csv", "gyro/P1_2.csv"]),
    ],
)
def test_files_told_apart_by_part_are_one_recording(pattern, paths):
    matches = [RecordingPattern(pattern).match(path) for path in paths]
    assert {(m.participant, m.trial) for m in matches} == {("P1", "2")}
    assert len({match.recording_path for match in matches}) == 1
    assert [match.member for match in matches] == paths


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        (" ", "is empty"),
        ("{participant}_{trail}.csv", "Did you mean '{trial}'"),
        ("{participant_id}.csv", "Did you mean '{participant}'"),
        ("{participant.csv", "brace"),
        ("{participant}{trial}.csv", "not clear where"),
        ("../{participant}.csv", "inside the source"),
        ("C:\\{participant}.csv", "inside the source"),
        ("{part}/{participant}_{part}.csv", "only once"),
    ],
)
def test_a_bad_pattern_is_refused_with_its_cause(pattern, cause):
    with pytest.raises(UsageError, match=cause):
        RecordingPattern(pattern)


NAMES = st.text("abÉß19_-.", min_size=1, max_size=8)


@given(participant=NAMES, visit=NAMES, trial=st.integers(0, 99).map(str))
def test_a_name_made_from_a_pattern_is_read_back(participant, visit, trial):
    pattern = "{participant}/{participant}_{visit}_{trial}.csv"
    path = pattern.format(participant=participant, visit=visit, trial=trial)
    assert owner(pattern, path) == (participant, visit, trial)
