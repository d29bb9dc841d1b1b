import hashlib

import pytest

from tests.gathering.nights import Gathering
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


def test_a_damaged_list_stops_everything(tmp_path):
    (tmp_path / "list.json").write_text("{")
    with pytest.raises(UpandgoError, match="withdrawn people would return"):
        Withdrawals.load(tmp_path / "list.json")


def test_their_files_rows_strays_and_copies_are_all_kept_out(tmp_path):
    study = Gathering(tmp_path)
    for name, content in (("N01_1", "hers"), ("N02_1", "his"), ("N02_2", "hers"), ("N01", "x")):
        study.write(f"north/{name}.csv", content)
    study.withdrawals = Withdrawals().adding("north", "N01", [hashlib.sha256(b"hers").hexdigest()])
    study.night()
    assert "N01" not in repr(study.inventories)
    assert [entry.source_path for entry in study.archive.ledger("north")] == ["N02_1.csv"]
    assert study.codes(None) == {"withdrawn_files"}
