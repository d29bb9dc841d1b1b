"""A workbook is read as a person sees it."""

import io
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import MAC_EPOCH

from tests.readers.site_tables.conftest import read


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in (["participant_id", "visit", "FEV-1"], ["a", 1, 85], ["b", 1, 62]):
        book.active.append(row)
    return book


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def scores(book):
    rows, messages = read("scores", book if isinstance(book, bytes) else saved(book))
    return [(row[0], row[3]) for row in rows], set(messages)


@pytest.mark.parametrize(
    ("stored", "shown_as", "value"),
    [(0.85, "0%", 85), (1.075, "0.0 %;[Red]-0.0 %", 107.5), (85, '0"%"', 85), (85, "0\\%", 85)],
)
def test_a_percentage_is_the_number_shown(book, stored, shown_as, value):
    book.active["C2"], book.active["C2"].number_format = stored, shown_as
    assert scores(book) == ([("a", value), ("b", 62)], set())


@pytest.mark.parametrize(("shown_as", "shown"), [("000", "007"), ('"P"00', "P07")])
def test_an_id_has_the_zeros_and_letters_of_its_format(book, shown_as, shown):
    book.active["A2"], book.active["A2"].number_format = 7, shown_as
    assert scores(book)[0][0] == (shown, 85)


@pytest.mark.parametrize(
    ("cell", "codes"),
    [
        ("#DIV/0!", {"table_cell_invalid"}),
        (date(2024, 5, 8), {"table_cell_invalid"}),
        ("=80+5", {"table_formula_unsaved"}),
        ("#N/A", set()),
    ],
)
def test_a_cell_without_a_number_is_reported(book, cell, codes):
    book.active["C3"] = cell
    assert scores(book) == ([("a", 85)], codes)


def test_the_zero_that_a_script_stores_for_a_formula_is_no_score():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["participant_id", "a", "b"])
        sheet.write_column("B1", ["FEV-1", "=80+5"])
        sheet.write_formula("B3", "=60+2", value=62)
    assert scores(buffer.getvalue()) == ([("b", 62)], {"table_formula_unsaved"})


def test_a_hidden_sheet_is_not_read_and_two_equal_ones_are_reported(book):
    newer = book.copy_worksheet(book.active)
    newer["C2"] = 90
    assert scores(book) == ([("a", 85), ("b", 62)], {"table_sheet_ambiguous"})
    book.active, book.worksheets[0].sheet_state = 1, "hidden"
    assert scores(book) == ([("a", 90), ("b", 62)], set())


@pytest.mark.parametrize(("part", "place"), [("row_dimensions", 3), ("column_dimensions", "C")])
def test_hidden_cells_are_read_with_a_warning(book, part, place):
    getattr(book.active, part)[place].hidden = True
    assert scores(book) == ([("a", 85), ("b", 62)], {"table_part_hidden"})


def test_a_merged_cell_holds_for_each_of_its_rows(book):
    book.active["B2"] = "baseline"
    book.active.merge_cells("B2:B3")
    rows, messages = read("scores", saved(book))
    assert ([row[1] for row in rows], messages) == (["baseline", "baseline"], {})


def test_dates_of_an_old_mac_workbook_are_not_four_years_off(book):
    book.epoch = MAC_EPOCH
    book.active["C1"], book.active["C2"], book.active["C3"] = "date", date(2024, 3, 25), None
    assert read("visits", saved(book)) == ([("a", "1", "2024-03-25", None)], {})
