"""What the last run published, as the next run starts from it."""

from dataclasses import dataclass
from functools import partial

from upandgo.gathering.archive import Archive
from upandgo.gathering.departed import DepartedSite, carry_over, current_names, departed_sites
from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.history import erase_withdrawn, rename_sites
from upandgo.warehouse.inventories import previous_inventories
from upandgo.warehouse.runs import revise_failures, stored_settings
from upandgo.warehouse.staging import open_staging, start_staging


@dataclass(frozen=True, kw_only=True)
class PreviousState:
    """The published state, under the sites' current names and without the withdrawn's rows."""

    inventories: dict[str, SiteInventory]
    settings: Study | None
    departed: list[DepartedSite]
    # The current name of each site that was published under a former name.
    renamed: dict[str, str]
    # The site of each person whom this run is the first to erase.
    withdrawn_at: list[str]
    erased_sites: list[str]
    # The hashes of the files that the archive held when the run started.
    archived: set[str]


def load_previous_state(study: Study, withdrawals: Withdrawals) -> PreviousState:
    """Start the staging file, and revise the copy of the last warehouse that lies beside it."""
    output = OutputFolder(study.output)
    archive = Archive(output.archive)
    start_staging(output)
    with open_staging(output) as connection:
        stored = previous_inventories(connection, study)
        renamed = rename_sites(connection, current_names(study))
        withdrawn_at = erase_withdrawn(connection, withdrawals)
        settings = stored_settings(connection, "previous")
    carried = carry_over(study, stored, withdrawals, archive, output.scratch)
    inventories = {inventory.site: inventory for inventory in carried}
    if withdrawals.people:
        revise_failures(output, partial(withdrawals.redact, inventories))
    return PreviousState(
        inventories=inventories,
        settings=settings,
        departed=departed_sites(study, inventories, archive),
        renamed=renamed,
        archived=archive.hashes(),
        withdrawn_at=withdrawn_at,
        erased_sites=[one.site for one in stored if one.site in withdrawals.erased_sites],
    )
