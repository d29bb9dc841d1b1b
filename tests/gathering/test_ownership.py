import pytest

from tests.gathering.accidents import KINDS, Accidents
from tests.gathering.keeping import Keeping
from upandgo.schemas.errors import UsageError

LOG = "file,participant_id,trial,start_s,end_s"


@pytest.fixture
def study(tmp_path):
    study = Keeping(tmp_path)
    study.enrol("north", "1", "2")
    return study


def put(study, **contents):
    for name, content in contents.items():
        study.write(f"north/{name.removeprefix('f')}.csv", content)


def test_a_corrected_pattern_decides_whose_files_are_erased(study):
    put(study, f1_2=b"of 1", f2_1=b"of 2, first")
    study.change_settings(site="north", recordings="{trial}_{participant}.csv")
    study.run()
    put(study, f2_1=b"of 2")
    study.run()
    study.change_settings(site="north", recordings="{participant}_{trial}.csv")
    assert study.run().withdraw("north", "2") == {"2_1.csv": "erased"}
    assert study.archived() == {b"of 1"}
    assert study.run().owners() == {"1_2.csv": "1"}


@pytest.mark.parametrize(("who", "left"), [("1", {b"of 2"}), ("2", {b"of 1"})])
def test_a_file_that_was_moved_to_another_person_is_theirs(study, who, left):
    put(study, f1_1=b"of 1", f1_2=b"of 2")
    study.run().path("north/1_2.csv").rename(study.path("north/2_1.csv"))
    study.run().withdraw("north", who)
    assert study.archived() == left == study.run().archived()
    assert who not in {entry.participant for entry in study.archive.ledger("north")}


def test_a_file_that_is_later_renamed_as_a_withdrawn_persons_is_erased(study):
    put(study, f1_1=b"of 1", f1_2=b"of 2")
    study.run().withdraw("north", "2")
    study.path("north/1_2.csv").rename(study.path("north/2_1.csv"))
    assert (study.run().archived(), study.owners()) == ({b"of 1"}, {"1_1.csv": "1"})


def test_a_copy_of_another_persons_file_does_not_cost_them_the_original(study):
    put(study, f1_1=b"of 1")
    study.run()
    put(study, f2_1=b"of 1")
    assert study.run().withdraw("north", "2") == {"2_1.csv": "copy"}
    assert study.run().contents() == {"1_1.csv": b"of 1"}
    assert "2_1" not in repr(study.archive.ledger("north"))


def test_a_file_that_may_be_a_withdrawn_persons_is_counted_but_not_named(study):
    put(study, f2_1=b"of 2")
    study.write("north/1 trial 2 redo.txt", "of 1")
    listed = study.run().withdraw("north", "2")
    assert listed == {"2_1.csv": "erased", "1 trial 2 redo.txt": "unarchived"}
    for _ in ("at once", "after the next run"):
        assert "withdrawn id: 1." in study.site_findings()["doubtful_files"]
        assert "redo" not in repr(study.inventories)
        study.run()
    assert study.site_findings()["withdrawn_files"].endswith(": 1.")


def test_a_withdrawn_recording_under_another_persons_name_is_kept_out_and_counted(study):
    put(study, f2_1=b"of 2")
    study.run().withdraw("north", "2")
    put(study, f1_1=b"of 2")
    assert study.run().archived() == set()
    assert "identical" in study.site_findings()["doubtful_files"]


def test_of_two_listed_ids_that_differ_by_zeros_only_the_one_named_is_erased(study):
    study.enrol("north", "7", "007")
    put(study, f7_1=b"of 7", f007_1=b"of 007")
    with pytest.raises(UsageError, match="exactly as listed"):
        study.run().withdraw("north", "07")
    for _ in range(2):
        study.withdraw("north", "7")
        assert study.run().contents() == {"007_1.csv": b"of 007"}
        assert set(study.plan.site_rows["north"].people) == {"007"}
    study.withdraw("north", "007")
    assert study.run().archived() == set()


def test_the_trial_log_decides_whose_a_file_is_also_after_the_withdrawal(study):
    put(study, f1_1=b"of 1", f1_2=b"of 2")
    study.table("north/trial_log", LOG, "1_2.csv,2,1,,")
    assert study.run().withdraw("north", "2") == {"1_2.csv": "erased"}
    put(study, f1_3=b"of 2, sent later")
    study.table("north/trial_log", LOG, "1_2.csv,2,1,,", "1_3.csv,2,2,,")
    assert study.run().archived() == {b"of 1"}
    study.write("north/trial_log.csv", b"\x00\x01 unreadable")
    assert study.run().archived() == {b"of 1"}
    assert "1_3" not in repr(study.inventories)


def test_a_file_of_two_people_stays_until_the_other_no_longer_needs_it(study):
    study.change_settings(site="north", recordings="*.csv")
    study.write("north/morning.csv", b"of both")
    study.table("north/trial_log", LOG, "morning.csv,1,1,0,30", "morning.csv,2,1,30,60")
    assert study.run().withdraw("north", "2") == {"morning.csv": "shared"}
    assert (study.run().owners(), study.archived()) == ({"morning.csv": "1"}, {b"of both"})
    study.write("north/morning.csv", b"of 1")
    assert study.run().archived() == {b"of 1"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_no_accident_loses_anothers_file_or_keeps_a_withdrawn_persons(tmp_path, seed):
    study = Keeping(tmp_path)
    life = Accidents(study, seed, lambda number: b"recording %04d" % number, study.withdraw)
    for kind in (*["add"] * 5, *life.random.choices(KINDS, (4, 4, 3, 1, 2, 1, 1), k=30)):
        life.happen(kind)
        study.run()
        archived, erased = study.archived(), life.must_be_erased()
        assert life.must_be_archived() <= archived, kind
        assert not any(content in archived or study.remembers(content) for content in erased), kind
        in_use = life.must_be_in_use()
        assert in_use.items() <= study.owners().items(), kind
        assert {(name, life.at_site[name]) for name in in_use} <= study.contents().items(), kind
        assert life.withdrawn.isdisjoint(study.plan.site_rows[life.site].people), kind
