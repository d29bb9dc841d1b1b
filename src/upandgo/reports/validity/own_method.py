"""Which rows stand for a method, where a model has been trained on some of the people."""

from upandgo.analyses.tables.validity import WHOLE_WALK
from upandgo.reports.tables import Row
from upandgo.reports.views import Setup, Views
from upandgo.schemas.protocols import PROTOCOLS


def method_label(row: Row) -> str:
    return str(row["method"]) + ", on the people it was trained on" * row["trained_on"]


def own_rows(views: Views, view: str, setup: Setup) -> list[Row]:
    """The rows of the study's own method, without the people whom its model was trained on."""
    rows = views.of_setup(view, setup, "method = ? AND NOT trained_on", views.study["method"])
    # Without a chair, the whole walk is the whole test.
    return [row for row in rows if PROTOCOLS[setup.test].uses_chair or row["phase"] != WHOLE_WALK]
