"""A site that would lose much of its data keeps its last good state."""

import pytest

from tests.studies import tug
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.operations.draft import Draft
from upandgo.operations.previous_state import load_previous_state
from upandgo.operations.run_context import scratch_space
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse import staging
from upandgo.warehouse.losses import Loss, find_losses

pytestmark = pytest.mark.slow


def north(study):
    return study.rows(
        """SELECT recording_id, cohort, feature, value FROM recordings
        JOIN features USING (recording_id) WHERE site = 'north' ORDER BY ALL"""
    )


def is_held_back(study):
    return study.column("SELECT site FROM findings WHERE code = 'losses_held_back'") == ["north"]


def test_a_cut_participants_table_is_held_back_until_the_loss_is_accepted(study, cli, alerts):
    before = north(study)
    study.enrol("north")
    study.write("south/S01_2.csv", tug(11))
    held = cli("run", study.folder)
    assert held.exit_code == 3
    assert "measured trials from 3 to 0" in held.stdout
    assert "not in the participants table" in held.stdout
    assert (north(study), is_held_back(study)) == (before, True)
    assert study.status("S01_2.csv") != "rejected"
    assert [(one["outcome"], one["held_back_sites"]) for one in alerts] == [("partial", ["north"])]
    assert "--accept-losses" in cli("status", study.folder).stdout

    assert cli("run", study.folder, "--accept-losses").exit_code == 0
    assert (north(study), is_held_back(study)) == ([], False)
    assert study.rows("FROM change_log WHERE detail LIKE 'A loss was accepted%'")
    outcomes = study.column("SELECT outcome FROM runs ORDER BY run_id")
    assert outcomes == ["complete", "partial", "complete"]


def test_a_wrong_setting_is_held_back_for_as_long_as_it_lasts(study, night, cli):
    before, settings = north(study), (study.folder / "study.yaml").read_text()
    study.change_settings(site="north", recordings="{trial}_{participant}.csv")
    assert night(study).outcome == "partial"
    assert (north(study), is_held_back(study)) == (before, True)
    withdrawal = ("--site", "north", "--participant", "N02")
    assert "north: N02_1.csv\n" in cli("withdraw", study.folder, *withdrawal, input="n\n").stdout

    # This one is no setting of the site's.
    study.write("../study.yaml", settings.replace('"HA"', '"OA"'))
    assert night(study, offline=True).outcome == "partial"
    assert (north(study), is_held_back(study)) == (before, True)

    study.write("../study.yaml", settings)
    assert night(study).outcome == "complete"
    assert (north(study), is_held_back(study)) == (before, False)


def test_exclusions_are_no_loss(study, night):
    excluded = ("N-4711,1,exclude", "N-4711,2,exclude", "N02,1,exclude")
    study.table("north/corrections", "participant_id,trial,action", *excluded)
    assert night(study).outcome == "complete"
    assert north(study) == []


@pytest.mark.parametrize(
    ("before", "after", "is_loss"), [(15, 12, False), (14, 11, True), (3, 1, False), (3, 0, True)]
)
def test_a_loss_is_over_a_fifth_and_at_least_three(tmp_path, before, after, is_loss):

    output = OutputFolder(tmp_path)
    output.scratch.mkdir(parents=True)
    staging.start_staging(output)
    with staging.open_staging(output) as connection:
        connection.execute(
            "INSERT INTO core.sites (site, in_study) VALUES ('a', true), ('b', true)"
        )
    for database, count in (("previous", before), ("staging", after)):
        with staging.open_staging(output) as connection:
            people = f"SELECT 'b' AS site, range AS participant_id FROM range({count})"
            connection.execute(f"INSERT INTO {database}.core.participants BY NAME {people}")
    with staging.open_staging(output) as connection:
        assert list(find_losses(connection, Withdrawals())) == ["b"] * is_loss


def test_a_loss_that_going_back_does_not_undo_is_not_published(study):

    with scratch_space(study.output):
        previous = load_previous_state(study.settings, Withdrawals())
    losses = {"north": Loss(2, 2, 3, 0, None)}
    draft = Draft(study.settings, previous.inventories).holding_back(losses, previous)
    with pytest.raises(UpandgoError, match=r"(?s)trials from 3 to 0.*--accept-losses"):
        draft.holding_back(losses, previous)
