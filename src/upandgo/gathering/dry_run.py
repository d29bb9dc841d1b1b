"""A study's plan made in a temporary folder, for the commands that must change nothing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from upandgo.gathering.archive import Archive
from upandgo.gathering.departed import load_withdrawals
from upandgo.gathering.inventory import PlacedFinding, SiteInventory, SiteTable
from upandgo.gathering.names import Names
from upandgo.gathering.planning import Models, Plan, make_plan
from upandgo.gathering.site import Gatherer
from upandgo.schemas.findings.gathering import PARTICIPANTS_MISSING
from upandgo.schemas.study import Study


@contextmanager
def dry_run(
    study: Study, sites: Iterable[str], models: Models, *, assume_people: bool = False
) -> Iterator[tuple[Plan, Archive]]:
    """Gather some sites as if for the first time. The archive is deleted when the block ends.

    With `assume_people`, a site that lists no participants is taken to have those of its files.
    """
    with TemporaryDirectory(prefix="upandgo-") as folder:
        gatherer = Gatherer(
            study=study,
            archive=Archive(Path(folder, "archive"), durable=False),
            withdrawals=load_withdrawals(study),
            scratch=Path(folder),
            run_id="",
        )
        inventories = [gatherer.gather(SiteInventory(site=site)) for site in sites]
        plan = make_plan(study, inventories, models)
        if assume_people and not all(rows.people for rows in plan.site_rows.values()):
            plan = make_plan(study, [_with_people(plan, one) for one in inventories], models)
        yield plan, gatherer.archive


def _with_people(plan: Plan, inventory: SiteInventory) -> SiteInventory:
    site = inventory.site
    named = Names()
    for delivery in (*plan.deliveries, *plan.unplaced):
        if delivery.site == site:
            named.find_or_add(delivery.participant_id)
    if plan.site_rows[site].people or not list(named):
        return inventory
    rows = ({"participant_id": person, "cohort": plan.study.reference_cohort} for person in named)
    assumed = SiteTable(
        source=0, name="participants", source_path="participants.csv", rows=tuple(rows), findings=()
    )
    missing = PARTICIPANTS_MISSING.found(
        "This check took the people from the files, as if they were all in the reference cohort. "
        "A run measures no recording until the table lists its person."
    )
    return replace(
        inventory,
        tables=(*inventory.tables, assumed),
        findings=(*inventory.findings, PlacedFinding(None, missing)),
    )
