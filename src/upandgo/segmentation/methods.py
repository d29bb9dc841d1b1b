"""The list of methods. Each is a module with one function, `segment(signal, setup, model, steps)`.

It gives one complete segmentation for each performance of the test, or raises `Rejected`.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import get_args

from upandgo.schemas.errors import UsageError
from upandgo.schemas.placements import PLACEMENTS, BodySegment, Placement
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.published_figures import (
    ADAPTIVE_PAPER,
    FOREST_PAPER,
    ILTEST_PAPER,
    THRESHOLD_PAPER,
)
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import BodySignal
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.trained import TrainedModel, require_model


@dataclass(frozen=True)
class Method:
    """A method, what it is for, and where its code is. The code is imported on first use."""

    name: str
    module: str
    tests: tuple[str, ...]
    body_segments: tuple[BodySegment, ...]
    citation: str | None = None
    trained: bool = False

    @property
    def placements(self) -> tuple[Placement, ...]:
        return tuple(name for name, one in PLACEMENTS.items() if one.segment in self.body_segments)

    def refusal(self, test: str, placement: str) -> str | None:
        """A sentence on why the method is not for this test and placement, if it is not."""
        if test in self.tests and placement in self.placements:
            return None
        return (
            f"The method {self.name} is for {' or '.join(self.tests)} with a sensor at "
            f"{' or '.join(self.placements)}, not for {test} with one at {placement}."
        )

    def segment(
        self,
        signal: BodySignal,
        setup: TrialSetup,
        model: TrainedModel | None = None,
        steps: Steps | None = None,
    ) -> list[Segmentation]:
        """Segment each performance of the test. Without `steps`, the method finds them."""

        if refusal := self.refusal(setup.protocol.name, setup.placement):
            raise UsageError(refusal)
        if self.trained:
            require_model(model, self.name, setup)
        module = import_module(f"upandgo.segmentation.{self.module}")
        found: list[Segmentation] = module.segment(signal, setup, model, steps)
        return found


_ANYWHERE: tuple[BodySegment, ...] = get_args(BodySegment)
_TRUNK: tuple[BodySegment, ...] = ("trunk",)

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        Method("guided", "guided", tuple(PROTOCOLS), _ANYWHERE),
        Method("iltest", "published.iltest", ("l-test",), _TRUNK, ILTEST_PAPER.reference),
        Method("threshold", "published.threshold", ("l-test",), _TRUNK, THRESHOLD_PAPER.reference),
        Method("adaptive", "published.adaptive", ("tug",), _TRUNK, ADAPTIVE_PAPER.reference),
        Method(
            "forest",
            "published.forest",
            ("l-test",),
            _ANYWHERE,
            FOREST_PAPER.reference,
            trained=True,
        ),
        *(
            Method(
                name,
                "published.windows",
                ("tug",),
                _ANYWHERE,
                ADAPTIVE_PAPER.reference,
                trained=True,
            )
            for name in ("window-rf", "window-svm", "window-xgb")
        ),
    )
}
