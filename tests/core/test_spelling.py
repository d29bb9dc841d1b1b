import pytest

from upandgo.core.spelling import did_you_mean
from upandgo.schemas.ids import id_key


@pytest.mark.parametrize(
    "spellings",
    [("007", "7", "7.0", "7,00", " 7 ", "７"), ("0", "00", "0.0"), ("José", "JOSE\u0301")],
)
def test_spellings_of_one_id_share_a_key(spellings):
    assert len(set(map(id_key, spellings))) == 1


@pytest.mark.parametrize("ids", [("2.1", "2.10"), ("P07", "P7"), ("10", "1"), ("1-1", "11")])
def test_different_ids_keep_their_own_keys(ids):
    assert len(set(map(id_key, ids))) == 2


def test_the_nearest_choice_is_suggested_and_else_all_of_them():
    assert did_you_mean("L_Test", ["l-test", "tug"]) == "Did you mean 'l-test'?"
    assert did_you_mean("stairs", ["l-test", "tug"]) == "The choices are: l-test, tug."
