"""Chooses the rows that stand for a method, where a model was trained on some people."""

from upandgo.analyses.tables.validity import WHOLE_WALK
from upandgo.reports.views import Views
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum
from upandgo.schemas.protocols import PROTOCOLS


def method_label(row: Row) -> str:
    return str(row["method"]) + ", on the people it was trained on" * row["trained_on"]


def own_rows(views: Views, view: str, stratum: Stratum) -> list[Row]:
    """Return the rows of the study's method, without the people its model was trained on."""
    rows = views.of_stratum(view, stratum, "method = ? AND NOT trained_on", views.study["method"])
    # Without a chair, the whole walk is the whole test.
    return [row for row in rows if PROTOCOLS[stratum.test].uses_chair or row["phase"] != WHOLE_WALK]
