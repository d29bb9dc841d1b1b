"""From the sites' inventories to the run's plan: what is to be measured, and how."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from upandgo.core.clock import utc_now
from upandgo.core.files import sha256_of
from upandgo.core.spelling import did_you_mean
from upandgo.gathering.algorithm_version import algorithm_version
from upandgo.gathering.corrections import Tie, corrected_bounds, settle_corrections
from upandgo.gathering.dating import Calendar, date_deliveries
from upandgo.gathering.deliveries import (
    UNNAMED,
    Delivery,
    find_deliveries,
    in_order_of_claim,
    mark_duplicates,
    superseded,
)
from upandgo.gathering.inventory import PlacedFinding, SiteInventory
from upandgo.gathering.jobs import Job
from upandgo.gathering.linking import SiteRows
from upandgo.gathering.missing import missing_at_visits
from upandgo.gathering.names import Names
from upandgo.gathering.recording_ids import GivenId
from upandgo.gathering.trial_log import apply_trial_log, tests_sharing_files
from upandgo.gathering.visit_order import DatedVisit, VisitOrder, order_visits
from upandgo.readers.model_file import load_model
from upandgo.schemas.columns import Row
from upandgo.schemas.errors import UsageError
from upandgo.schemas.findings import Finding, status_of
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.schemas.table_names import table_named
from upandgo.segmentation.methods import METHODS

# A model file's hash, for each trained method that is to run on a test and placement.
Models = dict[tuple[str, str], dict[str, str]]


@dataclass(frozen=True)
class Memory:
    """What a run takes over from earlier ones, beside the sites' inventories."""

    ids: Sequence[GivenId] = ()
    ties: Sequence[Tie] = ()


NO_MEMORY = Memory()


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The study as the sites have it now, before anything is measured."""

    study: Study
    inventories: list[SiteInventory]
    site_rows: dict[str, SiteRows]
    visit_order: VisitOrder
    deliveries: list[Delivery]
    # Dated recordings that fit no visit. They are findings of their sites, and are no trials.
    unplaced: list[Delivery]
    # The rows of the view `missing_visits`, by site.
    missing: dict[str, list[Row]]
    jobs: dict[Delivery, Job]
    # The earlier runs' memory, with the ties of the corrections that this run first applies.
    memory: Memory


def make_plan(
    study: Study, inventories: Sequence[SiteInventory], models: Models, memory: Memory = NO_MEMORY
) -> Plan:
    """Work out every recording's person, visit and job. Sites outside the study pass through."""
    # A visit that the settings name keeps their spelling.
    named = (study.baseline_visit, *(study.statistics.retest_visits or ()))
    visits = Names(study.visits or dict.fromkeys(filter(None, named)))
    site_rows: dict[str, SiteRows] = {}
    found: list[Delivery] = []
    for inventory in inventories:
        if inventory.site in study.sites:
            site_rows[inventory.site] = SiteRows(study, inventory, visits)
            found += _identify_recordings(study, inventory, site_rows[inventory.site], visits)
    forgotten = set(superseded(found))
    kept = [one for one in found if one not in forgotten]
    by_site: dict[str, list[Delivery]] = defaultdict(list)
    for one in kept:
        if one.visit:
            by_site[one.site].append(one)
        else:
            placed = (PlacedFinding(one.source_path, finding) for finding in one.findings)
            site_rows[one.site].findings += placed

    ties, missing = list(memory.ties), {}
    for site, rows in site_rows.items():
        rows.link_scores()
        rows.compare_visits(by_site[site])
        rows.link_trial_rows(by_site[site])
        known_ties = (tie for tie in memory.ties if tie.site == site)
        ties += settle_corrections(study, site, rows.ids, by_site[site], known_ties)
        missing[site] = list(missing_at_visits(study, site, rows, by_site[site], utc_now().date()))

    deliveries = in_order_of_claim(one for one in kept if one.visit)
    mark_duplicates(deliveries)
    _reject_other_durations(deliveries)
    _report_unknown_baseline(study, site_rows, deliveries)
    other_tests = tests_sharing_files(deliveries)
    forgotten_files = {id(file) for one in forgotten for file in one.members.values()}
    forgotten_files -= {id(file) for one in kept for file in one.members.values()}
    return Plan(
        study=study,
        inventories=[
            replace(one, files=tuple(f for f in one.files if id(f) not in forgotten_files))
            for one in inventories
        ],
        site_rows=site_rows,
        visit_order=_order_of_visits(study, site_rows, deliveries),
        deliveries=deliveries,
        unplaced=[one for one in kept if not one.visit],
        missing=missing,
        jobs={
            one: _job(study, one, models, other_tests[one])
            for one in deliveries
            if one.hashes and status_of(one.findings) != "rejected"
        },
        memory=replace(memory, ties=ties),
    )


def find_models(study: Study) -> Models:
    """Check each model before the run starts, so that a bad one is a settings error."""
    models: Models = {}
    uses = {(group.test, group.placement) for groups in study.sites.values() for group in groups}
    for method in study.all_methods:
        if not METHODS[method].trained:
            continue
        path, mismatch = study.models[method], None
        fitting = []
        for test, placement in sorted(uses):
            if METHODS[method].refusal(test, placement):
                continue
            try:
                load_model(path, method, test, placement)
            except UsageError as error:
                mismatch = error
            else:
                fitting.append((test, placement))
        # A compared model need only fit some of the study's tests; the study's own must fit all.
        if mismatch and (method == study.method or not fitting):
            raise mismatch
        for use in fitting:
            models.setdefault(use, {})[method] = sha256_of(path)
    return models


def _identify_recordings(
    study: Study, inventory: SiteInventory, rows: SiteRows, visits: Names
) -> list[Delivery]:
    """Find a site's recordings, with what their names, their dates and the log say of them."""
    deliveries, unread = find_deliveries(study, inventory, rows.people, visits)
    rows.findings += unread
    has_table = any(table.name == "participants" for table in inventory.tables)
    has_file = any(table_named(file.source_path) == "participants" for file in inventory.files)
    if inventory.reached and not has_table and not has_file:
        missing = kinds.PARTICIPANTS_MISSING.found("No recording can be measured without it.")
        rows.findings.append(PlacedFinding(None, missing))
    unnamed = study.aliases_for(*study.sites[inventory.site]).resolve("visit", UNNAMED)
    only_visit = study.visits[0] if study.visits else unnamed
    rows.link_visit_dates()
    rows.findings += date_deliveries(study, deliveries, rows.visit_dates, only_visit)
    rows.link_not_done(Calendar(study, rows.visit_dates).visit_on, only_visit)
    for delivery in deliveries:
        delivery.visit = delivery.visit and visits.find_or_add(delivery.visit)
    apply_trial_log(deliveries, rows)
    _hand_out_findings(deliveries, inventory, rows)
    for delivery in deliveries:
        delivery.findings += _findings_before_reading(study, delivery, rows)
    return deliveries


def _hand_out_findings(
    deliveries: Sequence[Delivery], inventory: SiteInventory, rows: SiteRows
) -> None:
    """Give the findings about unfetched files to their recordings, and the rest to the site."""
    unfetched: dict[str | None, list[Delivery]] = defaultdict(list)
    for delivery in deliveries:
        for file in delivery.members.values():
            if not file.sha256:
                unfetched[file.source_path].append(delivery)
    for placed in inventory.findings:
        if placed.source_path in unfetched:
            for delivery in unfetched[placed.source_path]:
                delivery.findings.append(placed.finding)
        else:
            rows.findings.append(placed)


def _findings_before_reading(study: Study, delivery: Delivery, rows: SiteRows) -> list[Finding]:
    findings = []
    if not delivery.hashes and status_of(delivery.findings) != "rejected":
        findings.append(kinds.FILE_UNAVAILABLE.found("It is not in the archive yet."))
    if delivery.person is None:
        hint = did_you_mean(delivery.participant_id, rows.people)
        message = f"The table has no usable row for '{delivery.participant_id}'."
        findings.append(
            kinds.UNKNOWN_PARTICIPANT.found(f"{message} {hint}" if "?" in hint else message)
        )
    if study.visits and delivery.visit not in ("", *study.visits):
        message = (
            f"The study has no visit '{delivery.visit}'. It is treated as a further visit, after "
            f"all of the study's visits. {did_you_mean(delivery.visit, study.visits)}"
        )
        findings.append(kinds.UNKNOWN_VISIT.found(message.strip()))
    if delivery.condition not in study.conditions:
        hint = did_you_mean(delivery.condition, study.conditions)
        message = f"The study has no condition '{delivery.condition}'. {hint}"
        findings.append(kinds.UNKNOWN_CONDITION.found(message.strip()))
    if not all(file.at_source for file in delivery.members.values()):
        findings.append(kinds.FILE_GONE.found("The archived copy is used."))
    return findings


def _reject_other_durations(deliveries: Sequence[Delivery]) -> None:
    """Keep walks of different set times out of one stratum, where names give the conditions."""
    by_stratum = defaultdict(list)
    for delivery in deliveries:
        if delivery.group.duration_s:
            by_stratum[delivery.key().stratum].append(delivery)
    for stratum, timed in by_stratum.items():
        ((usual_s, _),) = Counter(one.group.duration_s for one in timed).most_common(1)
        for delivery in timed:
            if delivery.group.duration_s != usual_s:
                message = (
                    f"This walk is set to {delivery.group.duration_s:g} s, but the other walks in "
                    f"the condition '{stratum.test_condition}' are set to {usual_s:g} s."
                )
                delivery.findings.append(kinds.DURATIONS_DIFFER.found(message))


def _report_unknown_baseline(
    study: Study, site_rows: dict[str, SiteRows], deliveries: Sequence[Delivery]
) -> None:
    """Warn of a misspelt `baseline_visit`, which the settings check finds only with `visits`."""
    visits = dict.fromkeys(delivery.visit for delivery in deliveries)
    if study.baseline_visit and not study.visits and visits and study.baseline_visit not in visits:
        finding = kinds.BASELINE_NOT_FOUND.found(
            f"No recording of the study is at the visit '{study.baseline_visit}'."
        )
        for rows in site_rows.values():
            rows.findings.append(PlacedFinding(None, finding))


def _order_of_visits(
    study: Study, site_rows: dict[str, SiteRows], deliveries: Sequence[Delivery]
) -> VisitOrder:
    in_use = {delivery.visit for delivery in deliveries}
    dated: list[DatedVisit] = [
        ((one.site, one.participant_id), one.visit, one.recorded_on)
        for one in deliveries
        if one.recorded_on
    ]
    for site, rows in site_rows.items():
        in_use |= {row["visit"] for row in (*rows.scores, *rows.visit_dates, *rows.not_done)}
        dated += (
            ((site, row["participant_id"]), row["visit"], row["visited_on"])
            for row in rows.visit_dates
        )
    return order_visits(study, in_use, dated)


def _job(study: Study, delivery: Delivery, models: Models, other_tests: tuple[str, ...]) -> Job:
    group, person = delivery.group, delivery.person or {}
    model_sha256 = models.get((group.test, group.placement), {})
    return Job(
        site=delivery.site,
        participant_id=delivery.participant_id,
        name=delivery.source_path,
        members=delivery.hashes,
        algorithm_version=algorithm_version(),
        model_paths={method: study.models[method] for method in model_sha256},
        plan=MeasurePlan(
            test=group.test,
            placement=group.placement,
            path_m=group.path_m,
            gait=study.cohorts[person["cohort"]].gait,
            height_cm=person.get("height_cm"),
            sensor_height_cm=person.get("sensor_height_cm"),
            sensor=group.sensor,
            methods=tuple(m for m in study.all_methods if _applies(m, group, model_sha256)),
            model_sha256=model_sha256,
            trial=delivery.trial,
            set_duration_s=group.duration_s,
            window_s=delivery.window_s,
            other_tests=other_tests,
            corrections=corrected_bounds(delivery),
        ),
    )


def _applies(name: str, group: RecordingGroup, model_sha256: dict[str, str]) -> bool:
    method = METHODS[name]
    has_model = name in model_sha256 or not method.trained
    return has_model and not method.refusal(group.test, group.placement)
