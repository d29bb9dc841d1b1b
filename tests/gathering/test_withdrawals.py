import hashlib
import json

import pytest

from upandgo.core.clock import utc_now
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.errors import UpandgoError


def test_the_list_knows_a_person_by_site_without_holding_their_id(tmp_path):
    Withdrawals().adding("north", "N-4711", ["f00d"]).save(tmp_path / "list.json")
    assert '4711"' not in (text := (tmp_path / "list.json").read_text())
    assert "ann" not in text.lower()
    withdrawals = Withdrawals.load(tmp_path / "list.json")
    assert withdrawals.has_person("north", "n-4711")
    assert not withdrawals.has_person("south", "N-4711")
    assert withdrawals.named_in("north", "old/N-4711_notes.txt")
    assert not withdrawals.named_in("north", "old/N-47110_notes.txt")


@pytest.mark.parametrize("text", ["{", "{}"])
def test_a_damaged_list_stops_everything(tmp_path, text):
    (tmp_path / "list.json").write_text(text)
    with pytest.raises(UpandgoError, match="withdrawn people would return"):
        Withdrawals.load(tmp_path / "list.json")


def test_the_date_is_recorded_once():
    withdrawals = Withdrawals().adding("north", "N01").adding("north", "n01")
    ((site, withdrawn_on),) = [(one.site, one.withdrawn_on) for one in withdrawals.records]
    assert site == "north"
    assert 0 <= (utc_now().date() - withdrawn_on).days <= 1


def test_a_list_of_the_first_release_still_keeps_its_people_out(tmp_path):
    def digest(*parts):
        return hashlib.sha256(json.dumps(["salt", *parts]).encode()).hexdigest()

    people = [digest("north", "7"), digest("north", "1e+05")]
    saved = {"salt": "salt", "people": people, "contents": [digest("f00d")]}
    (tmp_path / "list.json").write_text(json.dumps(saved))
    withdrawals = Withdrawals.load(tmp_path / "list.json").inheriting("newcastle", ["north"])
    assert all(withdrawals.has_person("newcastle", one) for one in ("007", "1e+05", "100000"))
    assert withdrawals.has_content("f00d")


def test_a_message_loses_only_the_words_that_name_a_withdrawn_person():
    withdrawals = Withdrawals().adding("north", "N01")
    assert withdrawals.redact(["north"], "N01_1.csv and N02_1.csv") == "[erased] and N02_1.csv"
