"""`upandgo train`."""

from pathlib import Path
from typing import Annotated, Literal

import typer


def train(
    study: Annotated[Path, typer.Argument(help="A folder with a study.yaml, or that file.")],
    method: Annotated[str, typer.Option(help="forest, window-rf, window-svm or window-xgb.")],
    model: Annotated[Path, typer.Option(help="The file to write; its card goes beside it.")],
    test: Annotated[str | None, typer.Option(help="The test, if the study has several.")] = None,
    placement: Annotated[
        str | None, typer.Option(help="The placement, if the study has several.")
    ] = None,
    labels: Annotated[
        Literal["references", "rules"] | None,
        typer.Option(
            help="What to learn from. By default, rules for a window classifier at the lower "
            "back, as in its paper, and references otherwise."
        ),
    ] = None,
    full_grid: Annotated[
        bool,
        typer.Option("--full-grid", help="Search forest's whole published grid. It takes hours."),
    ] = False,
    output: Annotated[
        Path | None, typer.Option(help="The study's output folder, which is not changed.")
    ] = None,
) -> None:
    """Train a method on a study, judge it on people left out, and write the model and its card."""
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
