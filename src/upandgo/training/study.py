"""Train a method on a study, and write the model and its card."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from upandgo.core.files import replacing
from upandgo.gathering.examples import study_examples
from upandgo.readers.model_file import model_bytes
from upandgo.schemas.errors import UpandgoError, UsageError
from upandgo.schemas.study import Study
from upandgo.segmentation.methods import METHODS, Method
from upandgo.segmentation.trained import TrainedModel
from upandgo.training.card import card_text
from upandgo.training.labels import Labels
from upandgo.training.model import choose_labels, train_model


def train_study(
    study: Study,
    method_name: str,
    path: Path,
    *,
    test: str | None = None,
    placement: str | None = None,
    labels: Labels | None = None,
    full_grid: bool = False,
    progress: Callable[[str], None] = lambda step: None,
) -> TrainedModel:
    """Nothing is written but `path` and its card, and those only once training has succeeded."""
    method = _trained_method(method_name)
    if full_grid and method.name != "forest":
        raise UsageError(f"Only forest has a grid; {method.name} has its paper's fixed settings.")
    test, placement = _purpose(study, method, test, placement)
    labels = choose_labels(method, test, placement, labels)
    _check_writable(path)

    progress(f"Reading the recordings of {test} at {placement}")
    model = train_model(
        method,
        list(study_examples(study, test, placement)),
        labels,
        full_grid=full_grid,
        seed=study.statistics.seed,
        progress=progress,
    )
    model = replace(model, card={"study": study.name, "simulated": study.simulated, **model.card})
    _write(path, model_bytes(model))
    _write(card_path(path), card_text(model.card).encode())
    return model


def card_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.card.md")


def _trained_method(name: str) -> Method:
    if name in METHODS and METHODS[name].trained:
        return METHODS[name]
    cause = (
        f"The method {name} needs no training"
        if name in METHODS
        else f"There is no method {name!r}"
    )
    trained = ", ".join(method.name for method in METHODS.values() if method.trained)
    raise UsageError(f"{cause}. The trained methods are {trained}.")


def _purpose(
    study: Study, method: Method, test: str | None, placement: str | None
) -> tuple[str, str]:
    """The one test and placement of the study that the method and the arguments leave."""
    held = sorted(
        {(group.test, group.placement) for groups in study.sites.values() for group in groups}
    )
    asked = [kind for kind in held if test in (None, kind[0]) and placement in (None, kind[1])]
    if not asked:
        raise UsageError(f"The study has no such recordings. It has {_listed(held)}.")
    fitting = [kind for kind in asked if not method.refusal(*kind)]
    if not fitting:
        raise UsageError(f"{method.refusal(*asked[0])} The study has {_listed(held)}.")
    if len(fitting) > 1:
        raise UsageError(
            f"A model is for one test and placement, and the study has {_listed(fitting)}. "
            "Choose with --test and --placement."
        )
    return fitting[0]


def _listed(kinds: Sequence[tuple[str, str]]) -> str:
    return " and ".join(f"{test} at {placement}" for test, placement in kinds)


def _check_writable(path: Path) -> None:
    """Say so now, not after minutes of training."""
    if path.is_dir():
        raise UsageError(f"{path} is a folder. Give --model the name of the file to write.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise UsageError(f"{path} cannot be written, since {folder} is no writable folder.")


def _write(path: Path, content: bytes) -> None:
    """A run that starts meanwhile sees the old model or the new one, never half of one."""
    try:
        with replacing(path) as partial:
            partial.write_bytes(content)
    except OSError as error:
        raise UpandgoError(f"{path} cannot be written: {error.strerror}.") from error
