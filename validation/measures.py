"""The papers' measures, as tables of a warehouse's own views."""

from pathlib import Path
from typing import Any

import upandgo
from upandgo.schemas.study import STANDARD_CONDITION
from validation.markdown import table
from validation.studies import OWN_METHOD


def _rows(output: Path, sql: str) -> list[dict[str, Any]]:
    with upandgo.connect(output) as connection:
        rows: list[dict[str, Any]] = connection.sql(sql).to_arrow_table().to_pylist()
    return rows


def _number(value: float | None, form: str = ".2f") -> str | None:
    return None if value is None else format(value, form.replace(".", "z."))


def _percent(share: float | None) -> str | None:
    return None if share is None else f"{100 * share:.1f}"


def _with(value: str | None, *others: str | None) -> str | None:
    """A value with its bias or its interval in brackets, where it has one."""
    return f"{value} ({' to '.join(filter(None, others))})" if value and all(others) else value


def _in_condition(name: str, row: dict[str, Any]) -> str:
    condition = row["test_condition"]
    return name if condition == STANDARD_CONDITION else f"{name}, {condition}"


def phase_table(output: Path, test: str, placement: str) -> str:
    rows = _rows(
        output,
        f"""FROM agreement_by_method WHERE test = '{test}' AND placement = '{placement}'
        AND {OWN_METHOD} ORDER BY phase_order, test_condition DESC""",
    )
    shares = {
        "Jaccard": "jaccard",
        "Accuracy": "accuracy",
        "Sensitivity": "sensitivity",
        "Specificity": "specificity",
        "Precision": "precision",
        "AccuracyAD": "accuracy_ad",
    }
    return table(
        ["Phase", "Trials", "Failed", "Start (bias)", "End (bias)", "Duration (95%)", *shares],
        (
            [
                _in_condition(f"`{row['phase']}`", row),
                row["n"],
                row["n_failed"],
                *(
                    _with(_number(row[f"{edge}_mae_s"]), _number(row[f"{edge}_bias_s"], "+.2f"))
                    for edge in ("start", "end")
                ),
                _with(*(_number(row[f"duration_mae{end}_s"]) for end in ("", "_lower", "_upper"))),
                *(_percent(row[column]) for column in shares.values()),
            ]
            for row in rows
        ),
    )


def condition_table(outputs: dict[str, Path]) -> str:
    """`outputs` is keyed by the kind of data. Simulated sites are pooled."""
    passed: dict[tuple[str, str, str], dict[str, str]] = {}
    for kind, output in outputs.items():
        site = "'all'" if kind == "simulated" else "site"
        sql = f"""SELECT {site} AS place, test, condition,
                sum(n_passed) || ' of ' || sum(n) AS passed
            FROM condition_rates WHERE {OWN_METHOD} GROUP BY ALL ORDER BY ALL"""
        for row in _rows(output, sql):
            key = (kind, row["place"], row["test"])
            passed.setdefault(key, {})[row["condition"]] = row["passed"]
    conditions = sorted({name for own in passed.values() for name in own})
    return table(
        ["Data", "Site", "Test", *conditions],
        ([*key, *map(own.get, conditions)] for key, own in passed.items()),
    )


def feature_table(outputs: dict[str, Path]) -> str:
    sql = """SELECT a.*, unit FROM feature_agreement_pooled a
        JOIN feature_dictionary USING (feature)
        ORDER BY test, placement, feature_order, path_m, test_condition DESC"""
    header = ["Data", "Test", "Feature", "Unit", "Trials", "No value", "People", "Error", "Bias"]
    return table(
        [*header, "95% limits of agreement", "ICC"],
        (
            [
                kind,
                _in_condition(f"{row['test']}, {row['placement']}", row),
                _with(f"`{row['feature']}`", row["path_m"] and f"{row['path_m']} m"),
                *(row[column] for column in ("unit", "n", "n_failed", "n_people")),
                _number(row["mae"]),
                _number(row["bias"], "+.2f"),
                None
                if row["loa_lower"] is None
                else f"{row['loa_lower']:+z.2f} to {row['loa_upper']:+z.2f}",
                _number(row["icc"], ".3f"),
            ]
            for kind, output in outputs.items()
            for row in _rows(output, sql)
        ),
    )
