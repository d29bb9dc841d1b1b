"""A trained model, as the methods that need one receive it."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from upandgo.schemas.errors import UsageError
from upandgo.schemas.ids import id_key
from upandgo.schemas.trial import TrialSetup


class Classifier(Protocol):
    """A fitted classifier of scikit-learn or XGBoost."""

    def predict(self, inputs: NDArray, /) -> NDArray: ...

    def predict_proba(self, inputs: NDArray, /) -> NDArray: ...


def person_hash(salt: str, site: str, participant_id: str) -> str:
    """Hash a person's id for a model file, which is passed around and must not list ids."""
    return hashlib.sha256(
        json.dumps([salt, id_key(site), id_key(participant_id)]).encode()
    ).hexdigest()


@dataclass(frozen=True, kw_only=True)
class TrainedModel:
    """Fitted estimators by name, the plain settings that go with them, and their card."""

    method: str
    test: str
    placement: str
    estimators: dict[str, Classifier]
    settings: dict[str, Any]
    card: dict[str, Any]
    salt: str
    people: frozenset[str]

    def was_trained_on(self, site: str, participant_id: str) -> bool:
        return person_hash(self.salt, site, participant_id) in self.people


def training_advice(method: str) -> str:
    return f"Train one with `upandgo train STUDY --method {method} --model PATH`."


def require_model(model: TrainedModel | None, method: str, setup: TrialSetup) -> None:
    """Raise `UsageError` unless the model is one for this method, test and placement."""
    if model is None:
        raise UsageError(f"The method {method} needs a model. {training_advice(method)}")
    trained_for = (model.method, model.test, model.placement)
    if problem := mismatch(trained_for, (method, setup.protocol.name, setup.placement)):
        raise UsageError(f"The model {problem}")


def mismatch(trained_for: tuple[str, str, str], needed_for: tuple[str, str, str]) -> str | None:
    """The rest of a sentence about a model, if its method, test and placement do not fit."""
    if trained_for == needed_for:
        return None
    trained, needed = ("{} on {} at {}".format(*purpose) for purpose in (trained_for, needed_for))
    return f"is for {trained}, not for {needed}. {training_advice(needed_for[0])}"
