"""What the papers report of their own methods, on their own data."""

from dataclasses import dataclass
from typing import Literal

Unit = Literal["s", "%", ""]


@dataclass(frozen=True)
class Paper:
    """A paper, and the data and reference that its figures come from."""

    citation: str
    doi: str
    data: str

    @property
    def reference(self) -> str:
        return f"{self.citation}, doi:{self.doi}"


@dataclass(frozen=True)
class PublishedFigure:
    """One reported number. `part` is a phase's name, or the paper's own wider grouping."""

    method: str
    paper: Paper
    measure: str
    part: str
    value: float
    unit: Unit


ILTEST_PAPER = Paper(
    "Albites-Sanabria 2025",
    "10.1109/TNSRE.2025.3531723",
    "L-tests of 113 people in seven cohorts, lower back; 100 against stereophotogrammetry",
)
THRESHOLD_PAPER = Paper(
    "McCreath Frangakis 2024a",
    "10.3390/biomedinformatics4020069",
    "105 L-tests of 21 able-bodied adults, phone on the pelvis, against video",
)
FOREST_PAPER = Paper(
    "McCreath Frangakis 2024b",
    "10.3390/s24154953",
    "L-tests of 25 people with an amputation, each left out in turn, phone on the pelvis, "
    "against video",
)
ADAPTIVE_PAPER = Paper(
    "Rashid 2025",
    "10.3390/electronics14234650",
    "TUGs of 27 older adults, 5 with Parkinson's disease, phone at the lower back; times against "
    "video, window classes against the paper's own rules",
)

_SUBTASKS = ("stand_up", "corner_out", "turn_around", "corner_back", "final_turn", "sit_down")
_TUG_PARTS = ("total", "stand_up", "walking", "turns", "sit_down")
_WINDOWS = ("windows",)

# Method, paper, measure, unit, parts, and a value for each part.
_TABLES: tuple[tuple[str, Paper, str, Unit, tuple[str, ...], tuple[float, ...]], ...] = (
    ("iltest", ILTEST_PAPER, "segmented", "%", ("total",), (100,)),
    ("iltest", ILTEST_PAPER, "boundary error", "s", ("transfers", "walking"), (0.2, 0.5)),
    ("iltest", ILTEST_PAPER, "Jaccard index", "%", ("transfers", "walking"), (80, 90)),
    # Table 4.
    (
        "threshold",
        THRESHOLD_PAPER,
        "accuracy",
        "%",
        _SUBTASKS,
        (98.5, 98.7, 98.7, 98.9, 98.8, 97.1),
    ),
    (
        "threshold",
        THRESHOLD_PAPER,
        "sensitivity",
        "%",
        _SUBTASKS,
        (97.4, 74.3, 81.7, 77.1, 82.1, 78.3),
    ),
    (
        "threshold",
        THRESHOLD_PAPER,
        "specificity",
        "%",
        _SUBTASKS,
        (98.6, 99.8, 99.9, 99.9, 99.8, 98.6),
    ),
    # Tables 4 and 6. For the final turn's start the paper's text has 84, and its table 76.
    ("forest", FOREST_PAPER, "AccuracyAD of the start", "%", _SUBTASKS, (96, 92, 80, 92, 76, 92)),
    ("forest", FOREST_PAPER, "AccuracyAD of the end", "%", _SUBTASKS, (96, 76, 92, 72, 84, 92)),
    ("forest", FOREST_PAPER, "accuracy", "%", _SUBTASKS, (95, 97, 98, 85, 88, 98)),
    ("forest", FOREST_PAPER, "sensitivity", "%", _SUBTASKS, (92, 77, 87, 75, 85, 77)),
    ("forest", FOREST_PAPER, "specificity", "%", _SUBTASKS, (100, 100, 98, 95, 99, 100)),
    # Tables 2 and 3.
    ("adaptive", ADAPTIVE_PAPER, "segmented", "%", ("total",), (100,)),
    ("adaptive", ADAPTIVE_PAPER, "duration error", "s", _TUG_PARTS, (0.42, 0.30, 0.28, 0.34, 0.31)),
    ("window-rf", ADAPTIVE_PAPER, "accuracy", "%", _WINDOWS, (87.1,)),
    ("window-rf", ADAPTIVE_PAPER, "macro-F1", "", _WINDOWS, (0.850,)),
    ("window-rf", ADAPTIVE_PAPER, "weighted F1", "", _WINDOWS, (0.849,)),
    ("window-svm", ADAPTIVE_PAPER, "accuracy", "%", _WINDOWS, (90.1,)),
    ("window-svm", ADAPTIVE_PAPER, "macro-F1", "", _WINDOWS, (0.882,)),
    ("window-svm", ADAPTIVE_PAPER, "weighted F1", "", _WINDOWS, (0.854,)),
    ("window-xgb", ADAPTIVE_PAPER, "accuracy", "%", _WINDOWS, (89.1,)),
    ("window-xgb", ADAPTIVE_PAPER, "macro-F1", "", _WINDOWS, (0.875,)),
    ("window-xgb", ADAPTIVE_PAPER, "weighted F1", "", _WINDOWS, (0.848,)),
)

PUBLISHED_FIGURES: tuple[PublishedFigure, ...] = tuple(
    PublishedFigure(method, paper, measure, part, value, unit)
    for method, paper, measure, unit, parts, values in _TABLES
    for part, value in zip(parts, values, strict=True)
)


def figures_of(method: str) -> tuple[PublishedFigure, ...]:
    """What its paper reports of a method; nothing, for a method without a paper."""
    return tuple(figure for figure in PUBLISHED_FIGURES if figure.method == method)
