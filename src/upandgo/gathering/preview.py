"""The findings that a run would give a site, without keeping anything."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from upandgo.core.spelling import natural_order
from upandgo.gathering.dry_run import dry_run
from upandgo.gathering.inventory import PlacedFinding
from upandgo.gathering.planning import find_models
from upandgo.gathering.trial_index import Trial, build_trial_index
from upandgo.measure import measure_recording
from upandgo.schemas.connection import Connection
from upandgo.schemas.findings import Finding, Status, status_of
from upandgo.schemas.findings.gathering import EXCLUDED
from upandgo.schemas.study import Study


@dataclass(frozen=True, kw_only=True)
class SitePreview:
    """A site's trials, and all its findings."""

    site: str
    reached: bool
    trials: list[Trial]
    people_listed: int
    # Without the warnings that were accepted, and the other findings of an excluded trial.
    findings: list[PlacedFinding]
    # The number of trials in each state. A review makes a trial `reviewed` or `excluded`.
    states: Counter[str]

    @property
    def has_errors(self) -> bool:
        """Whether anything is left out that no reviewer chose to leave out."""
        found = (placed.finding for placed in self.findings)
        return any(one.severity == "error" and one.code != EXCLUDED.code for one in found)


def with_source(study: Study, site: str, folder: Path) -> Study:
    """Return the settings as if a site's files were in a local folder, before an upload."""
    local = {"source": str(folder.resolve()), "connection": Connection.model_validate({})}
    groups = tuple(group.model_copy(update=local) for group in study.sites[site])
    return study.model_copy(update={"sites": study.sites | {site: groups}})


def preview_sites(study: Study, sites: Sequence[str]) -> list[SitePreview]:
    """Gather and measure with the study's own method, as if for the first time."""
    study = study.model_copy(update={"compare_methods": ()})
    statuses: dict[str, list[tuple[str, Status]]] = {}
    measuring_findings: dict[tuple[str | None, str], tuple[Finding, ...]] = {}
    durations_s: dict[tuple[str | None, str], float] = {}
    with dry_run(study, sites, find_models(study), assume_people=True) as (plan, archive):
        for job in plan.jobs.values():
            results = measure_recording(job.files(archive), job.plan, job.models())
            statuses[job.key] = [(result.trial, result.status) for result in results]
            measuring_findings |= {(job.key, result.trial): result.findings for result in results}
            durations_s |= {(job.key, r.trial): r.device.duration_s for r in results if r.device}
    trials = build_trial_index(plan, statuses, durations_s)
    trials.sort(key=lambda trial: natural_order(trial.delivery.source_path))

    previews = []
    for inventory in plan.inventories:
        own = [trial for trial in trials if trial.delivery.site == inventory.site]
        findings = list(plan.site_rows[inventory.site].findings)
        states: Counter[str] = Counter()
        for trial in own:
            measured = (
                measuring_findings[trial.measurement_key, trial.measured_label]
                if trial.assessed
                else ()
            )
            state, left = _after_review(trial, (*trial.findings, *measured))
            states[state] += 1
            findings += [PlacedFinding(trial.delivery.source_path, finding) for finding in left]
        previews.append(
            SitePreview(
                site=inventory.site,
                reached=inventory.reached,
                trials=own,
                people_listed=len(plan.site_rows[inventory.site].people),
                findings=findings,
                states=states,
            )
        )
    return previews


def _after_review(trial: Trial, findings: Sequence[Finding]) -> tuple[str, list[Finding]]:
    """Return a trial's state as the site's page gives it, and the findings that are still open."""
    if exclusions := [finding for finding in findings if finding.code == EXCLUDED.code]:
        return "excluded", exclusions
    applied = (review.row for review in trial.reviews if review.state == "applied")
    accepted = {row["code"] for row in applied if row["action"] == "accept"}
    left = [finding for finding in findings if finding.code not in accepted]
    is_settled = accepted and trial.status == "flagged" and status_of(left) == "accepted"
    return "reviewed" if is_settled else trial.status, left
