"""Columns that tables on several pages share."""

from upandgo.reports import wording
from upandgo.reports.tables import Cell, Field, Row, custom, text
from upandgo.reports.views import Views

NO_COHORT = "No cohort"


def cohort(views: Views, label: str = "Cohort", column: str = "cohort") -> Field:
    return custom(
        label, lambda row: Cell(row[column] or NO_COHORT, colour=views.colour(row[column]))
    )


def feature(views: Views) -> Field:
    return text("Feature", views.feature_label)


def unit(views: Views) -> Field:
    return text("Unit", lambda row: views.feature_unit(row) or None)


def phase() -> Field:
    return text("Phase", lambda row: wording.phase_label(row["phase"]))


def setup() -> Field:
    return text(
        "Test", lambda row: row["test"] and wording.setup_label(row["test"], row["placement"])
    )


def confounded() -> Field:
    """Goes with the rows into a download, where the page's warning does not."""

    def cell(row: Row) -> Cell:
        factors = row["confounded_with"]
        return Cell(factors, mark="badge warning") if factors else Cell(wording.MISSING, "")

    return custom("Confounded with", cell)


def trial_name(row: Row) -> str:
    return f"{row['site']} {row['participant_id']}, visit {row['visit']}, trial {row['trial']}"
