"""After measuring: every trial with its id and status, and the table rows that belong to it."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from upandgo.gathering.deliveries import Delivery
from upandgo.gathering.planning import Plan
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import Finding, Status, status_of
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.ids import id_key
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.study import Study

_WORST_FIRST: tuple[Status, ...] = ("rejected", "flagged", "accepted")


@dataclass(eq=False, kw_only=True)
class Trial:
    """A row of the `recordings` view. `findings` are those beside the measurement's own."""

    delivery: Delivery
    label: str
    measurement_key: str | None
    # Differs from `label` where one rejection stands for all the trials of a file.
    measured_label: str
    measured_status: Status
    findings: list[Finding]
    recording_id: str = ""

    @property
    def assessed(self) -> bool:
        """Whether it counts as a trial that the methods were tried on."""
        return self.measurement_key is not None and status_of(self.findings) != "rejected"

    @property
    def status(self) -> Status:
        return min(self.measured_status, status_of(self.findings), key=_WORST_FIRST.index)

    def rows(self, table: str) -> list[Row]:
        """The rows of a table that name this very trial, and a phase that it has."""
        phases = (None, *PROTOCOLS[self.delivery.group.test].phase_names)
        return [
            row
            for row in self.delivery.rows[table]
            if id_key(row["trial"]) == id_key(self.label) and row.get("phase") in phases
        ]

    def references(self, table: str) -> list[Row]:
        """One row for each phase or feature and source. One that names the test comes first."""
        rows = sorted(self.rows(table), key=lambda row: row.get("test") is not None)
        return list({(r.get("phase"), r.get("feature"), r["source"]): r for r in rows}.values())


def build_trial_index(
    plan: Plan, measured: Mapping[str, Sequence[tuple[str, Status]]]
) -> list[Trial]:
    """`measured` gives the label and status of each trial that a job's key stands for."""
    trials = []
    for delivery in plan.deliveries:
        key = plan.jobs[delivery].key if delivery in plan.jobs else None
        unread: list[tuple[str, Status]] = [(delivery.trial or "1", "rejected")]
        results = measured[key] if key else unread
        for label, measured_label, status in _as_referenced(delivery, results):
            findings = list(delivery.findings)
            if exclusion := delivery.exclusion(label):
                reason = exclusion.get("reason") or "none given"
                findings.append(kinds.EXCLUDED.found(f"It is excluded. Reason: {reason}"))
            trials.append(
                Trial(
                    delivery=delivery,
                    label=label,
                    measurement_key=key,
                    measured_label=measured_label,
                    measured_status=status,
                    findings=findings,
                )
            )
    _give_ids(plan.study, trials)
    _report_unused_rows(plan, trials)
    return trials


def _as_referenced(
    delivery: Delivery, results: Sequence[tuple[str, Status]]
) -> list[tuple[str, str, Status]]:
    """A file that is rejected whole fails each trial that references say it holds.

    As one trial, it would count once against a method, or not at all.
    """
    whole = delivery.trial or "1"
    rows = (*delivery.rows["references"], *delivery.rows["reference_features"])
    referenced = {id_key(row["trial"]): row["trial"] for row in rows}
    if list(results) == [(whole, "rejected")] and referenced.keys() - {id_key(whole)}:
        return [(label, whole, "rejected") for label in referenced.values()]
    return [(label, label, status) for label, status in results]


def _give_ids(study: Study, trials: Sequence[Trial]) -> None:
    holders: dict[str, Trial] = {}
    # A broken file does not keep a good one from having the trial.
    for trial in sorted(trials, key=lambda trial: trial.status == "rejected"):
        identity = _identity(study, trial)
        holder = holders.setdefault(_digest(identity), trial)
        if holder is not trial:
            if trial.assessed:
                message = f"{holder.delivery.source_path} is named as this trial too, and is used."
                trial.findings.append(kinds.CONFLICTING_FILES.found(message))
            while _digest(identity) in holders:
                identity.append(trial.delivery.source_path)
            holders[_digest(identity)] = trial
        trial.recording_id = _digest(identity)


def _identity(study: Study, trial: Trial) -> list[str]:
    delivery, group = trial.delivery, trial.delivery.group
    names = (delivery.participant_id, delivery.visit, trial.label)
    identity = [delivery.site, group.test, *map(id_key, names)]
    # A second sensor worn in the same trial is a recording of its own.
    first = next(one for one in study.sites[delivery.site] if one.test == group.test)
    return identity if first.placement == group.placement else [*identity, group.placement]


def _digest(identity: Sequence[str]) -> str:
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:16]


def _report_unused_rows(plan: Plan, trials: Sequence[Trial]) -> None:
    used = set()
    for trial in trials:
        used.add(id(trial.delivery.exclusion(trial.label)))
        for table, rows in list(trial.delivery.rows.items()):
            # Which trials a rejected file holds is unknown, so its rows are not at fault.
            unknowable = trial.status == "rejected" and table != "corrections"
            used |= set(map(id, rows if unknowable else trial.rows(table)))
    for site_rows in plan.site_rows.values():
        for table, rows in site_rows.trial_rows.items():
            unused = [row for row in rows if id(row) not in used]
            site_rows.report(kinds.ROWS_WITHOUT_MATCH, table, unused, "fit no trial or phase")
