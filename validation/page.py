"""The text of docs/validation.md."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from ruamel.yaml import YAML

from validation import measures
from validation.figures import UNITS, Figure, Record
from validation.markdown import table

_FOLDER = Path(__file__).parent
PAGE = _FOLDER.parent / "docs" / "validation.md"
CAUSES = _FOLDER / "causes.yaml"
UNEXPLAINED = "Not yet known."


def render(record: Record, outputs: Mapping[str, Path], sections: Mapping[str, str]) -> str:
    """`outputs` has the output folder of the real, the constructed and the simulated study."""
    environment = Environment(undefined=StrictUndefined, keep_trailing_newline=True)
    template = environment.from_string((_FOLDER / "page.md.jinja").read_text("utf-8"))
    return template.render(
        tables=figure_tables(record),
        outputs=outputs,
        measures=measures,
        sections={name: text.strip() for name, text in sections.items()},
    )


def figure_tables(record: Record) -> dict[str, str]:
    """Every part of the page that shows a recorded figure."""
    wide = {"cohorts": "Cohort", "hard_cases": "Case", "published_hard_cases": "Case"}
    return {"verdict": _verdict(record)} | {
        part: _row_each_data(figures, wide[part]) if part in wide else _row_each_figure(figures)
        for part, figures in record.items()
        # Their module writes its own table.
        if part != "published"
    }


def misses(record: Record) -> list[tuple[Figure, str]]:
    """Each missed target, with what limits the figure."""
    causes = YAML(typ="safe").load(CAUSES) or {}
    missed = (figure for figures in record.values() for figure in figures if figure.missed)
    return [(figure, causes.get(figure.key, UNEXPLAINED)) for figure in missed]


def _verdict(record: Record) -> str:
    total = sum(figure.target is not None for figures in record.values() for figure in figures)
    if not (missed := misses(record)):
        return f"All {total} targets on this page are met."
    rows = ([figure.key, cause] for figure, cause in missed)
    summary = f"**upandgo misses {len(missed)} of the {total} targets** on this page."
    return f"{summary}\n\n{table(['Missed', 'What limits it'], rows)}"


def _target(figure: Figure) -> str | None:
    if figure.target is None:
        return None
    if figure.unit == "count":
        return "all" if figure.target == figure.out_of else f"at least {figure.target:g}"
    bound = "at least" if UNITS[figure.unit].higher_is_better else "at most"
    return f"{bound} {figure.target:g}{figure.unit_shown}"


def _row_each_figure(figures: Sequence[Figure]) -> str:
    return table(
        ["Data", "Figure", "Reached", "Target", "Met"],
        (
            [f.data, f.name, f.shown, _target(f), _target(f) and ("**no**" if f.missed else "yes")]
            for f in figures
        ),
    )


def _row_each_data(figures: Sequence[Figure], title: str) -> str:
    """For data that all have the same figures and targets."""
    by_data: dict[str, list[Figure]] = {}
    for figure in figures:
        by_data.setdefault(figure.data, []).append(figure)
    first = next(iter(by_data.values()))
    rows = [
        [
            f"`{data}`",
            *(f"**{figure.shown}**" if figure.missed else figure.shown for figure in own),
            "**no**" if any(figure.missed for figure in own) else "yes",
        ]
        for data, own in by_data.items()
    ]
    names = (figure.name[0].upper() + figure.name[1:] for figure in first)
    return table([title, *names, "Met"], [["Target", *map(_target, first), None], *rows])
