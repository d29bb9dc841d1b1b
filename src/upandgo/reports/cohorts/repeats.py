"""Shows what repeated measurements give: reliability, and change between visits and conditions."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.charts.intervals import Estimate, ForestPlot
from upandgo.reports.heat import shaded
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.tables import (
    Cell,
    Field,
    Table,
    interval,
    number,
    number_cell,
    p_value,
    text,
    whole,
)
from upandgo.reports.views import grouped
from upandgo.schemas.columns import Row

_MAX_CHARTS = 3


def reliability(results: StratumResults) -> dict[str, Any]:
    rows, retests = results.rows("reliability"), results.rows("retest_reliability")

    def icc(row: Row) -> Cell:
        return shaded(number_cell(row["icc"], 2), max(row["icc"] or 0, 0) ** 2)

    within, between = "Within-session MDC95", "Between-visit MDC95"
    return {
        "by_cohort": len(grouped(rows, "cohort")) > 1,
        "heat": results.main_by_cohort("main-icc", rows, icc),
        "main": _reliability(results, "main-reliability", results.main(rows), within),
        "all": _reliability(results, "reliability", rows, within),
        "main_retest": _reliability(results, "main-retest", results.main(retests), between),
        "retest": _reliability(results, "retest", retests, between),
        "notes": results.notes("reliability"),
    }


def _reliability(results: StratumResults, name: str, rows: list[Row], mdc_label: str) -> Table:
    return results.table(
        name,
        results.primary_first(rows),
        [
            fields.feature(results.views),
            fields.cohort(results.views),
            whole("People", "n"),
            number("ICC", "icc", 2),
            interval("95% interval", "icc_lower", "icc_upper", 2),
            number("Second minus first", "bias"),
            number("SEM", "sem"),
            number(mdc_label, "mdc95"),
            fields.unit(results.views),
            number("MDC95 (%)", "mdc95_percent", 1),
        ],
    )


def in_visit_order(results: StratumResults, view: str) -> list[Row]:
    """Return the rows of a view of change, by cohort and then in the order of the visits."""
    order = {row["visit"]: row["visit_order"] for row in results.views.rows("FROM visits")}
    return [
        row
        for own in grouped(results.rows(view), "cohort").values()
        for row in sorted(own, key=lambda row: (order[row["first_visit"]], order[row["visit"]]))
    ]


def _visits(row: Row) -> str:
    return f"{row['first_visit']} to {row['visit']}"


def _paired_columns(results: StratumResults, what: Field) -> list[Field]:
    return [
        fields.cohort(results.views),
        what,
        whole("People", "n"),
        number("Median change", "median_change"),
        fields.unit(results.views),
        number("Change (%)", "percent_change", 1),
        interval("95% interval (%)", "percent_change_lower", "percent_change_upper", 1),
        p_value("Adjusted p", "p_adjusted", marked=True),
    ]


def changes(results: StratumResults) -> dict[str, Any]:
    views, rows = results.views, in_visit_order(results, "cohort_changes")
    columns = _paired_columns(results, text("Visits", _visits))

    def mdc(row: Row) -> str | None:
        if row["mdc95_percent"] is not None:
            return f"{wording.number(row['mdc95_percent'], 1)}%"
        return None if row["mdc95"] is None else wording.number(row["mdc95"])

    if any(row["mdc95"] is not None for row in rows):
        columns += [
            text("Between-visit MDC95", mdc),
            whole("Rose by more than the MDC", "n_increased"),
            whole("Fell by more than the MDC", "n_decreased"),
        ]
    models = in_visit_order(results, "change_models")
    return {
        "n_tested": len(rows),
        "n_significant": len(wording.significant(rows)),
        "retest_visits": views.settings["statistics"]["retest_visits"]
        if results.rows("retest_reliability")
        else None,
        "order_note": next((row["visit_order_note"] for row in rows + models), None),
        "charts": _percent_plots(results, rows, "first_visit", "visit"),
        "main": results.feature_table("main-changes", results.main(rows), columns),
        "all": results.feature_table("changes", rows, columns),
        "models": results.feature_table(
            "change-models",
            models,
            [
                fields.cohort(views),
                text("Visits", _visits),
                whole("People", "n_at_visit"),
                number("Mean change", "change"),
                interval("95% interval", "change_lower", "change_upper"),
                fields.unit(views),
                p_value("Adjusted p", "p_adjusted", marked=True),
                p_value("p for any visit", "p_any_change"),
            ],
        ),
        "notes": [
            note
            for analysis in ("changes", "change_models")
            for note in results.notes(analysis) + views.notes(None, analysis)
            if not any(note == row["visit_order_note"] for row in rows[:1] + models[:1])
        ],
    }


def condition_effects(results: StratumResults) -> dict[str, Any]:
    rows = results.rows("condition_effects")

    def base(row: Row) -> str:
        return str(row["base_condition"]).replace("_", " ")

    columns = _paired_columns(results, text("Compared with", base))
    return {
        "charts": _percent_plots(results, rows, "base_condition", "test_condition"),
        "main": results.feature_table("main-condition-effects", results.main(rows), columns),
        "all": results.feature_table("condition-effects", rows, columns),
        "notes": results.notes("condition_effects"),
    }


def _percent_plots(
    results: StratumResults, rows: list[Row], first: str, second: str
) -> list[ForestPlot]:
    """Draw the first main features' percentage change between the occasions in two columns."""
    rows = [row for row in results.main(rows) if row["percent_change"] is not None]
    by_feature = list(grouped(rows, "feature", "path_m").values())
    if not results.primary(rows):
        by_feature.sort(key=lambda own: own[0]["path_m"] is not None)
    charts = []
    for own in by_feature[:_MAX_CHARTS]:
        varying = [name for name in ("cohort", first, second) if len(grouped(own, name)) > 1]
        words = {first: "from", second: "to", "cohort": "in"}
        same = [f"{word} {own[0][name]}" for name, word in words.items() if name not in varying]
        about = " ".join(["Change", *same]).replace("_", " ")
        charts.append(
            ForestPlot(
                title=results.plain_name(own[0]),
                subtitle=results.with_icc(about, own[0] | {"cohort": None}),
                caution=own[0].get("visit_order_note") or "",
                x_label="Median change (%), with 95% interval",
                estimates=[
                    Estimate(
                        _line_label(row, varying or ["cohort"]),
                        results.views.look(row["cohort"]),
                        *(row[f"percent_change{end}"] for end in ("", "_lower", "_upper")),
                    )
                    for row in own
                ],
            )
        )
    return charts


def _line_label(row: Row, columns: list[str]) -> str:
    occasions = "–".join(row[name] for name in columns if name != "cohort").replace("_", " ")
    return ", ".join(filter(None, (row["cohort"] * ("cohort" in columns), occasions)))
