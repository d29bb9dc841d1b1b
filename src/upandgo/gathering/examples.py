"""A study's signals with their references, to train a method on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from upandgo.gathering.dry_run import dry_run
from upandgo.gathering.trial_index import lies_beyond
from upandgo.measure import harmonize_recording
from upandgo.schemas.columns import Row
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.findings.gathering import SITE_UNREACHABLE
from upandgo.schemas.ids import id_key
from upandgo.schemas.segments import Segment
from upandgo.schemas.signals import BodySignal
from upandgo.schemas.study import Study
from upandgo.schemas.trial import TrialSetup


@dataclass(frozen=True, kw_only=True)
class Example:
    """One trial. A reference time that the site does not know is NaN."""

    site: str
    participant_id: str
    visit: str
    trial: str
    setup: TrialSetup
    signal: BodySignal
    references: tuple[Segment, ...]


def study_examples(
    study: Study, test: str | None = None, placement: str | None = None
) -> Iterator[Example]:
    """Yield every readable trial of a test and placement that is neither a copy nor excluded."""

    def is_wanted(its_test: str, its_placement: str) -> bool:
        return test in (None, its_test) and placement in (None, its_placement)

    sites = [
        site
        for site, groups in study.sites.items()
        if any(is_wanted(group.test, group.placement) for group in groups)
    ]
    with dry_run(study, sites, {}) as (plan, archive):
        for inventory in plan.inventories:
            for placed in inventory.findings:
                if placed.finding.code == SITE_UNREACHABLE.code:
                    raise UpandgoError(f"{inventory.site}: {placed.finding.message}")
        for delivery, job in plan.jobs.items():
            if not is_wanted(job.plan.test, job.plan.placement):
                continue
            for trial in harmonize_recording(job.files(archive), job.plan):
                if trial.signal is None or delivery.exclusion(trial.trial):
                    continue
                rows = {
                    row["phase"]: row
                    for row in delivery.rows["references"]
                    if id_key(row["trial"]) == id_key(trial.trial)
                    and not lies_beyond(row, trial.signal_start_s + trial.signal.duration_s)
                }
                phases = job.plan.setup.protocol.performed(rows).phase_names
                yield Example(
                    site=delivery.site,
                    participant_id=delivery.participant_id,
                    visit=delivery.visit,
                    trial=trial.trial,
                    setup=job.plan.setup,
                    signal=trial.signal,
                    references=tuple(
                        _segment(rows[phase], trial.signal_start_s)
                        for phase in phases
                        if phase in rows
                    ),
                )


def _segment(row: Row, signal_start_s: float) -> Segment:
    """Return a reference with its times counted from the start of the trial's signal."""
    start_s, end_s = (math.nan if row[side] is None else row[side] for side in ("start_s", "end_s"))
    return Segment(row["phase"], start_s - signal_start_s, end_s - signal_start_s)
