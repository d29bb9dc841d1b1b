import re
from datetime import date

import pytest

from upandgo.core.dates import DATE_PATTERN, read_dates

IN_FILE_NAMES = ["2024-03-25", "2024_03_25", "20240325", "25032024", "25.03.2024", "25Mar2024"]


def days(*texts):
    column = read_dates(texts)
    return [column.values[text].date().isoformat() for text in texts], set(column.doubtful)


@pytest.mark.parametrize(
    "text",
    [
        *IN_FILE_NAMES,
        "2024/3/25",
        "2024年3月25日",
        "25/3/24",
        "3/25/2024 2:30:00 PM",
        "2024-03-25T23:30:00.000-05:00",
        "25-Mar-24",
        "Monday, March 25th, 2024",
        "25. März 2024",
        "25 de marzo de 2024",
        "45376",
        "45376,5",
    ],
)
def test_a_date_is_read_however_it_is_written(text):
    assert days(text) == (["2024-03-25"], set())


@pytest.mark.parametrize("text", IN_FILE_NAMES)
def test_the_pattern_for_file_names_matches_a_date(text):
    assert re.fullmatch(DATE_PATTERN, text)


@pytest.mark.parametrize("text", ["", "2024", "March 2024", "31/02/2024", "3/4", "1900-01-00", "7"])
def test_anything_else_is_no_date(text):
    assert read_dates([text]).values == {}


def test_one_date_settles_the_order_of_its_column():
    assert days("03/04/2024", "13/04/2024") == (["2024-04-03", "2024-04-13"], set())
    assert days("03/04/2024", "04/13/2024") == (["2024-03-04", "2024-04-13"], set())
    assert days("240305", "240325", "240412")[0] == ["2024-03-05", "2024-03-25", "2024-04-12"]
    assert days("13-04-24", "25-04-24") == (["2024-04-13", "2024-04-25"], set())


def test_an_order_that_nothing_settles_is_doubted():
    assert days("03/04/2024", "05/05/2024") == (["2024-04-03", "2024-05-05"], {"03/04/2024"})
    assert read_dates(["03/04/2024"]).doubtful["03/04/2024"].date() == date(2024, 3, 4)


def test_a_column_with_both_orders_settles_nothing():
    assert days("13/04/2024", "04/13/2024", "03/04/2024")[1] == {"03/04/2024"}


def test_dates_that_a_foreign_spreadsheet_converted_in_part_are_doubted():
    assert days("2024-03-04", "13/04/2024")[1] == {"2024-03-04"}
    assert days("2024-03-04", "2024-03-14", "13/04/2024")[1] == set()
