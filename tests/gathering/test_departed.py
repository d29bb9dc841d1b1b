import pytest

from tests.gathering.accidents import rename_site
from tests.gathering.keeping import Keeping
from tests.studies import GROUP
from upandgo.gathering.departed import load_withdrawals


@pytest.fixture
def study(tmp_path):
    """A site where B has withdrawn, and has sent another file since."""
    study = Keeping(tmp_path)
    study.enrol("north", "A", "B", "C")
    for person in "ABC":
        study.write(f"north/{person}_1.csv", person)
    study.run().withdraw("north", "B")
    study.write("north/B_2.csv", "B again")
    return study


def test_formerly_carries_files_and_withdrawals_over_and_may_then_be_deleted(study):
    study.path("north/A_1.csv").unlink()
    study.write("north/C_1.csv", "C again")
    rename_site(study, "north", "newcastle", formerly=["north"])
    assert study.run().contents() == {"A_1.csv": b"A", "C_1.csv": b"C again"}
    assert list(study.inventories) == study.archive.sites() == ["newcastle"]
    study.change_settings(site="newcastle", formerly=[])
    study.run().withdraw("newcastle", "C")
    assert study.run().archived() == {b"A"}
    assert set(study.plan.site_rows["newcastle"].people) == {"A"}


@pytest.mark.parametrize("has_moved", [False, True])
def test_a_new_site_with_a_departed_ones_source_or_files_waits_until_that_is_settled(
    study, has_moved
):
    source = "sites/elsewhere" if has_moved else "sites/north"
    study.path("north").rename(study.folder / source)
    rename_site(study, "north", "newcastle", source=source)
    assert study.run().owners() == {}
    assert "north" in study.site_findings("newcastle")["site_held_back"]
    assert study.archived() == {b"A", b"C"}
    study.change_settings(site="newcastle", formerly=["north"])
    assert study.run().owners() == {"A_1.csv": "A", "C_1.csv": "C"}
    assert "site_held_back" not in study.site_findings("newcastle")


def test_a_new_site_whose_files_only_have_the_same_names_and_sizes_is_gathered(study):
    study.change_settings(sites={"south": GROUP | {"source": "sites/south"}})
    study.enrol("south", "A", "B")
    study.write("south/A_1.csv", "a")
    study.write("south/B_1.csv", "b")
    assert study.run().contents() == {"A_1.csv": b"a", "B_1.csv": b"b"}


def test_a_site_that_was_gathered_under_both_names_is_joined(study):
    north = GROUP | {"source": "sites/north"}
    study.path("north/A_1.csv").unlink()
    study.change_settings(sites={"north": north, "newcastle": north})
    assert "B_2.csv" in study.run().owners()
    study.change_settings(sites={"newcastle": north | {"formerly": ["north"]}})
    assert study.run().contents() == {"A_1.csv": b"A", "C_1.csv": b"C"}
    assert study.archived() == {b"A", b"C"}


def test_a_person_of_a_departed_site_can_withdraw(study):
    study.enrol("south", "S")
    study.change_settings(sites={"south": GROUP | {"source": "sites/south"}})
    assert study.run().withdraw("north", "A") == {"A_1.csv": "erased"}
    assert study.archived() == {b"C"}
    assert "'A" not in repr(study.inventories)


def test_the_withdrawals_of_an_erased_site_hold_for_a_new_site_at_its_source(study):
    rename_site(study, "north", "newcastle")
    addresses = study.run().inventories["north"].sources
    load_withdrawals(study.settings).erasing_site("north", addresses).save(study.output.withdrawn)
    assert study.run(offline=True).archived() == set()
    assert study.run().owners() == {"A_1.csv": "A", "C_1.csv": "C"}
