"""Features as a matrix, one for each stratum, so that statistics run on all at once.

A path-dependent feature has a column for each path, which is null for those who walked another.
No statistic of a column can then pool paths.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from upandgo.analyses.frames import grouped
from upandgo.schemas.keys import STRATUM_COLUMNS
from upandgo.schemas.study import Study

Matrix = NDArray[np.float64]
Frames = Mapping[str, pd.DataFrame]

PERSON = ["site", "participant_id"]
STRATUM = list(STRATUM_COLUMNS)


@dataclass(frozen=True)
class Panel:
    """`values` has a row for each of `rows` and a column for each of `columns`; NaN is unknown."""

    where: dict[str, Any]
    rows: pd.DataFrame
    columns: pd.DataFrame
    values: Matrix

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def counts(self) -> NDArray[np.int64]:
        return count_known(self.values)

    @cached_property
    def expected(self) -> NDArray[np.bool_]:
        """Say which values should exist: all but those of a path that the person did not walk."""
        expected = np.ones(self.values.shape, bool)
        walked, paths = pd.factorize(self.rows["path"].fillna(""))
        for index, path in self.columns["path_m"].dropna().items():
            expected[:, index] = np.array([path in own.split(" and ") for own in paths])[walked]
        return expected

    @property
    def n_missing(self) -> NDArray[np.int64]:
        return (self.expected & np.isnan(self.values)).sum(axis=0)

    def is_primary(self, study: Study) -> NDArray[np.bool_]:
        return self.columns["feature"].isin(study.statistics.primary_features).to_numpy()

    def of_rows(self, chosen: ArrayLike, **where: Any) -> "Panel":
        """Return some rows, without the columns that are empty in them."""
        part = self.take(np.flatnonzero(np.asarray(chosen, bool)), **where)
        return part.of_columns(part.counts > 0)

    def take(self, rows: ArrayLike, **where: Any) -> "Panel":
        """Return the rows at some positions, with every column."""
        at = np.asarray(rows, int)
        chosen = self.rows.iloc[at].reset_index(drop=True)
        return Panel(self.where | where, chosen, self.columns, self.values[at])

    def of_columns(self, chosen: ArrayLike) -> "Panel":
        mask = np.asarray(chosen, bool)
        columns = self.columns[mask].reset_index(drop=True)
        return replace(self, columns=columns, values=self.values[:, mask])

    def cohort_codes(self, study: Study) -> list[str]:
        """Return the cohorts present: the reference cohort first, then in the study's order."""
        present = set(self.rows["cohort"])
        return [c for c in dict.fromkeys((study.reference_cohort, *study.cohorts)) if c in present]

    def cohorts(self, study: Study) -> Iterator["Panel"]:
        for cohort in self.cohort_codes(study):
            yield self.of_rows(self.rows["cohort"] == cohort, cohort=cohort)

    def results(self, **statistics: Any) -> pd.DataFrame:
        """Return a result table's rows: one for each column."""
        return pd.DataFrame(self.where | dict(self.columns.items()) | statistics)


def trial_panels(frames: Frames) -> Iterator[Panel]:
    """Yield a row for each measured trial."""
    wide = frames["features_wide"].set_index("recording_id")
    for where, trials in grouped(frames["recordings"], STRATUM):
        yield _split_paths(where, trials, wide.reindex(trials["recording_id"]), frames)


def person_panels(frames: Frames) -> Iterator[Panel]:
    """Yield a row for each person, at their baseline visit."""
    return _medians(frames["people"], PERSON, frames)


def visit_panels(frames: Frames) -> Iterator[Panel]:
    """Yield a row for each visit of each person."""
    keys = [*PERSON, "visit"]
    same = [*keys, *STRATUM, "cohort", "visit_order"]
    visits = frames["recordings"][[*same, "path_m"]].drop_duplicates().fillna({"path_m": ""})
    visits = visits.rename(columns={"path_m": "path"})
    if (several := visits.duplicated(same, keep=False)).any():
        visits.loc[several, "path"] = visits[several].groupby(same)["path"].transform(" and ".join)
    return _medians(visits.drop_duplicates(same), keys, frames)


def with_characteristics(panel: Panel, frames: Frames, study: Study) -> Panel:
    """Add each person's age, sex, height, weight and study variables to a panel's rows."""
    rows = panel.rows.merge(frames["participants"], "left", PERSON)
    for name, variable in study.variables.items():
        own = frames["variables"][frames["variables"]["variable"] == name]
        values = rows[PERSON].merge(own, "left", PERSON)
        is_number = variable.type == "number"
        rows[variable_column(name)] = values["number" if is_number else "value"]
    return replace(panel, rows=rows)


def variable_column(name: str) -> str:
    """Name a study variable's column so that it cannot replace one of ours, such as `device`."""
    return f"variable:{name}"


def known_patterns(values: Matrix) -> Iterator[tuple[NDArray[np.bool_], list[int]]]:
    """Yield each set of rows with the columns that are known in exactly those rows."""
    known = ~np.isnan(values.T)
    columns_of: dict[bytes, list[int]] = {}
    for column, rows in enumerate(known):
        columns_of.setdefault(rows.tobytes(), []).append(column)
    for columns in columns_of.values():
        yield known[columns[0]], columns


def count_known(values: Matrix) -> NDArray[np.int64]:
    return (~np.isnan(values)).sum(axis=0)


def varies(values: Matrix) -> NDArray[np.bool_]:
    """Return whether each column's known values differ by more than rounding."""
    high = np.fmax.reduce(values, axis=0, initial=-np.inf)
    low = np.fmin.reduce(values, axis=0, initial=np.inf)
    return high - low > 1e-9 * np.maximum(np.abs(high), np.abs(low))


def _medians(rows: pd.DataFrame, keys: list[str], frames: Frames) -> Iterator[Panel]:
    """Give each of `rows` the median of the trials that share its `keys`."""
    for trials in trial_panels(frames):
        own = rows[(rows[STRATUM] == pd.Series(trials.where)).all(axis=1)].reset_index(drop=True)
        by_trial = pd.DataFrame(trials.values, index=pd.MultiIndex.from_frame(trials.rows[keys]))
        medians = by_trial.groupby(keys).median().reindex(pd.MultiIndex.from_frame(own[keys]))
        yield Panel(trials.where, own, trials.columns, medians.to_numpy(float))


def _split_paths(
    where: dict[str, Any], rows: pd.DataFrame, wide: pd.DataFrame, frames: Frames
) -> Panel:
    dictionary = frames["feature_dictionary"].sort_values("feature_order")
    paths = rows["path_m"].to_numpy(object)
    distinct = sorted(set(rows["path_m"].dropna()))
    columns = pd.DataFrame(
        [
            (entry.feature, path, entry.phase, entry.published)
            for entry in dictionary[dictionary["feature"].isin(wide.columns)].itertuples()
            for path in (distinct if entry.path_dependent else [None])
        ],
        columns=["feature", "path_m", "phase", "published"],
    )
    values = wide[columns["feature"]].to_numpy(float, na_value=np.nan, copy=True)
    for index, path in columns["path_m"].dropna().items():
        values[paths != path, index] = np.nan
    panel = Panel(where, rows.reset_index(drop=True), columns, values)
    return panel.of_columns(panel.counts > 0)
