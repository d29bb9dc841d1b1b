import csv
import io
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.readers.site_tables.conftest import read
from upandgo.schemas.findings import Rejected

CLEAN = """\
participant_id,cohort,age_years,sex,height_cm,weight_kg
7,HA,54,M,182.5,83
José,PD,61,F,161,
"""
ROWS = [("7", "HA", 54, "M", 182.5, 83, None), ("José", "PD", 61, "F", 161, None, None)]
CELLS = list(csv.reader(CLEAN.splitlines()))


def workbook(*sheets):
    book, saved = openpyxl.Workbook(write_only=True), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


SAVED = {
    "clean": CLEAN,
    "marked": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "continental": CLEAN.replace(",", ";").replace(".", ",").encode("cp1252"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted": CLEAN.replace("182.5", '"182,5"').replace("7,", '"=""7""",'),
    "title": "Participant\nNorth, 2026\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", ",,\n,,,\n\n"),
    "no last line end": CLEAN.strip(),
    "reordered": "\n".join(",".join(reversed(row)) for row in CELLS),
    "padded": CLEAN.replace(",", " \xa0, ").replace("height_cm", "Height (CM)"),
    "other case": CLEAN.replace("HA", "ha").replace(",M,", ",male,").replace("PD", "parkinson"),
    "decimals": CLEAN.replace("7,", "7.0,").replace("54", "54.00"),
    "units": CLEAN.replace("83", "83 kg"),
    "decomposed": CLEAN.replace("é", "e\u0301"),
    "pasted together": CLEAN.replace("José", f"{','.join(CELLS[0])}\nJosé"),
    "workbook": workbook([["North"], [], CELLS[0], [7, "HA", 54, "M", 182.5, 83], CELLS[2]]),
} | {word: CLEAN.replace("161,", f"161,{word}") for word in ("NA", "n/a", "-", "#N/A", ".")}


@pytest.mark.parametrize("way", SAVED)
def test_it_reads_as_the_clean_table_does(way):
    assert read("participants", SAVED[way]) == (ROWS, {})


def test_heights_in_metres_and_other_names_are_converted_and_said():
    saved = CLEAN.replace("182.5", "1.825").replace("participant_id", "Subject")
    rows, messages = read("participants", saved)
    assert rows == ROWS
    assert list(messages) == ["table_interpreted"]
    assert "'Subject' as participant_id" in messages["table_interpreted"]
    assert "In row 2 (id 7), height_cm is in metres" in messages["table_interpreted"]


def test_the_sheet_with_the_tables_columns_is_read_and_the_others_are_named():
    rows, messages = read("participants", workbook([["Participant"], ["Fill in"]], CELLS, []))
    assert rows == ROWS
    assert "'Sheet1' was read, and not 'Sheet'." in messages["table_interpreted"]


def test_ids_keep_their_zeros_and_a_cohort_may_be_called_na():
    rows, messages = read("participants", "participant_id,cohort\n007,NA\n")
    assert (rows[0][:2], messages) == (("007", "NA"), {})


def test_a_last_line_cut_short_gives_no_cut_number():
    rows, messages = read("participants", CLEAN[: CLEAN.index("161") + 2])
    assert rows == [ROWS[0], ("José", "PD", 61, "F", None, None, None)]
    assert list(messages) == ["table_cut_short"]


def test_a_bare_decimal_comma_does_not_shift_the_cells():
    rows, messages = read("participants", CLEAN.replace("182.5", "182,5"))
    assert rows == ROWS[1:]
    assert "row 2" in messages["table_row_malformed"]


def test_a_number_that_may_have_thousands_is_not_guessed():
    header = "participant_id;phase;start_s;end_s\n"
    assert read("references", header + "1;walk_1;0,5;1,234\n")[0][0][5:7] == (0.5, 1.234)
    rows, messages = read("references", header + "1;walk_1;0,5;1.234\n")
    assert rows[0][5:7] == (0.5, None)
    assert "thousands" in messages["table_cell_invalid"]


REDCAP_RAW = """\
person_no,redcap_event_name,cohort,sex,weight_kg,mds_updrs_iii,form_complete
1,baseline_arm_1,PD,F,70,20,2
1,month_6_arm_1,,,72,25,2
2,baseline_arm_2,HA,M,80,,0
"""
REDCAP_LABELS = """\
Record ID,Event Name,Cohort,Sex,Weight (kg),MDS-UPDRS III,Complete?
1,Baseline (Arm 1: Care),Parkinson,Female,70,20,Complete
1,Month 6 (Arm 1: Care),,,72,25,Complete
2,Baseline (Arm 2: Control),Healthy adults,Male,80,,Incomplete
"""


@pytest.mark.parametrize("export", [REDCAP_RAW, REDCAP_LABELS])
def test_one_redcap_export_serves_as_participants_and_as_scores(export):
    people, messages = read("participants", export)
    assert people == [
        ("1", "PD", None, "F", None, 70, None),
        ("2", "HA", None, "M", None, 80, None),
    ]
    assert set(messages) == {"table_interpreted", "table_column_unused"}
    assert "weight_kg differs" in messages["table_interpreted"]
    scores, messages = read("scores", export)
    assert scores == [
        ("1", "baseline", "MDS-UPDRS-III", 20, None),
        ("1", "Month 6", "MDS-UPDRS-III", 25, None),
    ]
    assert set(messages) == {"table_interpreted", "table_column_unused"}


def test_a_redcap_cohort_is_never_taken_from_another_participant():
    export = "site,participant_id,redcap_event_name,cohort\nn,1,a_arm_1,PD\nn,2,a_arm_1,\n"
    people, messages = read("participants", export)
    assert [person[:2] for person in people] == [("1", "PD")]
    assert "In row 3 (id 2), cohort is empty" in messages["table_row_invalid"]


def test_a_real_redcap_export_gives_its_events_as_visits(validation_data):
    export = (validation_data / "devices/redcap/longitudinal.csv").read_text()
    assert "no_scale_in_scores" in read("scores", export)[1]
    rows, _ = read("scores", export.replace("weight", "kccq"))
    assert (rows[0][:4], rows[2][:4]) == (
        ("1", "intake", "KCCQ", 11),
        ("1", "follow_up", "KCCQ", 13),
    )


@given(
    st.sampled_from([CLEAN, REDCAP_RAW]),
    st.integers(0, 150),
    st.integers(0, 20),
    st.text(',;"\n\0-.e9é', max_size=4),
)
def test_damage_ends_in_rows_or_a_rejection(clean, start, length, insert):
    with suppress(Rejected):
        rows, _ = read("participants", clean[:start] + insert + clean[start + length :])
        assert all(row[0] and row[1] in ("HA", "PD", "NA") for row in rows)


def test_a_correction_that_a_spreadsheet_pasted_into_one_cell_is_read():
    header = "participant_id;visit;trial;test;action;phase;start_s;end_s;reason\n"
    pasted = "002,baseline,1,tug,set,turn_around,4.50,6.25,late, on video;;;;;;;;\n"
    typed = "002;baseline;1;tug;set;turn_around;4.50;6.25;late, on video\n"
    rows, messages = read("corrections", header + pasted)
    assert (len(rows), messages) == (1, {})
    assert rows == read("corrections", header + typed)[0]
