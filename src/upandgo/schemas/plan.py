"""The settings that affect a recording's results."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from upandgo.schemas.placements import Placement
from upandgo.schemas.protocols import PROTOCOLS, Gait
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.trial import TrialSetup


class Correction(BaseModel):
    """A reviewer's bounds for one phase. A bound that is None stays as it was found."""

    model_config = ConfigDict(frozen=True)

    trial: str
    phase: str
    start_s: float | None
    end_s: float | None


class MeasurePlan(BaseModel):
    """How to measure one recording. The warehouse keeps it beside the results."""

    model_config = ConfigDict(frozen=True)

    test: str
    placement: Placement = "lower-back"
    path_m: tuple[Annotated[float, Field(gt=0, allow_inf_nan=False)], ...] | None = None
    gait: Gait = "fast"
    height_cm: float | None = None
    sensor_height_cm: float | None = None
    set_duration_s: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    # The stretch of the recording to measure, from its first sample. None leaves a side open.
    window_s: tuple[float | None, float | None] | None = None
    # The tests of the other groups that read the same file.
    other_tests: tuple[str, ...] = ()
    sensor: Sensor = Sensor()
    # The first method feeds the features; the others are only run and kept.
    methods: tuple[str, ...] = ("guided",)
    model_sha256: dict[str, str] = {}
    # The trial that the file's name gives, if it gives one.
    trial: str | None = None
    corrections: tuple[Correction, ...] = ()

    @property
    def setup(self) -> TrialSetup:
        return TrialSetup(
            protocol=PROTOCOLS[self.test],
            placement=self.placement,
            gait=self.gait,
            path_m=self.path_m,
            height_cm=self.height_cm,
            sensor_height_cm=self.sensor_height_cm,
            set_duration_s=self.set_duration_s,
            other_tests=tuple(PROTOCOLS[test] for test in self.other_tests),
        )
