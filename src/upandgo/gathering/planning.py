"""From the sites' inventories to the night's plan: what is to be measured, and how."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from upandgo.core.files import sha256_of
from upandgo.core.spelling import did_you_mean, natural_order
from upandgo.gathering.algorithm_version import algorithm_version
from upandgo.gathering.deliveries import (
    Delivery,
    find_deliveries,
    in_order_of_claim,
    mark_duplicates,
    superseded,
)
from upandgo.gathering.inventory import FileRecord, PlacedFinding, SiteInventory
from upandgo.gathering.jobs import Job
from upandgo.gathering.linking import SiteRows
from upandgo.gathering.names import Names
from upandgo.gathering.unmatched import UnmatchedFiles
from upandgo.readers.model_file import load_model
from upandgo.schemas.columns import Row
from upandgo.schemas.errors import UsageError
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.findings import status_of
from upandgo.schemas.plan import Correction, MeasurePlan
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.schemas.table_names import table_named
from upandgo.segmentation.methods import METHODS

# A model file's hash, for each trained method that is to run on a test and placement.
Models = dict[tuple[str, str], dict[str, str]]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The study as the sites have it tonight, before anything is measured."""

    study: Study
    inventories: list[SiteInventory]
    site_rows: dict[str, SiteRows]
    scores: dict[str, list[Row]]
    visits: list[str]
    deliveries: list[Delivery]
    jobs: dict[Delivery, Job]


def make_plan(study: Study, inventories: Sequence[SiteInventory], models: Models) -> Plan:
    """Work out every recording's person, visit and job. Sites outside the study pass through."""
    visits = Names(study.visits)
    site_rows: dict[str, SiteRows] = {}
    deliveries: list[Delivery] = []
    for inventory in inventories:
        if inventory.site in study.sites:
            rows = site_rows[inventory.site] = SiteRows(study, inventory, visits)
            found, unmatched = find_deliveries(study, inventory, rows.people, visits)
            rows.link_trial_rows(found)
            rows.findings += _site_findings(study, inventory, unmatched)
            _add_findings(study, found, inventory, rows)
            deliveries += found
    scores = {site: rows.link_scores() for site, rows in site_rows.items()}
    for site, rows in site_rows.items():
        if study.visits and (odd := [r for r in scores[site] if r["visit"] not in study.visits]):
            rows.report(kinds.UNKNOWN_VISIT, "scores", odd, "name a visit that the study lacks")
            scores[site] = [row for row in scores[site] if row["visit"] in study.visits]
        rows.compare_visits(scores[site], (one for one in deliveries if one.site == site))

    forgotten = set(superseded(deliveries))
    deliveries = in_order_of_claim(one for one in deliveries if one not in forgotten)
    mark_duplicates(deliveries)
    forgotten_files = {id(file) for one in forgotten for file in one.members.values()}
    forgotten_files -= {id(file) for one in deliveries for file in one.members.values()}
    in_use = {one.visit for one in deliveries} | {r["visit"] for s in scores.values() for r in s}
    return Plan(
        study=study,
        inventories=[
            replace(one, files=tuple(f for f in one.files if id(f) not in forgotten_files))
            for one in inventories
        ],
        site_rows=site_rows,
        scores=scores,
        visits=[*study.visits, *sorted(in_use - set(study.visits), key=natural_order)],
        deliveries=deliveries,
        jobs={
            one: _job(study, one, models)
            for one in deliveries
            if one.hashes and status_of(one.findings) != "rejected"
        },
    )


def find_models(study: Study) -> Models:
    """Check each model before the night starts, so that a bad one is a settings error."""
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


def _site_findings(
    study: Study, inventory: SiteInventory, unmatched: Sequence[FileRecord]
) -> list[PlacedFinding]:
    strays = UnmatchedFiles(study.sites[inventory.site])
    paths = [file.source_path for file in unmatched if file.at_source]
    findings = [PlacedFinding(path, strays.finding(path)) for path in paths]
    has_table = any(table.name == "participants" for table in inventory.tables)
    has_file = any(table_named(file.source_path) == "participants" for file in inventory.files)
    if inventory.reached and not has_table and not has_file:
        missing = kinds.PARTICIPANTS_MISSING.found("No recording can be measured without it.")
        findings.append(PlacedFinding(None, missing))
    return findings


def _add_findings(
    study: Study, deliveries: Sequence[Delivery], inventory: SiteInventory, rows: SiteRows
) -> None:
    """Give each delivery what is known against it before it is read; the site keeps the rest."""
    unfetched = {
        file.source_path: delivery
        for delivery in deliveries
        for file in delivery.members.values()
        if not file.sha256
    }
    for placed in inventory.findings:
        if placed.source_path in unfetched:
            unfetched[placed.source_path].findings.append(placed.finding)
        else:
            rows.findings.append(placed)
    for delivery in deliveries:
        if not delivery.hashes and not delivery.findings:
            delivery.findings.append(kinds.FILE_UNAVAILABLE.found("It is not in the archive yet."))
        if delivery.person is None:
            hint = did_you_mean(delivery.participant_id, rows.people)
            message = f"The table has no usable row for '{delivery.participant_id}'."
            delivery.findings.append(
                kinds.UNKNOWN_PARTICIPANT.found(f"{message} {hint}" if "?" in hint else message)
            )
        if study.visits and delivery.visit not in study.visits:
            hint = did_you_mean(delivery.visit, study.visits)
            message = f"The visit '{delivery.visit}' is counted after the study's own. {hint}"
            delivery.findings.append(kinds.UNKNOWN_VISIT.found(message.strip()))
        if not all(file.at_source for file in delivery.members.values()):
            delivery.findings.append(kinds.FILE_GONE.found("The archived copy is used."))


def _job(study: Study, delivery: Delivery, models: Models) -> Job:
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
            corrections=tuple(
                Correction.model_validate(row)
                for row in delivery.rows["corrections"]
                if row["action"] == "set"
            ),
        ),
    )


def _applies(name: str, group: RecordingGroup, model_sha256: dict[str, str]) -> bool:
    method = METHODS[name]
    has_model = name in model_sha256 or not method.trained
    return has_model and not method.refusal(group.test, group.placement)
