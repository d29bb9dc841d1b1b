"""What repeated measurements show: reliability, and change between visits."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.heat import shaded
from upandgo.reports.tables import (
    Cell,
    Field,
    Table,
    interval,
    number,
    number_cell,
    p_value,
    table,
    text,
    whole,
)
from upandgo.reports.views import Views, grouped, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum


def reliability(views: Views, stratum: Stratum) -> dict[str, Any]:
    rows = views.of_stratum("reliability", stratum)

    def icc(row: Row) -> Cell:
        return shaded(number_cell(row["icc"], 2), max(row["icc"] or 0, 0) ** 2)

    main, name = views.main(rows), f"{stratum_key(stratum)}-main-reliability"
    within_session = "Within-session MDC95"
    return {
        "by_cohort": len(grouped(rows, "cohort")) > 1,
        "heat": fields.features_by_cohort(views, f"{stratum_key(stratum)}-main-icc", rows, icc),
        "main": _reliability(views, name, main, within_session),
        "all": _reliability(views, f"{stratum_key(stratum)}-reliability", rows, within_session),
        "notes": views.notes(stratum, "reliability"),
    }


def _reliability(views: Views, name: str, rows: list[Row], mdc_label: str) -> Table:
    return table(
        name,
        rows,
        [
            fields.feature(views),
            fields.cohort(views),
            whole("People", "n"),
            number("ICC(2,1)", "icc", 2),
            interval("95% interval", "icc_lower", "icc_upper", 2),
            number("Second less first", "bias"),
            number("SEM", "sem"),
            number(mdc_label, "mdc95"),
            fields.unit(views),
        ],
    )


def changes(views: Views, stratum: Stratum) -> dict[str, Any]:
    rows = views.of_stratum("cohort_changes", stratum)
    columns: list[Field] = [
        fields.feature(views),
        fields.cohort(views),
        text("Visits", lambda row: f"{row['first_visit']} to {row['visit']}"),
        whole("People", "n"),
        number("Median change", "median_change"),
        fields.unit(views),
        p_value("Adjusted p", "p_adjusted", marked=True),
    ]
    if any(row["mdc95"] is not None for row in rows):
        columns += [
            number("Between-visit MDC95", "mdc95"),
            whole("Rose by more", "n_increased"),
            whole("Fell by more", "n_decreased"),
        ]
    retests = views.of_stratum("retest_reliability", stratum)
    return {
        "n_tested": len(rows),
        "n_significant": len(wording.significant(rows)),
        "main": table(f"{stratum_key(stratum)}-main-changes", views.main(rows), columns),
        "all": table(f"{stratum_key(stratum)}-changes", rows, columns),
        "retest": _reliability(
            views, f"{stratum_key(stratum)}-retest", retests, "Between-visit MDC95"
        ),
        "notes": views.notes(stratum, "changes") + views.notes(None, "changes"),
    }
