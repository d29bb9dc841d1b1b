"""Loading the measurements: the new ones, and those of earlier runs that are still valid."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import pyarrow as pa

from upandgo.gathering.job_results import JobResult, StoredTrial
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import Status
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.results import MethodResult
from upandgo.warehouse.access import select
from upandgo.warehouse.staging import Connection, insert

_TABLES = (
    "measurements",
    "trials",
    "trial_findings",
    "method_runs",
    "segments",
    "conditions",
    "features",
    "steps",
    "trial_evidence",
)
_RESULTS_AT_A_TIME = 100


def reusable_keys(connection: Connection, output: OutputFolder) -> set[str]:
    """Return the keys of the published measurements that finished and still have their signals."""
    signals = {path.relative_to(output.root).as_posix() for path in output.signals.glob("*")}
    published = select(
        connection,
        """SELECT measurement_key, list(signal_path) FILTER (signal_path IS NOT NULL) AS paths
        FROM previous.core.measurements JOIN previous.core.trials USING (measurement_key)
        WHERE NOT try_again GROUP BY ALL""",
    )
    return {row["measurement_key"] for row in published if signals.issuperset(row["paths"] or ())}


def load_measurements(
    connection: Connection,
    output: OutputFolder,
    *,
    reused: Collection[str],
    new: Sequence[str],
    run_id: str,
) -> None:
    connection.register("reused", pa.table({"key": pa.array(list(reused), pa.string())}))
    for table in _TABLES:
        connection.execute(
            f"""INSERT INTO core.{table} BY NAME
            FROM previous.core.{table} WHERE measurement_key IN (SELECT key FROM reused)"""
        )
    for start in range(0, len(new), _RESULTS_AT_A_TIME):
        rows: dict[str, list[Row]] = defaultdict(list)
        for key in new[start : start + _RESULTS_AT_A_TIME]:
            result = JobResult.load(output, key)
            rows["measurements"].append(dict(result) | {"measurement_key": key, "run_id": run_id})
            for trial in result.trials:
                owner = {"measurement_key": key, "trial": trial.trial}
                for table, row in _trial_rows(trial, result.trained_on_participant):
                    rows[table].append(row | owner)
        for table, new_rows in rows.items():
            insert(connection, f"core.{table}", new_rows)


def measured_trials(connection: Connection) -> dict[str, list[tuple[str, Status]]]:
    """Return the label and status of each trial, by measurement key."""
    trials = defaultdict(list)
    for row in select(connection, "FROM core.trials ORDER BY measurement_key, trial"):
        trials[row["measurement_key"]].append((row["trial"], row["status"]))
    return trials


def _trial_rows(trial: StoredTrial, trained_on: list[str]) -> Iterator[tuple[str, Row]]:
    """Yield the rows that a trial adds, each with the name of its table."""
    offsets = zip("xyz", trial.acc_offset_mps2 or (), strict=False)
    facts = {f"acc_offset_{axis}_mps2": offset for axis, offset in offsets}
    facts |= vars(trial.device) if trial.device else {}
    yield "trials", vars(trial) | {"status": trial.status} | facts
    yield from (("trial_findings", vars(finding)) for finding in trial.findings)
    for feature, value in trial.features.items():
        yield "features", {"feature": feature, "value": value, "code": trial.missing.get(feature)}
    for name, value in trial.evidence.items():
        yield "trial_evidence", {"name": name, "value": value}
    for number, step in enumerate(trial.steps, start=1):
        yield "steps", vars(step) | {"step": number}
    for position, answer in enumerate(trial.methods):
        method = answer.method
        yield "method_runs", vars(answer) | {"trained_on_participant": method in trained_on}
        for condition, passed in answer.conditions.items():
            yield "conditions", {"method": method, "condition": condition, "passed": passed}
        is_overruled = position == 0 and trial.segments != answer.segments
        yield from _segment_rows(answer, method, is_automatic=True, is_current=not is_overruled)
        if is_overruled:
            yield from _segment_rows(trial, method, is_automatic=False, is_current=True)


def _segment_rows(
    holder: StoredTrial | MethodResult, method: str, **flags: bool
) -> Iterator[tuple[str, Row]]:
    for order, segment in enumerate(holder.segments, start=1):
        place = {"phase_order": order, "cut_off": segment.phase in holder.cut_off}
        yield "segments", vars(segment) | place | flags | {"method": method}
