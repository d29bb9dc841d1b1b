"""What the papers report of their methods, beside the same measure in this study."""

from statistics import fmean
from typing import Any

from upandgo.analyses.tables.validity import WHOLE_TEST, WHOLE_WALK
from upandgo.reports import wording
from upandgo.reports.plain_names import phase_name
from upandgo.reports.tables import Field, Table, custom, number_cell, table, text
from upandgo.reports.views import Views, stratum_key
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import Stratum
from upandgo.schemas.published_figures import PUBLISHED_FIGURES, PublishedFigure
from upandgo.segmentation.methods import METHODS

# A paper's measure, as the columns of `agreement_by_method` and the count that weights each. The
# scores of window classes are not here: only training measures them, for its model card.
_COLUMNS = {
    "boundary error": {"start_mae_s": "n_start", "end_mae_s": "n_end"},
    "duration error": {"duration_mae_s": "n_duration"},
    "Jaccard index": {"jaccard": "n"},
    "accuracy": {"accuracy": "n"},
    "sensitivity": {"sensitivity": "n"},
    "specificity": {"specificity": "n"},
    "AccuracyAD of the start": {"start_accuracy_ad": "n"},
    "AccuracyAD of the end": {"end_accuracy_ad": "n"},
}
# A paper's wider groupings, as a phase or a kind of phase.
_PARTS = {"transfers": "transfer", "turns": "turn", "walking": WHOLE_WALK, "total": WHOLE_TEST}


def beside_the_papers(views: Views, stratum: Stratum) -> list[dict[str, Any]]:
    """Make a table for each published method that is for this test."""
    summaries = {
        r["method"]: r for r in views.of_stratum("method_summary", stratum, "NOT trained_on")
    }
    phases = views.of_stratum("agreement_by_method", stratum, "NOT trained_on")

    def here(figure: PublishedFigure, method: str) -> float | None:
        if figure.measure == "segmented":
            return 100 * (1 - summaries[method]["n_failed"] / summaries[method]["n"])
        return measured_here(figure, [row for row in phases if row["method"] == method])

    papers = []
    for name, method in METHODS.items():
        figures = [figure for figure in PUBLISHED_FIGURES if figure.method == name]
        ours = [m for m in dict.fromkeys((views.study["method"], name)) if m in summaries]
        lines: list[Row] = [
            {"figure": figure, "here": {m: here(figure, m) for m in ours}} for figure in figures
        ]
        lines = [line for line in lines if set(line["here"].values()) - {None}]
        if stratum.test in method.tests and lines:
            papers.append(
                {
                    "method": name,
                    "was_run": name in summaries,
                    "paper": figures[0].paper,
                    "table": _table(f"{stratum_key(stratum)}-beside-{name}", lines, ours),
                }
            )
    return papers


def measured_here(figure: PublishedFigure, phases: list[Row]) -> float | None:
    """Compute the figure's measure over one method's rows of `agreement_by_method`, in its unit."""
    part = _PARTS.get(figure.part, figure.part)
    known = [
        (row[column], row[weight])
        for row in phases
        if part in (row["phase"], row["kind"])
        for column, weight in _COLUMNS.get(figure.measure, {}).items()
        if row[column] is not None
    ]
    if not known:
        return None
    values, weights = zip(*known, strict=True)
    return fmean(values, weights) * (100 if figure.unit == "%" else 1)


def _table(name: str, lines: list[Row], methods: list[str]) -> Table:
    def column(label: str, method: str | None) -> Field:
        return custom(
            label,
            lambda line: number_cell(
                line["here"][method] if method else line["figure"].value,
                1 if line["figure"].unit == "%" else 2,
            ),
            "number",
        )

    def measure(line: Row) -> str:
        figure = line["figure"]
        return wording.with_unit(figure.measure[0].upper() + figure.measure[1:], figure.unit)

    return table(
        name,
        lines,
        [
            text("Measure", measure),
            text("Of", lambda line: phase_name(line["figure"].part)),
            column("The paper, on its data", None),
            *(column(f"{method}, here", method) for method in methods),
        ],
    )
