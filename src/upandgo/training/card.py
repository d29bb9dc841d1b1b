"""A model's card, as Markdown for people to read."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from upandgo.schemas.published_figures import figures_of

Card = dict[str, Any]
MOST_IMPORTANT = 12


def card_summary(card: Card) -> str:
    """Summarize the card in a few lines."""
    lines = [_origin(card)]
    for source, measured in card["phases_against"].items():
        turn = measured["phases"]["turn_around"]
        shares = [
            phase[f"{side}_accuracy_ad"]
            for phase in measured["phases"].values()
            for side in ("start", "end")
        ]
        lowest = min((share for share in shares if share is not None), default=None)
        lines.append(
            f"The model was tested on people who were left out of training, against {source}. "
            f"It found every phase in {measured['segmented']} of {measured['trials']} trials. "
            f"The error of the 180° turn was {_number(turn['start_error_s'])} s at its start and "
            f"{_number(turn['end_error_s'])} s at its end. "
            f"The lowest AccuracyAD was {_percent(lowest)}."
        )
    for name, section in card["classifiers"].items():
        scores = (
            f"{_number(result['macro_f1'])} ({split})"
            for split, result in section["results"].items()
        )
        lines.append(f"Macro-F1 of {name}: {', '.join(scores)}.")
    return "\n".join(lines)


def card_text(card: Card) -> str:
    """Write the whole card."""
    paths = ", ".join("+".join(f"{leg:g}" for leg in path) for path in card["paths_m"])
    versions = ", ".join(f"{name} {number}" for name, number in card["versions"].items())
    grid = f"; {card['grid']} grid" if card["grid"] else ""
    blocks = [
        f"# Model card: {card['method']}",
        _origin(card),
        f"The method follows {card['citation']}. Paths: {paths} m. "
        f"Made with {versions}; seed {card['seed']}{grid}.",
        "The model itself is fitted on everyone. The figures below come from similar models, "
        "each tested on people who were not in its training data. "
        f"{card['scheme']} The figures may not hold for "
        "another population, device or path.",
    ]
    for source, measured in card["phases_against"].items():
        blocks += _phases(source, measured)
    for name, section in card["classifiers"].items():
        blocks += _classifier(name, section)
    figures = figures_of(card["method"])
    blocks += [
        "## The paper's own figures",
        f"These come from other data: {figures[0].paper.data}.",
        _table(
            ("Measure", "Of", "Value"),
            ((f.measure, f.part, f"{f.value:g} {f.unit}".strip()) for f in figures),
        ),
    ]
    return "\n\n".join(blocks) + "\n"


def _origin(card: Card) -> str:
    study = f"the {'simulated ' if card['simulated'] else ''}study {card['study']!r}"
    labels = (
        f"rules: they are model-labelled by {card['rule']}"
        if card["rule"]
        else "the study's references"
    )
    return (
        f"{card['method']} for {card['test']} at {card['placement']}, trained on {card['trials']} "
        f"trials of {card['people']} people in {study}. The labels came from {labels}. "
        f"Readable trials that have no labels, and were left out: {card['unlabelled_trials']}."
    )


def _phases(source: str, measured: Card) -> list[str]:
    shares = ("start_accuracy_ad", "end_accuracy_ad", "accuracy", "sensitivity", "specificity")
    return [
        f"## Phases, against {source}",
        f"Every phase was found in {measured['segmented']} of {measured['trials']} trials. Errors "
        "are mean absolute errors over those trials. In the other columns, a failed trial counts "
        "as a miss. AccuracyAD is the share of boundaries whose error is less than the person's "
        "mean step time.",
        _table(
            (
                "Phase",
                "Start error (s)",
                "End error (s)",
                "AccuracyAD, start",
                "AccuracyAD, end",
                "Accuracy",
                "Sensitivity",
                "Specificity",
            ),
            (
                (
                    name,
                    _number(phase["start_error_s"]),
                    _number(phase["end_error_s"]),
                    *(_percent(phase[key]) for key in shares),
                )
                for name, phase in measured["phases"].items()
            ),
        ),
    ]


def _classifier(name: str, section: Card) -> Iterator[str]:
    yield f"## Classifier of {name}"
    yield "; ".join(f"{key}: {value}" for key, value in section["settings"].items()) + "."
    for split, result in section["results"].items():
        spread = (
            f" (SD over folds {_number(result['macro_f1_sd'])})" if "macro_f1_sd" in result else ""
        )
        yield (
            f"{split.capitalize()}, {result['n']} windows: accuracy "
            f"{_percent(result['accuracy'])}, macro-F1 {_number(result['macro_f1'])}{spread}, "
            f"weighted F1 {_number(result['weighted_f1'])}. "
            "The last columns are the confusion matrix."
        )
        yield _table(
            (
                "Class",
                "F1",
                "ROC-AUC",
                "Brier score",
                *(f"Taken for {label}" for label in result["classes"]),
            ),
            (
                (
                    label,
                    *(_number(scores[key], 3) for key in ("f1", "roc_auc", "brier")),
                    *map(str, scores["confusion"]),
                )
                for label, scores in result["classes"].items()
            ),
        )
    yield (
        "Against other models. Both tests treat overlapping windows as independent, so their "
        "p-values are too small."
    )
    yield _table(
        (
            "Other model",
            "Its macro-F1",
            "Only this model is right",
            "Only the other is right",
            "McNemar p",
            "Bowker p",
        ),
        (
            (
                other,
                _number(tests["other_macro_f1"]),
                str(tests["only_this_right"]),
                str(tests["only_other_right"]),
                f"{tests['mcnemar_p']:.2g}",
                f"{tests['bowker_p']:.2g}",
            )
            for other, tests in section["against"].items()
        ),
    )
    yield _table(
        ("Sensor", "Macro-F1"),
        (
            (sensor if sensor == "both" else f"{sensor} alone", _number(score))
            for sensor, score in section["macro_f1_by_sensor"].items()
        ),
    )
    yield _table(
        ("Feature", "Permutation importance within trials (drop in macro-F1)"),
        [(feature, _number(drop, 3)) for feature, drop in section["importance"].items()][
            :MOST_IMPORTANT
        ],
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _number(value: float | None, decimals: int = 2) -> str:
    return "unknown" if value is None else f"{value:z.{decimals}f}"


def _percent(share: float | None) -> str:
    return "unknown" if share is None else f"{share:.1%}"
