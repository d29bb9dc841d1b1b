"""After measuring: every trial with its id and status, and the table rows that belong to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from upandgo.gathering.corrections import BOUNDS, review_findings
from upandgo.gathering.deliveries import UNNAMED, Delivery, Review
from upandgo.gathering.planning import Plan
from upandgo.gathering.recording_ids import Claim, GivenId, give_ids
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import Finding, Status, status_of
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.ids import id_key
from upandgo.schemas.keys import TrialKey
from upandgo.schemas.protocols import PROTOCOLS

# A video's clock differs a little from the sensor's, so a reference may end just after the file.
REFERENCE_MARGIN_S = 0.5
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
    # The length of the file, if it could be read.
    duration_s: float | None = None
    # False for a second file that is named as the same trial.
    holds_key: bool = True
    given_id: GivenId = field(init=False)

    @property
    def key(self) -> TrialKey:
        return self.delivery.key(self.label)

    @property
    def recording_id(self) -> str:
        return self.given_id.recording_id

    @property
    def reviews(self) -> list[Review]:
        """The rows of `corrections` that name this trial, and a phase that its test has."""
        return [one for one in self.delivery.reviews_of(self.label) if self._has_phase(one.row)]

    @property
    def assessed(self) -> bool:
        """Whether it counts as a trial that the methods were tried on."""
        return self.measurement_key is not None and status_of(self.findings) != "rejected"

    @property
    def status(self) -> Status:
        return min(self.measured_status, status_of(self.findings), key=_WORST_FIRST.index)

    def rows(self, table: str) -> list[Row]:
        """Return the rows of a table that name this very trial, and a phase that its test has."""
        return [
            row
            for row in self.delivery.rows[table]
            if id_key(row["trial"]) == id_key(self.label) and self._has_phase(row)
        ]

    def references(self, table: str) -> list[Row]:
        """Return one row for each phase or feature and source. A row that names the test wins."""
        possible = (row for row in self.rows(table) if not lies_beyond(row, self.duration_s))
        rows = sorted(possible, key=lambda row: (bool(row.get("test")), bool(row.get("condition"))))
        return list({(r.get("phase"), r.get("feature"), r["source"]): r for r in rows}.values())

    def _has_phase(self, row: Row) -> bool:
        phase = row.get("phase")
        return phase is None or PROTOCOLS[self.delivery.group.test].has_phase(phase)


def lies_beyond(row: Row, duration_s: float | None) -> bool:
    """Say whether a row gives a time after the end of a recording."""
    latest_s = max(row.get(bound) or 0 for bound in BOUNDS)
    return duration_s is not None and latest_s > duration_s + REFERENCE_MARGIN_S


def build_trial_index(
    plan: Plan,
    measured: Mapping[str, Sequence[tuple[str, Status]]],
    durations_s: Mapping[tuple[str | None, str], float] | None = None,
) -> list[Trial]:
    """List the trials of a plan, and add to its sites' findings the rows that fit none of them.

    Args:
        plan: The run's plan.
        measured: The label and status of each trial that a job's key stands for.
        durations_s: The length of the recording, by the job's key and the trial's label.
    """
    trials = []
    for delivery in plan.deliveries:
        key = plan.jobs[delivery].key if delivery in plan.jobs else None
        unread: list[tuple[str, Status]] = [(delivery.trial or UNNAMED, "rejected")]
        results = measured[key] if key else unread
        for label, measured_label, status in _as_referenced(delivery, results):
            trial = Trial(
                delivery=delivery,
                label=label,
                measurement_key=key,
                measured_label=measured_label,
                measured_status=status,
                findings=list(delivery.findings),
                duration_s=(durations_s or {}).get((key, measured_label)),
            )
            trial.findings += _findings_of_rows(trial)
            trials.append(trial)
    _reject_second_files(trials)
    claims = [
        Claim(one.key, one.delivery.source_path, one.delivery.person is not None, one.holds_key)
        for one in trials
    ]
    people = {site: rows.ids for site, rows in plan.site_rows.items()}
    given = give_ids(plan.study, people, claims, plan.memory.ids)
    for trial, claim in zip(trials, claims, strict=True):
        trial.given_id = given[claim]
    _report_unused_rows(plan, trials)
    return trials


def _findings_of_rows(trial: Trial) -> list[Finding]:
    findings = list(review_findings(trial.reviews, trial.delivery.sha256))
    if exclusion := trial.delivery.exclusion(trial.label):
        reason = exclusion.get("reason") or "none given"
        findings.append(kinds.EXCLUDED.found(f"It is excluded. Reason: {reason}"))
    if late := [row for row in trial.rows("references") if lies_beyond(row, trial.duration_s)]:
        latest_s = max(row[bound] or 0 for row in late for bound in BOUNDS)
        phases = ", ".join(dict.fromkeys(row["phase"] for row in late))
        message = (
            f"The references table gives times up to {latest_s:g} s, but the recording ends at "
            f"{trial.duration_s:.1f} s. The reference of these phases is not scored: {phases}."
        )
        findings.append(kinds.REFERENCE_OUTSIDE_RECORDING.found(message))
    return findings


def _as_referenced(
    delivery: Delivery, results: Sequence[tuple[str, Status]]
) -> list[tuple[str, str, Status]]:
    """List a file that is rejected whole once for each trial that references say it holds.

    As one trial, it would count once against a method, or not at all.
    """
    whole = delivery.trial or UNNAMED
    rows = (*delivery.rows["references"], *delivery.rows["reference_features"])
    referenced = {id_key(row["trial"]): row["trial"] for row in rows}
    if list(results) == [(whole, "rejected")] and referenced.keys() - {id_key(whole)}:
        return [(label, whole, "rejected") for label in referenced.values()]
    return [(label, label, status) for label, status in results]


def _reject_second_files(trials: Sequence[Trial]) -> None:
    holders: dict[TrialKey, Trial] = {}
    # A broken file does not keep a good one from having the trial.
    for trial in sorted(trials, key=lambda trial: trial.status == "rejected"):
        holder = holders.setdefault(trial.key.normalized(), trial)
        trial.holds_key = holder is trial
        if not trial.holds_key and trial.assessed:
            message = (
                f"{holder.delivery.source_path} has a name that gives the same trial. That file is "
                "used."
            )
            trial.findings.append(kinds.CONFLICTING_FILES.found(message))


def _report_unused_rows(plan: Plan, trials: Sequence[Trial]) -> None:
    used = set()
    for trial in trials:
        used |= {id(review.row) for review in trial.reviews}
        for table in ("references", "reference_features"):
            # Which trials a rejected file holds is unknown, so its rows are not at fault.
            is_rejected = trial.status == "rejected"
            used |= set(map(id, trial.delivery.rows[table] if is_rejected else trial.rows(table)))
    for site_rows in plan.site_rows.values():
        for table, rows in site_rows.trial_rows.items():
            unused = [row for row in rows if id(row) not in used]
            site_rows.report(kinds.ROWS_WITHOUT_MATCH, table, unused, "fit no trial or phase")
