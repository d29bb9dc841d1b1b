"""The stages of a run that decide which files are kept, with no measuring and no warehouse."""

import hashlib
from itertools import count

from tests.studies import SmallStudy
from upandgo.gathering.archive import Archive
from upandgo.gathering.departed import carry_over, departed_sites, load_withdrawals
from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.ownership import Ownership
from upandgo.gathering.planning import make_plan
from upandgo.gathering.site import Gatherer
from upandgo.operations.draft import Draft


class Keeping(SmallStudy):
    def __init__(self, folder, sites=("north",)):
        super().__init__(folder, sites)
        self.archive = Archive(self.output.archive)
        self.inventories = {}
        self._run_ids = count(1)
        self.output.scratch.mkdir(parents=True)

    def run(self, *, offline=False, rehash=False):
        study, scratch = self.settings, self.output.scratch
        withdrawals = load_withdrawals(study)
        withdrawals.save(self.output.withdrawn)
        stored = {site: SiteInventory(site=site) for site in study.sites} | self.inventories
        carried = carry_over(study, stored.values(), withdrawals, self.archive, scratch)
        inventories = {one.site: one for one in carried}
        gatherer = Gatherer(
            study=study,
            archive=self.archive,
            withdrawals=withdrawals,
            scratch=scratch,
            run_id=f"{next(self._run_ids):03}",
            departed=departed_sites(study, inventories, self.archive),
            rehash=rehash,
        )
        if not offline:
            inventories |= {site: gatherer.gather(inventories[site]) for site in study.sites}
        self.plan = make_plan(study, Draft(study, inventories).screened(withdrawals), {})
        self.inventories = {one.site: one for one in self.plan.inventories}
        Ownership(self.plan, self.archive, withdrawals).save(scratch)
        for left_over in scratch.iterdir():
            left_over.unlink()
        return self

    def withdraw(self, site, participant):
        """Withdraw a person, and return the fate of each file that was listed."""
        ownership = Ownership(self.plan, self.archive, load_withdrawals(self.settings))
        files, withdrawals = ownership.withdrawing(site, participant)
        withdrawals.save(self.output.withdrawn)
        self.run(offline=True)
        return {file.source_path: file.fate for file in files}

    def owners(self):
        return {one.source_path: one.participant_id for one in self.plan.deliveries}

    def contents(self):
        """The archived bytes that each recording uses."""
        deliveries = self.plan.deliveries
        return {one.source_path: self.archive.path(one.sha256).read_bytes() for one in deliveries}

    def archived(self):
        return {path.read_bytes() for path in self.archive.root.glob("??/*")}

    def site_findings(self, site="north"):
        placed = self.plan.site_rows[site].findings
        return {one.finding.code: one.finding.message for one in placed if not one.source_path}

    def remembers(self, content):
        """Whether the hash of some bytes is anywhere in the ledgers or the inventories."""
        stored = [self.inventories, *map(self.archive.ledger, self.archive.sites())]
        return hashlib.sha256(content).hexdigest() in repr(stored)
