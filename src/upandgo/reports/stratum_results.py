"""Reads one stratum's statistics, and makes the columns that stand beside every result."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from statistics import median

from upandgo.reports import fields, wording
from upandgo.reports.people import FeatureKey, feature_key
from upandgo.reports.plain_names import feature_name
from upandgo.reports.tables import Cell, Field, Table, number, prose, table
from upandgo.reports.views import Views, grouped, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum
from upandgo.schemas.protocols import PROTOCOLS

# Marks a value in a narrow cell whose row of the full table has a caution.
CAUTION_MARK = "‡"


def caution_of(row: Row) -> str:
    """Return the warnings of a result's row, as sentences."""
    inseparable = row.get("inseparable_from")
    sentences = (
        inseparable and f"The data cannot separate the cohort from {inseparable}.",
        row.get("site_warning"),
        row.get("missing_warning"),
    )
    return " ".join(filter(None, sentences))


def cautions(rows: Iterable[Row]) -> list[Field]:
    """Return a column of warnings, if any row has one."""
    column = prose("Caution", lambda row: caution_of(row) or None)
    return [column] if any(map(caution_of, rows)) else []


class StratumResults:
    """The statistical views of one stratum. Each view is read once."""

    def __init__(self, views: Views, stratum: Stratum) -> None:
        self.views, self.stratum = views, stratum
        self.key, self.label = stratum_key(stratum), views.label(stratum)
        self._rows: dict[str, list[Row]] = {}

    def rows(self, view: str) -> list[Row]:
        if view not in self._rows:
            self._rows[view] = self.views.of_stratum(view, self.stratum)
        return self._rows[view]

    def notes(self, *analyses: str) -> list[str]:
        return [note for name in analyses for note in self.views.notes(self.stratum, name)]

    def primary(self, rows: Iterable[Row]) -> list[Row]:
        """Return the rows of the primary features, in the order of the settings."""
        by_feature = grouped(rows, "feature")
        return [row for name in self.views.primary_features for row in by_feature.get(name, [])]

    def main(self, rows: Iterable[Row]) -> list[Row]:
        """Return the rows of the primary and main features. A time that was set is no result."""
        is_set = PROTOCOLS[self.stratum.test].repeats
        unwanted = {"total_duration"} - set(self.views.primary_features) if is_set else set()
        return [row for row in self.views.main(rows) if row["feature"] not in unwanted]

    def primary_first(self, rows: Sequence[Row]) -> list[Row]:
        others = [row for row in rows if row["feature"] not in self.views.primary_features]
        return self.primary(rows) + others

    def table(self, name: str, rows: Iterable[Row], columns: Sequence[Field]) -> Table:
        return table(f"{self.key}-{name}", rows, columns)

    def feature_table(self, name: str, rows: Sequence[Row], columns: Sequence[Field]) -> Table:
        """Make a table that starts with the feature and its ICC, and ends with any caution."""
        icc = [number("ICC", self.icc, 2)] if self._iccs else []
        every = [fields.feature(self.views), *icc, *columns, *cautions(rows)]
        return self.table(name, self.primary_first(rows), every)

    def main_by_cohort(
        self, name: str, rows: Sequence[Row], cell: Callable[[Row], Cell], *before: Field
    ) -> Table:
        """Make a table with a line for each main feature, and a column for each cohort."""
        lines = [
            {"feature": feature, "path_m": path, "cells": {r["cohort"]: cell(r) for r in own}}
            for (feature, path), own in grouped(self.main(rows), "feature", "path_m").items()
        ]
        cohorts = [
            fields.cohort_column(self.views, code, fields.cell_of(code))
            for code in grouped(rows, "cohort")
        ]
        return self.feature_table(name, lines, [*before, *cohorts])

    @cached_property
    def reliability(self) -> list[Row]:
        """List each cohort's ICC of each feature: within a session or, failing that, at retest."""
        rows = [*self.rows("retest_reliability"), *self.rows("reliability")]
        chosen = {(r["cohort"], *feature_key(r)): r for r in rows if r["icc"] is not None}
        return list(chosen.values())

    @cached_property
    def _iccs(self) -> dict[FeatureKey, dict[str, float]]:
        return {
            key: {row["cohort"]: row["icc"] for row in own}
            for key, own in grouped(self.reliability, "feature", "path_m").items()
        }

    def icc(self, row: Row) -> float | None:
        """Return the ICC of a row's feature in its cohort or, with no cohort, their median."""
        by_cohort = self._iccs.get(feature_key(row), {})
        if row.get("cohort"):
            return by_cohort.get(row["cohort"])
        return median(by_cohort.values()) if by_cohort else None

    def with_icc(self, words: str, row: Row) -> str:
        """Add a feature's ICC to a chart's subtitle, if it has one."""
        icc = self.icc(row)
        return words if icc is None else f"{words}; ICC {wording.number(icc, 2)}"

    def plain_name(self, row: Row) -> str:
        """Name a row's feature in everyday words, with its path where it depends on one."""
        return feature_name(row["feature"]) + (f" on {row['path_m']} m" if row["path_m"] else "")

    def axis_label(self, row: Row) -> str:
        """Label a narrow chart's axis with a feature and its unit."""
        name = feature_name(row["feature"])
        short = name if len(name) <= 24 else self.views.features[row["feature"]]["label"]
        return wording.with_unit(short.partition(",")[0], self.views.feature_unit(row))

    def amount(self, row: Row, column: str, *, signed: bool = False) -> str:
        """Write a value with its feature's unit."""
        sign = "+" if signed and row[column] > 0 else ""
        return f"{sign}{wording.number(row[column])} {self.views.feature_unit(row)}".strip()
