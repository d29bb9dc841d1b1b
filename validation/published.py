"""Each method on each set of data that it applies to, beside its paper's own figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from ruamel.yaml import YAML

from upandgo.config.study_file import load_study
from upandgo.gathering.examples import Example, study_examples
from upandgo.schemas.findings import Rejected
from upandgo.schemas.published_figures import PUBLISHED_FIGURES, Unit, figures_of
from upandgo.schemas.segments import Segmentation
from upandgo.segmentation.methods import METHODS, Method
from upandgo.segmentation.trained import TrainedModel
from upandgo.simulation.study import write_study
from upandgo.training.labels import LabelledTrial, bounds_of
from upandgo.training.model import choose_labels, fit_method, label_trials, model_of
from validation.figures import UNITS, Figure
from validation.markdown import table
from validation.page import UNEXPLAINED
from validation.published_scores import Scores

DIFFERENCES = Path(__file__).with_name("differences.yaml")
SIMULATED_TUGS = 120
# From a paper's figure by more than this, ours needs a sentence.
LARGE: dict[Unit, float] = {"s": 0.2, "%": 10, "": 0.1}
_DECIMALS: dict[Unit, int] = {"s": 2, "%": 0, "": 2}
_SUFFIXES = {"s": " s", "%": "%"}

# A model for each method and test, from the simulated people.
Models = dict[tuple[str, str], TrainedModel]


@dataclass(frozen=True, kw_only=True)
class DataSet:
    """Trials of one test and placement. With no `study`, they are simulated."""

    name: str
    test: str
    placement: str = "lower-back"
    study: str | None = None
    # One person, with no reference for most boundaries: `guided` gives those, and none is trained.
    one_person: bool = False

    def examples(self, data: Path) -> list[Example]:
        with TemporaryDirectory() as scratch:
            folder = data / self.study if self.study else Path(scratch, "study")
            if not self.study:
                recordings = SIMULATED_TUGS if self.test == "tug" else None
                write_study(folder, test=self.test, recordings=recordings, faults=False)
            study = load_study(folder, Path(scratch, "output"))
            return list(study_examples(study, self.test, self.placement))

    @property
    def methods(self) -> list[Method]:
        return [
            method
            for method in METHODS.values()
            if not method.refusal(self.test, self.placement)
            and (method.citation or not self.one_person)
        ]


DEMO = DataSet(name="simulated L-tests (the demo)", test="l-test")
CONSTRUCTED_BACK = DataSet(
    name="constructed L-tests, lower back",
    test="l-test",
    study="constructed-l-tests",
    one_person=True,
)
CONSTRUCTED_POCKET = DataSet(
    name="constructed L-tests, pocket",
    test="l-test",
    placement="pocket",
    study="constructed-l-tests",
)
SIMULATED = DataSet(name="simulated TUGs", test="tug")
KIEL = DataSet(name="real TUG, lower back (kiel)", test="tug", study="real-study", one_person=True)
CASTELLON = DataSet(
    name="real TUGs, pocket (castellon)", test="tug", placement="pocket", study="real-study"
)
# The simulated sets come before those that use their models.
DATA_SETS = (DEMO, CONSTRUCTED_BACK, CONSTRUCTED_POCKET, SIMULATED, KIEL, CASTELLON)


def measure(data: Path) -> tuple[list[Figure], str]:
    """The figures to record, and the page's section. `data` holds the studies of real signals."""
    models: Models = {}
    rows = []
    for data_set in DATA_SETS:
        examples = data_set.examples(data)
        rows += [(data_set, score(m, data_set, examples, models)) for m in data_set.methods]
    return [figure for row in rows for figure in figures(*row)], section(rows)


def score(method: Method, data_set: DataSet, examples: Sequence[Example], models: Models) -> Scores:
    """A trained method is judged on people that it did not see. Simulated ones fill `models`."""
    trials = [_with_truth(example, data_set) for example in examples]
    key = method.name, data_set.test
    if not method.trained or data_set.one_person:
        model = models[key] if method.trained else None
        return Scores(method.name, trials, [_answer(method, one, model) for one in examples])

    labels = choose_labels(method, data_set.test, data_set.placement, None)
    taught = label_trials(method, examples, labels)
    fitted = fit_method(method, taught)
    if not data_set.study:
        models[key] = model_of(method, taught, fitted, {})
    held_out = {id(one.example): found for one, found in zip(taught, fitted.held_out, strict=True)}
    windows = fitted.classifiers.get("windows", {}).get("results", {})
    return Scores(method.name, trials, [held_out.get(id(one)) for one in examples], windows)


def _answer(method: Method, example: Example, model: TrainedModel | None) -> Segmentation | None:
    try:
        return method.segment(example.signal, example.setup, model)[0]
    except Rejected:
        return None


def _with_truth(example: Example, data_set: DataSet) -> LabelledTrial:
    segments = example.references
    if data_set.one_person:
        (guided,) = METHODS["guided"].segment(example.signal, example.setup)
        segments = (*guided.segments, *segments)
    truth = bounds_of(segments, example.setup.protocol)
    return LabelledTrial(example=example, labels=truth, references=truth)


def figures(data_set: DataSet, scores: Scores) -> list[Figure]:
    """What is recorded of a published method, with the targets that it has on these data."""
    method = METHODS[scores.method]
    if not method.citation:
        return []
    segmented: float | None = None
    turn_s = accuracy = None
    if not method.trained:
        segmented, turn_s = {CONSTRUCTED_BACK: 75, KIEL: 100}.get(data_set, 90), 0.7
    elif data_set.placement == "pocket":
        segmented, turn_s = 80, 0.5
    elif data_set == DEMO:
        accuracy = 70
    macro_f1 = 0.75 if data_set.study else 0.8
    measured = [
        ("found", scores.segmented_percent, "%", segmented),
        ("180° turn", scores.boundary_error_s("turn_around"), "s", turn_s),
        ("all transfers and turns", scores.boundary_error_s("transfers and turns"), "s", None),
        ("lowest AccuracyAD", scores.lowest_accuracy_ad_percent(), "%", accuracy),
        *(
            (f"macro-F1, {split}", result["macro_f1"], "F1", macro_f1)
            for split, result in scores.windows.items()
        ),
    ]
    data = f"{method.name} on {data_set.name}"
    return [
        Figure(data, name, None if np.isnan(value) else float(value), unit, target)
        for name, value, unit, target in measured
    ]


def section(rows: Sequence[tuple[DataSet, Scores]]) -> str:
    papers = dict.fromkeys(figure.paper for figure in PUBLISHED_FIGURES)
    header = (
        "Data",
        "Method",
        "Every phase found",
        "180° turn (s)",
        "All transfers and turns (s)",
        "Lowest AccuracyAD",
        "The paper's measures: here (in the paper)",
        "Targets",
    )
    blocks = [
        "Times are mean absolute errors of starts and ends, over the trials in which every phase "
        "was found. AccuracyAD is the share of trials with a boundary within one step time, and a "
        "failed trial counts against it. A trained method is judged only on people left out of its "
        "training. It learnt from references, except that the window classifiers learnt the "
        "simulated TUGs from `adaptive`, as in their paper. Window measures are cross-validated.",
        "The lower-back sets with real signals are of one person. There, a boundary with no "
        "reference (all but the constructed corners) is scored against `guided`, and the trained "
        "methods use models of the simulated people.",
        table(header, (_row(*row) for row in rows)),
        "A paper's measure is averaged over the phases that it is given for, here as there, "
        "unless it is a time. The papers' data:",
        "\n".join(f"- {paper.reference}: {paper.data}." for paper in papers),
        f"Where a figure is over {LARGE['s']} s, {LARGE['%']} points or {LARGE['']} of F1 from the "
        "paper's:",
        "\n".join(differences(rows)),
    ]
    return "\n\n".join(blocks)


def _row(data_set: DataSet, scores: Scores) -> list[str | None]:
    errors_s = map(scores.boundary_error_s, ("turn_around", "transfers and turns"))
    beside = (
        f"{name} {_shown(ours, unit)} ({_shown(theirs, unit)})"
        for name, ours, theirs, unit in _beside_paper(scores)
    )
    return [
        data_set.name,
        f"`{scores.method}`",
        f"{scores.n_segmented} of {len(scores.found)}",
        *(None if np.isnan(error_s) else f"{error_s:.2f}" for error_s in errors_s),
        _shown(scores.lowest_accuracy_ad_percent(), "%"),
        "; ".join(beside) or None,
        "; ".join(_verdict(f) for f in figures(data_set, scores) if f.target is not None) or None,
    ]


def _verdict(figure: Figure) -> str:
    bound = "≥" if UNITS[figure.unit].higher_is_better else "≤"
    target = f"{figure.name} {bound} {figure.target:g}{_SUFFIXES.get(figure.unit, '')}"
    return f"**{target}: missed**" if figure.missed else f"{target}: met"


def _beside_paper(scores: Scores) -> Iterator[tuple[str, float, float, Unit]]:
    """A name, our value, the paper's, and their unit."""
    for name, same in groupby(
        figures_of(scores.method),
        key=lambda f: f"{f.measure}, {f.part}" if f.unit == "s" else f.measure,
    ):
        published = list(same)
        ours = float(np.mean([scores.like(figure) for figure in published]))
        if not np.isnan(ours):
            yield name, ours, float(np.mean([f.value for f in published])), published[0].unit


def differences(rows: Sequence[tuple[DataSet, Scores]]) -> Iterator[str]:
    """A list item for each row that is far from its paper, with the reason."""
    reasons = YAML(typ="safe").load(DIFFERENCES)
    for data_set, scores in rows:
        if far := [
            name
            for name, ours, theirs, unit in _beside_paper(scores)
            if abs(ours - theirs) > LARGE[unit]
        ]:
            reason = reasons.get(scores.method, {}).get(data_set.name, UNEXPLAINED)
            yield f"- `{scores.method}` on {data_set.name} ({'; '.join(far)}). {reason}"


def _shown(value: float, unit: Unit) -> str:
    return f"{value:.{_DECIMALS[unit]}f}{_SUFFIXES.get(unit, '')}"
