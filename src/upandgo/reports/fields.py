"""Columns that tables on several pages share."""

from collections.abc import Callable, Hashable

from upandgo.reports import wording
from upandgo.reports.plain_names import phase_name
from upandgo.reports.rendering import recording_href
from upandgo.reports.tables import Cell, Field, Heading, Row, custom, p_value, text
from upandgo.reports.views import Views, stratum_of
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.study import STANDARD_CONDITION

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
    return text("Phase", lambda row: phase_name(row["phase"]))


def stratum(views: Views) -> Field:
    return text("Test", lambda row: row["test"] and views.label(stratum_of(row)))


def condition() -> Field:
    return text("Condition", lambda row: wording.condition_label(row["test_condition"]) or None)


def test_name(row: Row) -> str:
    """Name the test and condition of a row that may give neither."""
    test = PROTOCOLS[row["test"]].label if row["test"] in PROTOCOLS else row["test"]
    named = (test or "Any test", wording.condition_label(row["test_condition"]))
    return ", ".join(name for name in named if name and name != STANDARD_CONDITION)


def confounded() -> Field:
    """Show a row's confounds, so that a download has them even without the page's warning."""

    def cell(row: Row) -> Cell:
        factors = row["confounded_with"]
        return Cell(factors, mark="badge warning") if factors else Cell(wording.MISSING, "")

    return custom("Confounded with", cell)


def trial_name(row: Row) -> str:
    return f"{row['site']} {trial_in_site(row)}"


def trial_in_site(row: Row) -> str:
    return f"{row['participant_id']}, visit {row['visit']}, trial {row['trial']}"


def trial() -> Field:
    return text("Trial", trial_name, href=lambda row: recording_href(row["recording_id"]))


def p_values() -> list[Field]:
    return [p_value("p", "p_value"), p_value("Adjusted p", "p_adjusted", marked=True)]


def cell_of(key: Hashable) -> Callable[[Row], Cell]:
    """Reads a line that holds its cells ready made, under `cells`."""
    return lambda line: line["cells"].get(key, Cell(wording.MISSING, ""))


def cohort_column(
    views: Views, code: str, cell: Callable[[Row], Cell], label: str | None = None
) -> Field:
    return Field(Heading(label or code, "number", views.colour(code)), cell)
