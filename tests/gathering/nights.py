"""Gathering and planning run after run, with nothing measured."""

from itertools import count

from tests.studies import SmallStudy
from upandgo.gathering.archive import Archive
from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.planning import Memory, make_plan
from upandgo.gathering.recording_ids import updated_registry
from upandgo.gathering.site import Gatherer
from upandgo.gathering.trial_index import build_trial_index
from upandgo.gathering.withdrawals import Withdrawals


class Gathering(SmallStudy):
    def __init__(self, folder, sites=("north",)):
        super().__init__(folder, sites)
        self.archive = Archive(self.output.archive)
        self.withdrawals = Withdrawals()
        self.inventories = {}
        self.memory = Memory()
        self._run_ids = count(1)
        self.output.scratch.mkdir(parents=True)
        for site in sites:
            self.enrol(site, "N01", "N02")

    def night(self, labels=None):
        """`labels` gives the trials of a file that holds several."""
        study = self.settings
        gatherer = Gatherer(
            study=study,
            archive=self.archive,
            withdrawals=self.withdrawals,
            scratch=self.output.scratch,
            run_id=f"{next(self._run_ids):03}",
        )
        previous = (self.inventories.get(site, SiteInventory(site=site)) for site in study.sites)
        self.plan = make_plan(study, [gatherer.gather(one) for one in previous], {}, self.memory)
        self.inventories = {one.site: one for one in self.plan.inventories}
        self.keys = {job.name: job.key for job in self.plan.jobs.values()}
        measured = {
            job.key: [
                (t, "accepted") for t in (labels or {}).get(job.name, [job.plan.trial or "1"])
            ]
            for job in self.plan.jobs.values()
        }
        self.trials = build_trial_index(self.plan, measured)
        given = [trial.given_id for trial in sorted(self.trials, key=lambda t: not t.holds_key)]
        self.memory = Memory(updated_registry(self.memory.ids, given), self.plan.memory.ties)
        return self

    def trial(self, source_path):
        (trial,) = (one for one in self.trials if one.delivery.source_path == source_path)
        return trial

    def findings(self, source_path):
        found = [
            f for t in self.trials if t.delivery.source_path == source_path for f in t.findings
        ]
        for rows in self.plan.site_rows.values():
            found += [one.finding for one in rows.findings if one.source_path == source_path]
        return found

    def codes(self, source_path):
        return {finding.code for finding in self.findings(source_path)}
