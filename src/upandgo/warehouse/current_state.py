"""Loading what every run works out again: settings, people, recordings and their findings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from upandgo.gathering.deliveries import day_of
from upandgo.gathering.planning import Plan
from upandgo.gathering.trial_index import Trial, build_trial_index
from upandgo.schemas.columns import Row
from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.findings.gathering import CORRECTION_NOT_APPLIED
from upandgo.schemas.study import Study
from upandgo.warehouse.measurements import measured_trials
from upandgo.warehouse.memory import load_memory
from upandgo.warehouse.runs import settings_json
from upandgo.warehouse.staging import Connection, insert


def index_trials(connection: Connection, plan: Plan) -> list[Trial]:
    """List the plan's trials, once their measurements are loaded."""
    rows = connection.execute("SELECT measurement_key, trial, duration_s FROM core.trials")
    durations_s = {(key, trial): duration_s for key, trial, duration_s in rows.fetchall()}
    return build_trial_index(plan, measured_trials(connection), durations_s)


def load_current_state(connection: Connection, plan: Plan, trials: Sequence[Trial]) -> None:
    """Fill the tables of the settings, the sites' rows, the trials and the findings."""
    _load_settings(connection, plan)
    tables: dict[str, list[Row]] = defaultdict(list)
    for site, rows in plan.site_rows.items():
        for table, its_rows in (
            ("participants", rows.people.values()),
            ("participant_variables", _variables(plan.study, rows.people.values())),
            ("scores", rows.scores),
            ("visit_dates", rows.visit_dates),
            ("tests_not_done", rows.not_done),
            ("missing_visits", plan.missing[site]),
        ):
            tables[table] += (row | {"site": site} for row in its_rows)
    for table, all_rows in tables.items():
        insert(connection, f"core.{table}", all_rows)
    _load_corrections(connection, plan, trials)
    load_memory(connection, plan, trials)
    run_ids = dict(
        connection.execute("SELECT measurement_key, run_id FROM core.measurements").fetchall()
    )
    insert(connection, "core.recordings", (_recording(trial, run_ids) for trial in trials))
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


def _variables(study: Study, people: Iterable[Row]) -> Iterator[Row]:
    for person in people:
        for code, variable in study.variables.items():
            value = person.get(code)
            is_number = isinstance(value, int | float)
            # A table that was kept from an earlier run may have been read as another type.
            if value is not None and is_number == (variable.type == "number"):
                yield {
                    "participant_id": person["participant_id"],
                    "variable": code,
                    "value": f"{value:.15g}" if is_number else value,
                    "number": value if is_number else None,
                }


def _load_corrections(connection: Connection, plan: Plan, trials: Sequence[Trial]) -> None:
    refusing = "SELECT measurement_key, trial FROM core.trial_findings WHERE code = ?"
    refused = set(connection.execute(refusing, [CORRECTION_NOT_APPLIED.code]).fetchall())
    states: dict[int, str] = {}
    of_trials = []
    for trial in trials:
        for review in trial.reviews:
            row, state = review.row, review.state
            is_refused = (trial.measurement_key, trial.measured_label) in refused
            if (row["action"], state) == ("set", "applied") and is_refused:
                state = "refused"
            if states.get(id(row)) != "applied":
                states[id(row)] = state
            place = {"site": trial.delivery.site, "recording_id": trial.recording_id}
            of_trials.append(_correction(row, state) | place)
    insert(connection, "core.recording_corrections", of_trials)
    insert(
        connection,
        "core.corrections",
        (
            _correction(row, states.get(id(row), "unused")) | {"site": site}
            for site, rows in plan.site_rows.items()
            for row in rows.trial_rows["corrections"]
        ),
    )


def _correction(row: Row, state: str) -> Row:
    return row | {
        "test_condition": row.get("condition"),
        "accepted_code": row.get("code") if row["action"] == "accept" else None,
        "reviewed_on": day_of(row.get("date")),
        "file_sha256": row.get("sha256"),
        "state": state,
    }


def _load_settings(connection: Connection, plan: Plan) -> None:
    study, order = plan.study, plan.visit_order
    assumed = {"visit_order_basis": order.basis, "visit_order_note": order.note}
    tables: dict[str, list[Row]] = {
        "study": [dict(study) | assumed | {"settings": settings_json(study)}],
        "cohorts": [
            dict(cohort)
            | {"cohort": code, "is_reference": code == study.reference_cohort, "cohort_order": n}
            for n, (code, cohort) in enumerate(study.cohorts.items(), start=1)
        ],
        "scales": [dict(scale) | {"scale": code} for code, scale in study.all_scales.items()],
        "visits": [
            {"visit": visit, "visit_order": n} for n, visit in enumerate(order.visits, start=1)
        ],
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


def _recording(trial: Trial, run_ids: dict[str | None, str]) -> Row:
    delivery, group = trial.delivery, trial.delivery.group
    return trial.key._asdict() | {
        "recording_id": trial.recording_id,
        "source_path": delivery.source_path,
        "sha256": delivery.sha256,
        "path_m": "+".join(f"{length_m:g}" for length_m in group.path_m),
        "recorded_on": delivery.recorded_on,
        "set_duration_s": group.duration_s,
        "group_index": delivery.group_index,
        "status": trial.status,
        "run_id": run_ids.get(trial.measurement_key, delivery.first_run_id),
        "acc_range_g": group.sensor.acc_range_g,
        "gyro_range_dps": group.sensor.gyro_range_dps,
        "measurement_key": trial.measurement_key,
        "measured_trial": trial.measured_label,
        "assessed": trial.assessed,
    }


def _findings(plan: Plan, trials: Sequence[Trial]) -> Iterator[Row]:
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
