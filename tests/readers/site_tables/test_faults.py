import pytest

from tests.readers.site_tables.conftest import read
from upandgo.schemas.findings import Rejected

PEOPLE = "participant_id,cohort,sex,height_cm,sensor_height_cm\n"
REFERENCES = "participant_id,trial,test,phase,start_s,end_s,source\n"
CORRECTIONS = "participant_id,action,phase,start_s,end_s,reason\n"


def test_all_faults_come_at_once_with_their_rows_and_the_good_rows_stay():
    rows, messages = read(
        "participants",
        f"A title\n\n{PEOPLE}"
        "a,HA,F,170,100\n"
        "b,PDD,F,170,\n"
        "\n"
        "c,HA,2,tall,\n"
        ",HA,F,170,\n"
        "d,,F,170,\n"
        "e,HA,F,67,\n"
        "f,HA,F,150,155\n"
        "1.23457E+11,HA,F,170,\n",
    )
    assert [(row[0], row[3], row[4], row[6]) for row in rows] == [
        ("a", "F", 170, 100),
        ("c", None, None, None),
        ("e", "F", None, None),
        ("f", "F", 150, None),
    ]
    assert "row 5 (id b), cohort is 'PDD' (did you mean PD?)" in messages["unknown_cohort"]
    for row in (
        "row 7 (id c), sex is '2'. Use F, M or other.",
        "row 7 (id c), height_cm is 'tall'",
        "row 10 (id e), height_cm is 67",
        "row 11 (id f)",
    ):
        assert row in messages["table_cell_invalid"]
    for row in ("row 8, participant_id is empty", "row 9 (id d), cohort is empty", "row 12"):
        assert row in messages["table_row_invalid"]


@pytest.mark.parametrize(
    ("saved", "code", "cause"),
    [
        ("", "table_unreadable", "empty"),
        ("a,HA,F\nb,HA,M\n", "table_unreadable", "participant_id and cohort"),
        (bytes(range(256)), "table_unreadable", "participants.csv"),
        (f'{PEOPLE}a,HA,"F,170,\nb,HA,M,180,\n', "table_unreadable", "quote in row 2"),
        ("participant_id,cohrot\na,HA\n", "table_column_missing", "Is it 'cohrot'?"),
        ("participant_id,cohort,Cohort\na,HA,PD\n", "table_column_repeated", "cohort"),
    ],
)
def test_a_table_that_cannot_be_read_as_a_whole_is_rejected(saved, code, cause):
    with pytest.raises(Rejected) as caught:
        read("participants", saved)
    assert [finding.code for finding in caught.value.findings] == [code]
    assert cause in str(caught.value)


def test_an_unused_column_is_named_but_its_cells_appear_nowhere():
    saved = "participant_id,name,cohort,heigth_cm\na,Private,XX,1\nb,Private, Private,HA,1\n"
    rows, messages = read("participants", saved + "c,Private,HA,1\n")
    assert "'name', 'heigth_cm'" in messages["table_column_unused"]
    assert messages["table_column_misspelt"].endswith(": Is 'heigth_cm' meant to be height_cm?")
    assert [row[0] for row in rows] == ["c"]
    assert "Private" not in repr((rows, messages))


def test_rows_that_are_left_out_leave_no_trace():
    saved = f"{PEOPLE}7.0,XX,F,1,\n7,HA,F,170,,extra\na,HA,F,170,\n"
    rows, messages = read("participants", saved, leave_out=lambda id: id == "7")
    assert ([row[0] for row in rows], messages) == (["a"], {})


def test_repeated_rows_count_once_and_conflicts_are_never_decided():
    rows, messages = read(
        "participants",
        f"{PEOPLE}a,HA,F,170,\na,HA,F,,\nb,HA,F,170,\nb,HA,F,171,\nc,HA,F,170,\nc,PD,F,170,\n",
    )
    assert [(row[0], row[4]) for row in rows] == [("a", 170), ("b", None)]
    assert "row 2 (id a) and row 3 (id a)" in messages["table_rows_repeated"]
    assert (
        "row 4 (id b), height_cm is 170. In row 5 (id b), height_cm is 171."
        in messages["table_rows_conflict"]
    )
    assert (
        "row 6 (id c), cohort is 'HA'. In row 7 (id c), cohort is 'PD'."
        in messages["table_rows_conflict"]
    )


def test_ids_that_differ_only_in_zeros_are_two_people_with_a_warning():
    rows, messages = read("participants", "participant_id,cohort\n07,HA\n7,PD\n")
    assert [row[:2] for row in rows] == [("07", "HA"), ("7", "PD")]
    assert list(messages) == ["table_row_ambiguous"]


def test_scores_are_long_and_within_their_scales():
    saved = "participant_id,EDSS,sppb\na,6.5,13\nb,,0\n07,1,5\n7,2,5\n"
    rows, messages = read("scores", saved)
    assert [row[:4] for row in rows] == [
        ("a", "1", "EDSS", 6.5),
        ("b", "1", "SPPB", 0),
        ("07", "1", "SPPB", 5),
    ]
    assert "row 2 (id a), SPPB is 13. Use a value from 0 to 12." in messages["score_out_of_range"]
    assert set(messages) == {"score_out_of_range", "table_rows_conflict"}


def test_an_empty_visit_among_named_ones_is_pointed_out():
    rows, messages = read("scores", "participant_id,visit,EDSS\na,baseline,1\nb,,2\n")
    assert [row[1] for row in rows] == ["baseline", "1"]
    assert "row 3" in messages["table_row_ambiguous"]


def test_references_need_a_phase_of_their_test_and_times_in_order():
    rows, messages = read(
        "references",
        f"{REFERENCES}"
        "a,1,,Stand up,,2,video\n"
        "a,1,,stand_up,1,2,watch\n"
        "a,1,,wlak_1,2,3,video\n"
        "a,1,TUG,corner_out,3,4,video\n"
        "a,1,,walk_2,5,4,video\n"
        "a,1,,sit_down,0:07,9,video\n",
    )
    assert rows == [
        ("a", "1", "1", None, "stand_up", None, 2, "video", None, None),
        ("a", "1", "1", None, "stand_up", 1, 2, "watch", None, None),
        ("a", "1", "1", None, "sit_down", None, 9, "video", None, None),
    ]
    for cause in (
        "did you mean walk_1?",
        "row 5 (id a), the test has no such phase",
        "row 6 (id a), end_s is before",
    ):
        assert cause in messages["table_row_invalid"]
    assert "row 7" in messages["table_cell_invalid"]


def test_reference_features_are_known_features():
    saved = "participant_id,feature,value\na,total_duration,9.5\na,w_cadance,99\na,w_cadence,NA\n"
    rows, messages = read("reference_features", saved)
    assert rows == [("a", "1", "1", None, "total_duration", 9.5, None, None, None)]
    assert "(did you mean w_cadence?)" in messages["table_row_invalid"]


def test_a_correction_may_leave_one_time_empty_but_never_unreadable():
    rows, messages = read(
        "corrections",
        f"{CORRECTIONS}"
        "a,Set,walk_1,,4.5,late\n"
        "b,exclude,,,,fell\n"
        "c,set,walk_1,l.5,4,typo\n"
        "d,set,walk_1,,,nothing\n"
        "e,set,,1,2,no phase\n"
        "f,delete,,,,no action\n"
        "g,exclude,walk_1,1,x,one phase\n",
    )
    assert [(row[0], *row[4:8]) for row in rows] == [
        ("a", "set", "walk_1", None, 4.5),
        ("b", "exclude", None, None, None),
        ("g", "exclude", None, None, None),
    ]
    assert [messages["table_row_invalid"].count(f"row {n} ") for n in range(4, 8)] == [1] * 4
    assert "whole trial" in messages["table_row_ambiguous"]


def test_corrections_that_contradict_each_other_are_not_applied():
    saved = "a,set,walk_1,1,4,\na,set,walk_1,2,4,\nb,set,walk_1,5,,\nb,set,walk_1,,4,\n"
    rows, messages = read("corrections", CORRECTIONS + saved)
    assert rows == []
    assert {"table_rows_conflict", "table_row_invalid"} <= set(messages)
