"""Loading what every run works out anew: settings, people, recordings and their findings."""

from collections.abc import Iterator, Sequence
from typing import Any

from upandgo.gathering.planning import Plan
from upandgo.gathering.trial_index import Trial
from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.study import Study
from upandgo.warehouse.runs import settings_json
from upandgo.warehouse.staging import Connection, insert


def load_current_state(connection: Connection, plan: Plan, trials: Sequence[Trial]) -> None:
    _load_settings(connection, plan.study, plan.visits)
    for site, rows in plan.site_rows.items():
        for table, its_rows in (
            ("participants", rows.people.values()),
            ("scores", plan.scores[site]),
            ("corrections", rows.trial_rows["corrections"]),
        ):
            insert(connection, f"core.{table}", (row | {"site": site} for row in its_rows))
    run_ids = dict(
        connection.execute("SELECT measurement_key, run_id FROM core.measurements").fetchall()
    )
    insert(
        connection, "core.recordings", (_recording(plan.study, trial, run_ids) for trial in trials)
    )
    insert(connection, "core.findings", _findings(plan, trials))
    for table, target in (
        ("references", "reference_segments"),
        ("reference_features", "reference_features"),
    ):
        insert(
            connection,
            f"core.{target}",
            (
                row | {"recording_id": trial.recording_id}
                for trial in trials
                if trial.assessed
                for row in trial.references(table)
            ),
        )


def _load_settings(connection: Connection, study: Study, visits: Sequence[str]) -> None:
    tables: dict[str, list[dict[str, Any]]] = {
        "study": [dict(study) | {"settings": settings_json(study)}],
        "cohorts": [
            dict(cohort)
            | {"cohort": code, "is_reference": code == study.reference_cohort, "cohort_order": n}
            for n, (code, cohort) in enumerate(study.cohorts.items(), start=1)
        ],
        "scales": [dict(scale) | {"scale": code} for code, scale in study.all_scales.items()],
        "visits": [{"visit": visit, "visit_order": n} for n, visit in enumerate(visits, start=1)],
        "test_conditions": [
            {"test_condition": condition, "condition_order": n}
            for n, condition in enumerate(study.conditions, start=1)
        ],
        "variables": [
            dict(variable) | {"variable": code, "variable_order": n}
            for n, (code, variable) in enumerate(study.variables.items(), start=1)
        ],
        "feature_dictionary": [
            vars(feature) | {"feature": name, "feature_order": n}
            for n, (name, feature) in enumerate(FEATURES.items(), start=1)
        ],
        "finding_titles": [vars(kind) for kind in CATALOGUE.values()],
    }
    for table, rows in tables.items():
        insert(connection, f"core.{table}", rows)


def _recording(study: Study, trial: Trial, run_ids: dict[str | None, str]) -> dict[str, Any]:
    delivery, group = trial.delivery, trial.delivery.group
    return {
        "recording_id": trial.recording_id,
        "site": delivery.site,
        "source_path": delivery.source_path,
        "sha256": delivery.sha256,
        "participant_id": delivery.participant_id,
        "visit": delivery.visit,
        "trial": trial.label,
        "test": group.test,
        "placement": group.placement,
        "path_m": "+".join(f"{length_m:g}" for length_m in group.path_m),
        "test_condition": "standard",
        "set_duration_s": group.duration_s,
        "group_index": study.sites[delivery.site].index(group),
        "status": trial.status,
        "run_id": run_ids.get(trial.measurement_key, delivery.first_run_id),
        "acc_range_g": group.sensor.acc_range_g,
        "gyro_range_dps": group.sensor.gyro_range_dps,
        "measurement_key": trial.measurement_key,
        "measured_trial": trial.measured_label,
        "assessed": trial.assessed,
    }


def _findings(plan: Plan, trials: Sequence[Trial]) -> Iterator[dict[str, Any]]:
    for site, rows in plan.site_rows.items():
        for placed in rows.findings:
            yield vars(placed.finding) | {"site": site, "source_path": placed.source_path}
    for trial in trials:
        place = {
            "site": trial.delivery.site,
            "source_path": trial.delivery.source_path,
            "recording_id": trial.recording_id,
        }
        yield from (vars(finding) | place for finding in trial.findings)
