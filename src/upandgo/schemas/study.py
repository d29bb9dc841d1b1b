"""The settings of `study.yaml`."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from upandgo.schemas.protocols import Gait, Placement
from upandgo.schemas.scales import BUILT_IN_SCALES, Scale
from upandgo.schemas.units import AccUnit, GyroUnit


class _Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Sensor(_Settings):
    """Only what a site's files do not say themselves."""

    format: str | None = Field(None, description="The file format; by default, recognised.")
    rate_hz: float | None = Field(None, gt=0, description="The rate, for files with no clock.")
    acc_unit: AccUnit | None = Field(None, description="The unit of acceleration.")
    gyro_unit: GyroUnit | None = Field(None, description="The unit of rotation.")
    acc_range_g: float | None = Field(None, gt=0, description="Where the accelerometer clips.")
    gyro_range_dps: float | None = Field(None, gt=0, description="Where the gyroscope clips.")
    columns: dict[str, str] | None = Field(
        None, description="The file's name for `time`, `acc_x` to `acc_z`, `gyro_x` to `gyro_z`."
    )
    select: str | None = Field(None, description="The sensor or test to take from a file.")


class RecordingGroup(_Settings):
    """Recordings of one test, with one device, at one site."""

    source: str = Field(description="A folder, relative to the study file, or an fsspec URL.")
    recordings: str = Field(description="The pattern of the recordings' paths in the source.")
    test: str = Field(description="The test that was done.")
    path_m: tuple[float, ...] = Field(description="The lengths of the path, one way.")
    placement: Placement = Field("lower-back", description="Where the sensor was worn.")
    sensor: Sensor = Field(Sensor(), description="What the files do not say about the sensor.")


class Cohort(_Settings):
    """A group of participants."""

    name: str = Field(description="The cohort's full name.")
    gait: Gait = Field("fast", description="Chooses `iltest`'s gait algorithms.")
    scales: tuple[str, ...] = Field((), description="The scales to correlate features with.")


class Statistics(_Settings):
    """Choices for the cohort analyses."""

    seed: int = Field(0, ge=0, description="Seeds every resampling and classifier.")
    classifier_search: Literal["quick", "full"] = Field(
        "quick", description="`full` drops one feature at a time and searches a larger grid."
    )
    retest_visits: tuple[str, str] | None = Field(
        None, description="Two visits with no true change between them, for the MDC."
    )
    mdc95: dict[str, float] = Field(
        {}, description="A known minimal detectable change between visits, by feature."
    )


class Study(_Settings):
    """A study. Once loaded, local paths are absolute and every site is a list of groups."""

    name: str = Field(description="Shown on every page.")
    reference_cohort: str = Field(description="The cohort that the others are compared with.")
    cohorts: dict[str, Cohort] = Field(description="The cohorts, by their code in `participants`.")
    sites: dict[str, tuple[RecordingGroup, ...]] = Field(
        description="The sites, each with one group of recordings or a list of them."
    )
    output: Path = Field(Path("output"), description="The folder for warehouse and pages.")
    visits: tuple[str, ...] = Field((), description="The visits' order; by default, natural order.")
    method: str = Field("guided", description="The segmentation that feeds the features.")
    compare_methods: tuple[str, ...] = Field((), description="Further methods, run and scored.")
    models: dict[str, Path] = Field({}, description="The model file of each trained method.")
    scales: dict[str, Scale] = Field({}, description="Scales beyond the built-in ones.")
    statistics: Statistics = Field(Statistics(), description="Choices for the cohort analyses.")
    simulated: bool = Field(False, description="Marks every page as made from simulated data.")
    webhook_env: str | None = Field(
        None, description="The environment variable with the URL that hears of a bad night."
    )

    @property
    def all_scales(self) -> dict[str, Scale]:
        return BUILT_IN_SCALES | self.scales

    @property
    def all_methods(self) -> tuple[str, ...]:
        """The study's own method, then those that it is compared with."""
        return tuple(dict.fromkeys((self.method, *self.compare_methods)))
