"""The tables and columns that describe a study's design, and its reviews."""

import csv
from datetime import date

import pytest

from tests.readers.site_tables.conftest import STUDY, read
from tests.readers.site_tables.test_as_people_save_them import workbook
from upandgo.schemas.findings import Rejected
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.schemas.table_names import table_named

DESIGNED = Study(
    **STUDY.model_dump(exclude={"conditions", "aliases", "variables"}),
    conditions=["off", "on"],
    aliases={"cohort": {"2": "PD"}, "visit": {"V1": "baseline"}, "condition": {"Med": "on"}},
    variables={
        "disease_years": {"name": "Years since diagnosis", "type": "number"},
        "aid": {"name": "Walking aid", "type": "category"},
    },
)
CLEAN = {
    "visits": "participant_id,visit,date\n7,V1,2024-03-25\nJosé,Month 6,2024-09-04\n",
    "trial_log": "file,participant_id,condition,trial,date,start_s,end_s,note\n"
    "a/1.csv,7,Med,2,2024-03-25,12.5,40,\n,José,,,2024-09-04,,,too tired\n",
    "corrections": "participant_id,action,phase,start_s,code,reviewer,date,sha256\n"
    "7,set,walk_1,1.5,,ND,2024-03-25,00AB34CD\nJosé,accept,,,long_gap,Ana,2024-09-04,\n",
}
ROWS = {
    "visits": [("7", "baseline", "2024-03-25", None), ("José", "Month 6", "2024-09-04", None)],
    "trial_log": [
        ("a/1.csv", "7", None, None, "on", "2", "2024-03-25", 12.5, 40, None, None),
        (None, "José", None, None, None, None, "2024-09-04", None, None, "too tired", None),
    ],
    "corrections": [
        ("7", "1", "1", None, "set", "walk_1", 1.5, *[None] * 5, "ND", "2024-03-25", "00ab34cd"),
        ("José", "1", "1", None, "accept", *[None] * 6, "long_gap", "Ana", "2024-09-04", None),
    ],
}


def dated(text, march, september):
    return text.replace("2024-03-25", march).replace("2024-09-04", september)


def as_workbook(text):
    rows = csv.reader(text.splitlines())
    return workbook([[date.fromisoformat(c) if c[:2] == "20" else c for c in row] for row in rows])


WAYS = {
    "clean": str,
    "unicode text": lambda t: t.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "continental": lambda t: dated(
        t.replace(",", ";").replace(".5", ",5"), "25.03.2024", "04.09.2024"
    ).encode("cp1252"),
    "american": lambda t: dated(t, "3/25/24", "9/4/24").replace("a/1", "a\\1"),
    "day numbers": lambda t: dated(t, "45376", "45539"),
    "title and empty rows": lambda t: "North\n\n" + t.replace("\n", ",,\n,,\n"),
    "decimals": lambda t: t.replace("7,", "7.0,"),
    "workbook": as_workbook,
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("table", CLEAN)
def test_a_table_reads_the_same_however_it_is_saved(table, way):
    assert read(table, WAYS[way](CLEAN[table]), DESIGNED) == (ROWS[table], {})


def group(**settings):
    return RecordingGroup(
        source="a", recordings="{participant}.csv", test="tug", path_m=3, **settings
    )


def sexes(*codes, **aliases):
    saved = "participant_id,cohort,sex\n" + "".join(f"{n},HA,{c}\n" for n, c in enumerate(codes))
    rows, messages = read("participants", saved, groups=[group(aliases={"sex": aliases})])
    return [row[3] for row in rows], "table_code_doubtful" in messages


def test_a_letter_that_may_be_of_another_language_is_not_used_until_aliases_settle_it():
    assert sexes("M", "H") == sexes("m", "V") == sexes("F", "N") == ([None, None], True)
    assert sexes("M", "H", H="M") == ([None, "M"], True)
    assert sexes("M", "H", H="M", M="F") == (["F", "M"], False)
    assert sexes("M", "V", V="F") == (["M", "F"], False)
    assert sexes("M", "F", "H") == (["M", "F", None], False)


def test_raw_codes_get_advice_and_are_read_with_aliases():
    saved = "record_id,cohort,demo_complete\n1,2,2\n"
    assert "with labels" in read("participants", saved)[1]["unknown_cohort"]
    assert read("participants", saved, DESIGNED)[0][0][:2] == ("1", "PD")


def test_declared_variables_are_kept_and_no_other_column():
    saved = "participant_id,cohort,Years since diagnosis,aid,name\n"
    rows, _ = read(
        "participants", saved + "a,PD,4.5,Cane,X\nb,PD,,cane,X\nc,PD,1,none,X\n", DESIGNED
    )
    assert [row[7:] for row in rows] == [(4.5, "Cane"), (None, "Cane"), (1, "none")]


def test_scores_of_two_conditions_are_no_duplicates():
    saved = "participant_id,condition,EDSS\na,OFF,3\na,med,2\na,,1\na,half,4\n"
    rows, messages = read("scores", saved, DESIGNED)
    assert [row[3:] for row in rows] == [(3, "off"), (2, "on"), (1, None)]
    assert "condition is 'half'. Use off or on." in messages["table_row_invalid"]


def test_a_study_without_conditions_ignores_the_column():
    rows, messages = read("scores", "participant_id,condition,EDSS\na,sclerosis,3\n")
    assert (rows, list(messages)) == ([("a", "1", "EDSS", 3, None)], ["table_column_unused"])


def test_a_date_that_could_be_swapped_is_reported_and_a_visit_without_one_is_not():
    rows, messages = read("visits", "participant_id,visit,date\na,1,03/04/2024\na,2,\n")
    assert (len(rows), list(messages)) == (1, ["table_date_ambiguous"])
    assert "3 April 2024, but it could be 4 March 2024" in messages["table_date_ambiguous"]


def test_a_timed_walk_has_any_number_of_phases():
    saved = "participant_id,test,phase,start_s\na,timed-walk,Turn 17,1\na,tug,turn_17,1\n"
    rows, messages = read("references", saved)
    assert [row[3:5] for row in rows] == [("timed-walk", "turn_17")]
    assert "row 3" in messages["table_row_invalid"]


def test_reviews_of_different_times_are_all_kept_and_their_text_stays_text():
    saved = (
        "participant_id,action,phase,start_s,reason,date\n"
        "a,set,walk_1,1,'=1+1,2024-03-25T10:00:00.000Z\n"
        "a,set,walk_1,2,''quoted',2024-03-25T13:00:00+02:00\n"
        "a,accept,,,no code,\n"
    )
    rows, messages = read("corrections", saved)
    assert [(row[8], row[13]) for row in rows] == [
        ("=1+1", "2024-03-25T10:00:00"),
        ("'quoted'", "2024-03-25T11:00:00"),
    ]
    assert "`accept` needs the code" in messages["table_row_invalid"]


def test_only_a_hyphen_makes_a_further_file_of_corrections():
    assert table_named("Corrections-2024-03-25 (1).csv") == "corrections"
    assert table_named("corrections_old.csv") is table_named("corrections-old/a.csv") is None


def test_the_files_of_a_withdrawn_person_are_handed_back():
    files = []
    rows, _ = read(
        "trial_log", CLEAN["trial_log"], leave_out=lambda id: id == "7", withheld_files=files
    )
    assert ([row[1] for row in rows], files) == (["José"], ["a/1.csv"])


def test_two_listed_people_whose_ids_differ_in_zeros_keep_their_own_scores():
    saved = "participant_id,SPPB\n42,12\n0042,5\n"
    assert [row[3] for row in read("scores", saved, people={"42", "0042"})[0]] == [12, 5]
    assert read("scores", saved, people={"42"})[0] == []


def test_an_exponent_is_expanded_only_where_no_digit_is_lost():
    rows, messages = read("participants", "participant_id,cohort\n2e+05,HA\n1E+11,HA\n")
    assert [row[0] for row in rows] == ["200000"]
    assert "'1E+11'" in messages["table_row_invalid"]


PEOPLE = {"1", "2", "3"}


@pytest.mark.parametrize(
    "export",
    [
        "sppb_chair,sppb_total,sppb_complete\n1,9,2\n2,8,2\n3,7,2\n",
        "Balance score,SPPB,Complete?\n1,9,Complete\n2,8,Complete\n",
        "balance,SPPB,form_complete\n3,9,2\n1,8,2\n2,7,2\n",
        "balance,SPPB,form_complete\n1,9,2\n1,8,2\n2,7,2\n",
        "rater_id,SPPB,form_complete\n11,9,2\n12,8,2\n",
        "redcap_event_name,SPPB,form_complete\nbaseline_arm_1,9,2\n",
    ],
)
def test_a_redcap_export_without_its_record_id_is_refused(export):
    with pytest.raises(Rejected) as refusal:
        read("scores", export, people=PEOPLE)
    assert [finding.code for finding in refusal.value.findings] == ["table_column_missing"]


@pytest.mark.parametrize("name", ["sppb_id", "pid", "sppb_number", "Screening number", "proband"])
def test_a_redcap_record_id_may_have_any_name(name):
    export = f"{name},sppb_total,sppb_complete\n1,9,2\n2,8,2\n"
    assert [row[0] for row in read("scores", export, people=PEOPLE)[0]] == ["1", "2"]


def test_a_redcap_list_of_people_may_have_ids_under_the_name_of_its_form():
    export = "enrol_ref,cohort,enrol_complete\nN-02,HA,2\nN-01,PD,2\n"
    assert [row[0] for row in read("participants", export)[0]] == ["N-02", "N-01"]


def test_the_settings_may_name_the_id_column():
    saved = "record_id,Kennung,SPPB\n9,1,4\n"
    assert read("scores", saved, groups=[group(id_column="kennung")])[0][0][0] == "1"


@pytest.mark.parametrize(
    ("column", "cells", "is_warned"),
    [
        ("Task", ("single", "dual"), True),
        ("Drug state", ("OFF", "Med"), True),
        ("Room", ("hall", "gym"), False),
    ],
)
def test_a_log_whose_conditions_would_be_pooled_gets_a_warning(column, cells, is_warned):
    saved = "file,participant_id,{}\na.csv,7,{}\nb.csv,7,{}\n".format(column, *cells)
    _, messages = read("trial_log", saved, DESIGNED)
    question = f"Is '{column}' meant to be condition?"
    assert (question in messages.get("table_column_misspelt", "")) == is_warned
