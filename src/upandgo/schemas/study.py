"""The settings of `study.yaml`."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from upandgo.core.spelling import unknown
from upandgo.schemas.connection import Address, Connection, VariableName
from upandgo.schemas.errors import UsageError
from upandgo.schemas.patterns import RecordingPattern
from upandgo.schemas.placements import Placement
from upandgo.schemas.protocols import PROTOCOLS, Gait
from upandgo.schemas.scales import BUILT_IN_SCALES, Scale
from upandgo.schemas.sensor import Sensor, Settings

# No test's path is this long, so a larger number is in centimetres.
LONGEST_LEG_M = 99


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


_ONE_OR_MORE = BeforeValidator(_as_list)
Names = Annotated[tuple[str, ...], _ONE_OR_MORE]
Positive = Annotated[float, Field(gt=0)]


def check_path(path_m: tuple[float, ...], test: str) -> None:
    """Raise `UsageError` unless these lengths can describe the path of the test."""
    protocol = PROTOCOLS.get(test)
    if protocol and len(path_m) != protocol.path_legs:
        wanted = (
            "one length, such as [3]"
            if protocol.path_legs == 1
            else "two lengths, chair to corner and corner to cone, such as [7, 3]"
        )
        decimals = " Write decimals with a point." if len(path_m) > protocol.path_legs else ""
        raise UsageError(f"{protocol.name} needs {wanted}; here are {len(path_m)}.{decimals}")
    if max(path_m, default=0) > LONGEST_LEG_M:
        raise UsageError(f"{max(path_m):g} m is too long for a path. Give it in metres.")


class RecordingGroup(Settings):
    """Recordings of one test, with one device, at one site."""

    source: Address = Field(description="A folder, relative to the study file, or an fsspec URL.")
    recordings: str = Field(description="The pattern of the recordings' paths in the source.")
    test: str = Field(description="The test that was done.")
    path_m: Annotated[tuple[Positive, ...], _ONE_OR_MORE] = Field(
        description="The lengths of the path, one way."
    )
    placement: Placement = Field(default="lower-back", description="Where the sensor was worn.")
    sensor: Sensor = Field(
        default=Sensor(), description="What the files do not say about the sensor."
    )
    connection: Connection = Field(default=Connection(), description="How the source is reached.")

    @field_validator("recordings")
    @classmethod
    def _is_a_pattern(cls, pattern: str) -> str:
        RecordingPattern(pattern)
        return pattern

    @field_validator("test")
    @classmethod
    def _is_a_protocol(cls, test: str) -> str:
        if test not in PROTOCOLS:
            raise ValueError(unknown("test", test, PROTOCOLS))
        return test

    @field_validator("path_m")
    @classmethod
    def _fits_the_test(cls, path_m: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        check_path(path_m, info.data.get("test", ""))
        return path_m


class Cohort(Settings):
    """A group of participants."""

    name: str = Field(description="The cohort's full name.")
    gait: Gait = Field(default="fast", description="Chooses `iltest`'s gait algorithms.")
    scales: Names = Field(default=(), description="The scales to correlate features with.")


class Statistics(Settings):
    """Choices for the cohort analyses."""

    seed: int = Field(default=0, ge=0, description="Seeds every resampling and classifier.")
    classifier_search: Literal["quick", "full"] = Field(
        default="quick",
        description="`full` drops one feature at a time and searches a larger grid.",
    )
    retest_visits: tuple[str, str] | None = Field(
        default=None, description="Two visits with no true change between them, for the MDC."
    )
    mdc95: dict[str, Positive] = Field(
        default={}, description="A known minimal detectable change between visits, by feature."
    )


class Study(Settings):
    """A study. Once loaded, local paths are absolute and every site is a list of groups."""

    name: str = Field(description="Shown on every page.")
    reference_cohort: str = Field(description="The cohort that the others are compared with.")
    cohorts: dict[str, Cohort] = Field(description="The cohorts, by their code in `participants`.")
    sites: dict[str, Annotated[tuple[RecordingGroup, ...], _ONE_OR_MORE]] = Field(
        description="The sites, each with one group of recordings or a list of them."
    )
    output: Path = Field(default=Path("output"), description="The folder for warehouse and pages.")
    visits: Names = Field(default=(), description="The visits' order; by default, natural order.")
    method: str = Field(default="guided", description="The segmentation that feeds the features.")
    compare_methods: Names = Field(default=(), description="Further methods, run and scored.")
    models: dict[str, Path] = Field(
        default={}, description="The model file of each trained method."
    )
    scales: dict[str, Scale] = Field(default={}, description="Scales beyond the built-in ones.")
    statistics: Statistics = Field(
        default=Statistics(), description="Choices for the cohort analyses."
    )
    simulated: bool = Field(
        default=False, description="Marks every page as made from simulated data."
    )
    file_timeout_s: Positive = Field(
        default=300, description="A recording that takes longer is rejected."
    )
    webhook_env: VariableName | None = Field(
        default=None, description="The environment variable with the URL that hears of a bad night."
    )

    @property
    def all_scales(self) -> dict[str, Scale]:
        return BUILT_IN_SCALES | self.scales

    @property
    def all_methods(self) -> tuple[str, ...]:
        """The study's own method, then those that it is compared with."""
        return tuple(dict.fromkeys((self.method, *self.compare_methods)))
