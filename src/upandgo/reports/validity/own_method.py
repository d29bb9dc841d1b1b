"""Which rows stand for a method, where a model has been trained on some of the people."""

from upandgo.reports.tables import Row
from upandgo.reports.views import Setup, Views

TRAINED_ON = "on the people it was trained on"


def method_label(row: Row) -> str:
    return f"{row['method']}, {TRAINED_ON}" if row["trained_on"] else str(row["method"])


def own_rows(views: Views, view: str, setup: Setup) -> list[Row]:
    """The rows of the study's own method, without the people whom its model was trained on."""
    return views.of_setup(view, setup, "method = ? AND NOT trained_on", views.study["method"])
