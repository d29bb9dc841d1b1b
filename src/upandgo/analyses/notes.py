"""The sentences that an analysis gives in place of numbers, and the sizes below which it does."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from upandgo.schemas.keys import STRATUM_COLUMNS

MIN_GROUP_SIZE = 5
MIN_CORRELATION_SIZE = 8
MIN_ICC_SIZE = 8
MIN_CLASS_SIZE = 10

_MAX_FEATURES_NAMED = 6


class Notes:
    """Collects sentences, each with the stratum, cohort and scale that it is about."""

    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []

    def add(self, where: dict[str, Any], note: str) -> None:
        about = {key: where.get(key) for key in (*STRATUM_COLUMNS, "cohort", "scale")}
        self.rows.append(about | {"note": note})

    def left_out(self, where: dict[str, Any], columns: pd.DataFrame, what: str, why: str) -> None:
        """Name the features, if any, that have no `what`."""
        if not columns.empty:
            self.add(where, f"No {what} for {feature_list(columns)}: {why}.")


def feature_list(columns: pd.DataFrame) -> str:
    """Name a few features, and count the rest."""
    names = [
        feature if pd.isna(path) else f"{feature} on the {path} m path"
        for feature, path in zip(columns["feature"], columns["path_m"], strict=True)
    ]
    if len(names) > _MAX_FEATURES_NAMED + 1:
        names[_MAX_FEATURES_NAMED:] = [f"{len(names) - _MAX_FEATURES_NAMED} more features"]
    return listed(names)


def people(n: int) -> str:
    return {0: "nobody", 1: "1 person"}.get(n, f"{n} people")


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
