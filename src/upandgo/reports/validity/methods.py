"""The methods side by side: failures, time, errors and the logical conditions."""

from collections.abc import Callable
from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.tables import (
    Field,
    Table,
    number,
    percent,
    prose,
    table,
    text,
    whole,
)
from upandgo.reports.validity.own_method import method_label
from upandgo.reports.views import IN_STRATUM, Views, grouped, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum

_FAILURES_SHOWN = 300
_SCORES = (
    ("Error in transfers (s)", "transfer_mae_s"),
    ("Error in turns (s)", "turn_mae_s"),
    ("Error in the walk (s)", "walk_mae_s"),
    ("Error in total time (s)", "total_time_mae_s"),
)
_SHARES = (
    ("Overlap of transfers", "transfer_jaccard"),
    ("Overlap of turns", "turn_jaccard"),
    ("AccuracyAD", "accuracy_ad"),
)


def methods_side_by_side(views: Views, stratum: Stratum) -> dict[str, Any]:
    rows = views.of_stratum("method_summary", stratum)
    rows.sort(key=lambda row: row["method"] != views.study["method"])
    labels = [method_label(row) for row in rows]

    def known(columns: tuple[tuple[str, str], ...]) -> list[tuple[str, str]]:
        return [(label, c) for label, c in columns if any(row[c] is not None for row in rows)]

    def elapsed_ms(row: Row) -> float | None:
        return None if row["median_elapsed_s"] is None else 1000 * row["median_elapsed_s"]

    return {
        "table": table(
            f"{stratum_key(stratum)}-methods",
            rows,
            [
                text("Method", method_label),
                whole("Trials", "n"),
                whole("Failed", "n_failed"),
                number("Time per trial (ms)", elapsed_ms, 1),
                whole("With a reference", "n_referenced"),
                *(number(label, column, 2) for label, column in known(_SCORES)),
                *(percent(label, column, 0) for label, column in known(_SHARES)),
            ],
        ),
        "by_phase": _by_phase(views, stratum, labels) if len(rows) > 1 else None,
        "n_failures": sum(row["n_failed"] for row in rows),
        "failures": _failures(views, stratum),
        "conditions": _conditions(views, stratum),
    }


def _by_phase(views: Views, stratum: Stratum, labels: list[str]) -> Table:
    def error_s(label: str, edge: str) -> Callable[[Row], float | None]:
        return lambda line: line["methods"].get(label, {}).get(f"{edge}_mae_s")

    lines = [
        {"phase": phase, "methods": {method_label(row): row for row in own}}
        for phase, own in grouped(views.of_stratum("agreement_by_method", stratum), "phase").items()
    ]
    columns = [
        number(f"{label}: {edge} (s)", error_s(label, edge), 2)
        for edge in ("start", "end")
        for label in labels
    ]
    return table(f"{stratum_key(stratum)}-methods-by-phase", lines, [fields.phase(), *columns])


def _failures(views: Views, stratum: Stratum) -> Table:
    # Each method's first failures come first, so that the limit leaves no method out.
    rows = views.rows(
        f"""SELECT m.method, failure, recording_id, site, participant_id, visit, trial, cohort
        FROM method_runs m JOIN recordings USING (recording_id)
        WHERE NOT succeeded AND {IN_STRATUM}
        ORDER BY row_number() OVER (PARTITION BY m.method ORDER BY recording_id), m.method
        LIMIT ?""",
        *stratum,
        _FAILURES_SHOWN,
    )
    return table(
        f"{stratum_key(stratum)}-failures",
        sorted(rows, key=lambda row: (row["method"], fields.trial_name(row))),
        [text("Method", "method"), fields.trial(), fields.cohort(views), prose("Why", "failure")],
    )


def _conditions(views: Views, stratum: Stratum) -> Table:
    rows = views.rows(
        f"""SELECT condition, method, sum(n_passed) / sum(n) AS pass_rate FROM condition_rates
        WHERE {IN_STRATUM} GROUP BY condition, method
        ORDER BY condition, method <> ?, method""",
        *stratum,
        views.study["method"],
    )

    def passed(method: str) -> Field:
        return percent(method, lambda line: line["rates"].get(method))

    return table(
        f"{stratum_key(stratum)}-conditions",
        [
            {"condition": condition, "rates": {row["method"]: row["pass_rate"] for row in own}}
            for condition, own in grouped(rows, "condition").items()
        ],
        [
            text("Check", "condition"),
            prose("Asks", lambda line: wording.CONDITIONS.get(line["condition"])),
            *map(passed, grouped(rows, "method")),
        ],
    )
