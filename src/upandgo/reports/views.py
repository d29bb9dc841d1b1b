"""Reads the warehouse's views as plain rows, and knows the names that every page needs."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import cycle
from typing import Any

from duckdb import DuckDBPyConnection

from upandgo.reports import wording
from upandgo.reports.charts.chart import Look
from upandgo.reports.folder import file_stem
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import STRATUM_COLUMNS, STRATUM_SQL, Stratum
from upandgo.schemas.study import STANDARD_CONDITION
from upandgo.warehouse.access import select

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


# A condition of a query, which takes `*stratum` as its parameters.
IN_STRATUM = " AND ".join(f"{column} = ?" for column in STRATUM_COLUMNS)


def stratum_of(row: Row) -> Stratum:
    """Return the stratum that a row belongs to."""
    return Stratum(*(row[column] for column in STRATUM_COLUMNS))


def stratum_key(stratum: Stratum) -> str:
    """Return the stratum's name in anchors and in the names of downloaded files."""
    named = (part for part in stratum if part != STANDARD_CONDITION)
    return "-".join(file_stem(part).replace(" ", "~") for part in named)


def grouped(rows: Iterable[Row], *columns: str) -> dict[Any, list[Row]]:
    """Group rows by the value of one column, or by the tuple of several, in their order."""
    groups = defaultdict(list)
    for row in rows:
        key = tuple(row[column] for column in columns)
        groups[key if len(columns) > 1 else key[0]].append(row)
    return dict(groups)


class Views:
    """Reads a warehouse for the pages.

    Every query must fix the order of its rows, or its page is drawn again on every run.
    """

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection = connection

    def rows(self, sql: str, *parameters: Any) -> list[Row]:
        return select(self._connection, sql, *parameters)

    def tuples(self, sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
        """Run a query whose rows are too many to read by column name."""
        return self._connection.execute(sql, parameters).fetchall()

    def of_stratum(
        self, view: str, stratum: Stratum, where: str = "true", *parameters: Any
    ) -> list[Row]:
        """Return an analysis's rows for one stratum, by cohort, feature and phase."""
        rows = self.rows(
            f"SELECT * FROM {view} WHERE {IN_STRATUM} AND ({where}) ORDER BY ALL",
            *stratum,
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
    def strata(self) -> list[Stratum]:
        """List the strata: the tests with most recordings first, and their conditions in order."""
        rows = self.rows(
            f"""SELECT {STRATUM_SQL}
            FROM recordings LEFT JOIN test_conditions USING (test_condition)
            GROUP BY {STRATUM_SQL}, condition_order
            ORDER BY sum(count(*)) OVER (PARTITION BY test, placement) DESC, test, placement,
                condition_order, {STRATUM_SQL}"""
        )
        return [stratum_of(row) for row in rows]

    @cached_property
    def conditions(self) -> list[str]:
        """List the study's conditions. The first is the default one."""
        return list(self.settings.get("conditions", [STANDARD_CONDITION]))

    @property
    def has_conditions(self) -> bool:
        """Say whether the study has a condition other than the standard one."""
        return self.conditions != [STANDARD_CONDITION]

    def label(self, stratum: Stratum) -> str:
        """Name a stratum, with its condition if the study has more than the standard one."""
        test = wording.test_label(stratum.test, stratum.placement)
        condition = wording.condition_label(stratum.test_condition)
        return f"{test}, {condition}" if self.has_conditions else test

    def trial_name(self, row: Row) -> str:
        """Name a trial within its site and test."""
        condition = [wording.condition_label(row["test_condition"])] * self.has_conditions
        visit, trial = f"visit {row['visit']}", f"trial {row['trial']}"
        return ", ".join([row["participant_id"], visit, *condition, trial])

    @cached_property
    def visit_order_note(self) -> str | None:
        """Say which order of visits was assumed, if the settings do not state it."""
        note: str | None = self.rows("SELECT visit_order_note FROM study")[0]["visit_order_note"]
        return note

    def look(self, cohort: str | None) -> Look:
        known = self.cohorts.get(cohort or "")
        return known["look"] if known else _NO_COHORT

    def colour(self, cohort: str | None) -> str:
        return self.look(cohort).colour

    def cohorts_in(self, rows: Iterable[Row]) -> list[Row]:
        present = {row["cohort"] for row in rows}
        return [cohort for code, cohort in self.cohorts.items() if code in present]

    @cached_property
    def primary_features(self) -> list[str]:
        """List the features that the study's settings name as its primary ones."""
        return list(self.settings["statistics"].get("primary_features", ()))

    def main(self, rows: Iterable[Row]) -> list[Row]:
        """Return the rows of the study's primary features, and then of the main ones."""
        by_feature = grouped(rows, "feature")
        names = dict.fromkeys([*self.primary_features, *wording.MAIN_FEATURES])
        return [row for name in names for row in by_feature.get(name, [])]

    def feature_label(self, row: Row) -> str:
        """Return the label of a row's feature, with its path where it depends on one."""
        feature = row["feature"]
        return wording.feature_label(feature, self.features[feature]["label"], row.get("path_m"))

    def feature_unit(self, row: Row) -> str:
        return wording.unit_label(self.features[row["feature"]]["unit"])

    def notes(self, stratum: Stratum | None, analysis: str) -> list[str]:
        """List what an analysis could not do for a stratum or, with none, for the study."""

        def label(word: re.Match[str]) -> str:
            return self.feature_label({"feature": word[0]}) if word[0] in self.features else word[0]

        rows = self._notes.get((analysis, *(stratum or [None] * len(STRATUM_COLUMNS))), [])
        return [re.sub(r"\w+", label, row["note"]) for row in rows]

    @cached_property
    def _notes(self) -> dict[Any, list[Row]]:
        rows = self.rows(
            f"SELECT DISTINCT analysis, {STRATUM_SQL}, note FROM analysis_notes ORDER BY ALL"
        )
        return grouped(rows, "analysis", *STRATUM_COLUMNS)
