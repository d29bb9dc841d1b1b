"""What is known about a trial before its signal is looked at."""

from dataclasses import dataclass

from upandgo.schemas.protocols import Gait, Placement, Protocol


@dataclass(frozen=True, kw_only=True)
class TrialSetup:
    """The declared test, the sensor's place, and the few facts about the person that count."""

    protocol: Protocol
    placement: Placement = "lower-back"
    gait: Gait = "fast"
    path_m: tuple[float, ...] | None = None
    height_cm: float | None = None
    sensor_height_cm: float | None = None
