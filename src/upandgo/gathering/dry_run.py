"""A study's plan made in a temporary folder, for the commands that must change nothing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from upandgo.gathering.archive import Archive
from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.planning import Models, Plan, make_plan
from upandgo.gathering.site import Gatherer
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study


@contextmanager
def dry_run(study: Study, sites: Iterable[str], models: Models) -> Iterator[tuple[Plan, Archive]]:
    """Gather some sites afresh. The archive is deleted when the block ends."""
    with TemporaryDirectory(prefix="upandgo-") as folder:
        gatherer = Gatherer(
            study=study,
            archive=Archive(Path(folder, "archive")),
            withdrawals=Withdrawals.load(OutputFolder(study.output).withdrawn),
            scratch=Path(folder),
            run_id="",
        )
        inventories = [gatherer.gather(SiteInventory(site=site)) for site in sites]
        yield make_plan(study, inventories, models), gatherer.archive
