"""`upandgo train`."""

from pathlib import Path
from typing import Annotated, Literal

import typer


def train(
    study: Annotated[Path, typer.Argument(help="The study's folder, or its study.yaml.")],
    method: Annotated[
        str, typer.Option(help="The method to train: forest, window-rf, window-svm or window-xgb.")
    ],
    model: Annotated[
        Path,
        typer.Option(
            help="The model file to write. Its model card, a report on its accuracy, is written to "
            "the same folder."
        ),
    ],
    test: Annotated[str | None, typer.Option(help="The test, if the study has several.")] = None,
    placement: Annotated[
        str | None, typer.Option(help="The placement, if the study has several.")
    ] = None,
    labels: Annotated[
        Literal["references", "rules"] | None,
        typer.Option(
            help="The source of the labels. By default, a window classifier at the lower back "
            "learns from rules, as in its paper. Every other model learns from the reference "
            "times."
        ),
    ] = None,
    full_grid: Annotated[
        bool,
        typer.Option(
            "--full-grid",
            help="For the method forest, try every combination of parameters in its paper. This "
            "takes hours.",
        ),
    ] = False,
    output: Annotated[
        Path | None, typer.Option(help="The study's output folder, which is not changed.")
    ] = None,
) -> None:
    """Train a method on a study. It is tested on people who were left out of the training."""
    from upandgo.config.study_file import load_study
    from upandgo.training.card import card_summary
    from upandgo.training.study import card_path, train_study

    trained = train_study(
        load_study(study, output),
        method,
        model,
        test=test,
        placement=placement,
        labels=labels,
        full_grid=full_grid,
        progress=lambda step: typer.echo(step, err=True),
    )
    typer.echo(card_summary(trained.card))
    typer.echo(f"Model: {model}\nCard: {card_path(model)}")
