"""Reads the warehouse's views as plain rows, and knows the names that every page needs."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import cycle
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from upandgo.reports import wording
from upandgo.reports.charts.chart import Look
from upandgo.reports.tables import Row

# Okabe and Ito's palette without its faint yellow, then colours of Paul Tol's muted one. Both
# stay distinct for colour-blind readers. A cohort's code always stands beside its colour.
_COHORT_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"),
    *("#332288", "#999933", "#882255", "#117733"),
)
_REFERENCE = Look("#5b6570", "o")
_NO_COHORT = Look("#b8c0c9", "o")
# matplotlib's names for the shapes, which the style sheet repeats in a legend.
_MARKERS = "s^Dv"


class Setup(NamedTuple):
    """A test and a placement. Results of two setups are never pooled."""

    test: str
    placement: str

    @property
    def label(self) -> str:
        return wording.setup_label(*self)

    @property
    def key(self) -> str:
        return f"{self.test}-{self.placement}"


def grouped(rows: Iterable[Row], *columns: str) -> dict[Any, list[Row]]:
    """Rows by the value of one column, or by the tuple of several, in their order."""
    groups = defaultdict(list)
    for row in rows:
        key = tuple(row[column] for column in columns)
        groups[key if len(columns) > 1 else key[0]].append(row)
    return dict(groups)


class Views:
    """Every query must fix its rows' order: a page is redrawn when they come in another."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection = connection

    def rows(self, sql: str, *parameters: Any) -> list[Row]:
        cursor = self._connection.execute(sql, parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def of_setup(self, view: str, setup: Setup, where: str = "true", *parameters: Any) -> list[Row]:
        """An analysis's rows for one setup, in the order of cohorts, features and phases."""
        rows = self.rows(
            f"SELECT * FROM {view} WHERE test = ? AND placement = ? AND ({where}) ORDER BY ALL",
            *setup,
            *parameters,
        )
        return sorted(rows, key=self._place)

    def _place(self, row: Row) -> tuple[int, int, int]:
        cohort = self.cohorts.get(row.get("cohort", ""))
        feature = self.features.get(row.get("feature", ""))
        return (
            cohort["cohort_order"] if cohort else len(self.cohorts) + 1,
            feature["feature_order"] if feature else 0,
            row.get("phase_order", 0),
        )

    @cached_property
    def study(self) -> Row:
        return self.rows("SELECT name, simulated, reference_cohort, method FROM study")[0]

    @cached_property
    def settings(self) -> Row:
        settings: Row = json.loads(self.rows("SELECT settings FROM study")[0]["settings"])
        return settings

    @cached_property
    def last_run(self) -> Row | None:
        return next(iter(self.rows("SELECT * FROM runs ORDER BY run_id DESC LIMIT 1")), None)

    @cached_property
    def cohorts(self) -> dict[str, Row]:
        rows = self.rows("SELECT * FROM cohorts ORDER BY cohort_order")
        others = [row["cohort"] for row in rows if not row["is_reference"]]
        looks = dict(zip(others, map(Look, cycle(_COHORT_COLOURS), cycle(_MARKERS)), strict=False))
        return {
            row["cohort"]: {**row, "look": looks.get(row["cohort"], _REFERENCE)} for row in rows
        }

    @cached_property
    def features(self) -> dict[str, Row]:
        rows = self.rows("SELECT * FROM feature_dictionary ORDER BY feature_order")
        return {row["feature"]: row for row in rows}

    @cached_property
    def setups(self) -> list[Setup]:
        """Those with most recordings first."""
        rows = self.rows(
            "SELECT test, placement FROM recordings GROUP BY ALL "
            "ORDER BY count(*) DESC, test, placement"
        )
        return [Setup(**row) for row in rows]

    def look(self, cohort: str | None) -> Look:
        known = self.cohorts.get(cohort or "")
        return known["look"] if known else _NO_COHORT

    def colour(self, cohort: str | None) -> str:
        return self.look(cohort).colour

    def cohorts_in(self, rows: Iterable[Row]) -> list[Row]:
        present = {row["cohort"] for row in rows}
        return [cohort for code, cohort in self.cohorts.items() if code in present]

    @cached_property
    def confounds(self) -> list[Row]:
        return self.rows(
            """SELECT * FROM confounds JOIN cohorts USING (cohort)
            ORDER BY cohort_order, list_position(['site', 'device', 'path'], factor),
                test, placement"""
        )

    @staticmethod
    def main(rows: Iterable[Row]) -> list[Row]:
        """The rows of the main features, in those features' order."""
        by_feature = grouped(rows, "feature")
        return [row for name in wording.MAIN_FEATURES for row in by_feature.get(name, [])]

    def feature_label(self, row: Row) -> str:
        """The label of a row's feature, with its path where it depends on one."""
        feature = row["feature"]
        return wording.feature_label(feature, self.features[feature]["label"], row.get("path_m"))

    def feature_unit(self, row: Row) -> str:
        return wording.unit_label(self.features[row["feature"]]["unit"])

    def notes(self, setup: Setup | None, analysis: str) -> list[str]:
        """What an analysis could not do for a setup; with none, for the study as a whole."""

        def label(word: re.Match[str]) -> str:
            return self.feature_label({"feature": word[0]}) if word[0] in self.features else word[0]

        rows = self._notes.get((analysis, *(setup or (None, None))), [])
        return [re.sub(r"\w+", label, row["note"]) for row in rows]

    @cached_property
    def _notes(self) -> dict[Any, list[Row]]:
        rows = self.rows(
            "SELECT DISTINCT analysis, test, placement, note FROM analysis_notes ORDER BY ALL"
        )
        return grouped(rows, "analysis", "test", "placement")
