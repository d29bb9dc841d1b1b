"""What training a method gives, before it is made a model with a card."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from upandgo.schemas.segments import Segmentation
from upandgo.segmentation.trained import Classifier

# With fewer, none can be held out while others are left to choose settings on.
FEWEST_PEOPLE = 3


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """Estimators fitted on everyone, and what others like them did for people left out."""

    estimators: dict[str, Classifier]
    settings: dict[str, Any]
    # How people were kept out, in a sentence.
    scheme: str
    # For each trial, the answer of estimators that never saw its person.
    held_out: list[Segmentation | None]
    # The card's section for each estimator: its settings and its results.
    classifiers: dict[str, dict[str, Any]]
    # Gives the rest of an estimator's section, which takes further models to be fitted.
    explain: Callable[[str], dict[str, Any]]
