import pytest

from upandgo.core.spelling import did_you_mean
from upandgo.schemas.ids import id_key, stored_id_keys


@pytest.mark.parametrize(
    "spellings",
    [
        ("007", "7", "7.0", "7,00", " 7 ", "７"),
        ("0", "00", "0.0"),
        ("José", "JOSE\u0301"),
        ("1e+05", "100000"),
        ("1.2e+07", "12000000"),
    ],
)
def test_spellings_of_one_id_share_a_key(spellings):
    assert len(set(map(id_key, spellings))) == 1


@pytest.mark.parametrize(
    "ids", [("2.1", "2.10"), ("P07", "P7"), ("10", "1"), ("1-1", "11"), ("1e5", "100000")]
)
def test_different_ids_keep_their_own_keys(ids):
    assert len(set(map(id_key, ids))) == 2


def test_the_nearest_choice_is_suggested_and_else_all_of_them():
    assert did_you_mean("L_Test", ["l-test", "tug"]) == "Did you mean 'l-test'?"
    assert did_you_mean("stairs", ["l-test", "tug"]) == "The choices are: l-test, tug."


@pytest.mark.parametrize(("typed", "listed"), [("100000", "100001"), ("P012", "P013")])
def test_another_number_is_never_suggested_as_the_same_person(typed, listed):
    assert "Did you mean" not in did_you_mean(typed, [listed])
    assert did_you_mean(f"{listed}_", [typed, listed]) == f"Did you mean '{listed}'?"


def test_an_id_is_looked_up_under_the_key_that_the_first_release_hashed():
    assert stored_id_keys("100000") == stored_id_keys("1e+05") == ("100000", "1e+05")
    assert stored_id_keys("0100001") == ("100001",)
