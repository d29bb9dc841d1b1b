"""The settings of `study.yaml`."""

import re
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from upandgo.core.spelling import unknown
from upandgo.schemas.connection import Address, Connection, VariableName
from upandgo.schemas.errors import UsageError
from upandgo.schemas.ids import id_key
from upandgo.schemas.placements import Placement
from upandgo.schemas.protocols import PROTOCOLS, Gait
from upandgo.schemas.scales import BUILT_IN_SCALES, Scale
from upandgo.schemas.sensor import Sensor, Settings

# No test's path is this long, so a larger number is in centimetres.
MAX_LEG_M = 99
# The only condition of a study that names none.
STANDARD_CONDITION = "standard"
# What every study may record about a person, beside its own variables.
CHARACTERISTICS = ("age_years", "sex", "height_cm", "weight_kg", "sensor_height_cm")

# The settings that a check over all of a site's recordings can call into question.
Confirmable = Literal["path_m", "rate_hz", "acc_unit", "gyro_unit", "placement", "test", "axes"]


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _as_names(value: Any) -> Any:
    if isinstance(value, str) and len(names := re.split("[,;]", value)) > 1:
        listed = ", ".join(filter(None, map(str.strip, names)))
        raise ValueError(f"This would be read as one name. Put a list in brackets: [{listed}].")
    return _as_list(value)


def _as_destination(value: Any) -> Any:
    return {"address": value} if isinstance(value, str) else value


_ONE_OR_MORE = BeforeValidator(_as_list)
Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]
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
        raise UsageError(f"{protocol.name} needs {wanted}, but you gave {len(path_m)}.{decimals}")
    if max(path_m, default=0) > MAX_LEG_M:
        raise UsageError(f"{max(path_m):g} m is too long for a path. Give it in metres.")


class Aliases(Settings):
    """What sites write, and the study's name for it."""

    cohort: dict[str, str] = Field(default={}, description="Other names of cohorts.")
    visit: dict[str, str] = Field(default={}, description="Other names of visits.")
    condition: dict[str, str] = Field(default={}, description="Other names of conditions.")
    sex: dict[str, str] = Field(default={}, description="Other codes for `F`, `M` and `other`.")
    test: dict[str, str] = Field(default={}, description="Other names of tests, in site tables.")

    def resolve(self, kind: str, written: str) -> str:
        """Return the study's name for a text, or the text itself if it has no alias."""
        names: dict[str, str] = getattr(self, kind)
        key = id_key(written)
        return next((name for alias, name in names.items() if id_key(alias) == key), written)

    def overridden_by(self, other: "Aliases") -> "Aliases":
        """Return these aliases and the other's. Where both have one, the other's holds."""
        merged = {}
        for kind, names in self:
            replaced = {id_key(alias) for alias in getattr(other, kind)}
            kept = {alias: name for alias, name in names.items() if id_key(alias) not in replaced}
            merged[kind] = kept | getattr(other, kind)
        return Aliases(**merged)


class Destination(Settings):
    """Where a site's page is put after each run."""

    address: Address = Field(description="A folder, or an SFTP or S3 address.")
    connection: Connection | None = Field(
        default=None,
        description="How to connect to the address. By default, the group's `connection` is used "
        "if the address is on the same server as the source.",
    )


class RecordingGroup(Settings):
    """Recordings of one test, with one device, at one site."""

    source: Address = Field(description="A folder, relative to the study file, or an fsspec URL.")
    recordings: str = Field(
        description="The pattern that the names of the recordings follow, with any folders inside "
        "the source."
    )
    test: str = Field(description="The test that was done.")
    path_m: Annotated[tuple[Positive, ...], _ONE_OR_MORE] = Field(
        description="The length of each straight part of the path in metres, one way."
    )
    placement: Placement = Field(default="lower-back", description="Where the sensor was worn.")
    sensor: Sensor = Field(
        default=Sensor(), description="Facts about the sensor that the files do not give."
    )
    connection: Connection = Field(
        default=Connection(), description="How to connect to the source."
    )
    condition: str | None = Field(
        default=None, description="The condition of these recordings, if their names give none."
    )
    duration_s: Positive | None = Field(
        default=None, description="The set time of a timed walk, in seconds."
    )
    aliases: Aliases = Field(
        default=Aliases(),
        description="Aliases for this group only. They take priority over the study's.",
    )
    ignore: Names = Field(
        default=(), description="Patterns of files that are neither read nor reported."
    )
    id_column: str | None = Field(
        default=None,
        description="The name of the column that holds the participant id in the site's tables.",
    )
    confirmed: Annotated[tuple[Confirmable, ...], _ONE_OR_MORE] = Field(
        default=(),
        description="Settings that you have checked. The checks of the whole site give no warning "
        "about them.",
    )
    formerly: Names = Field(default=(), description="Earlier names of this site.")
    reports_to: Annotated[Destination | None, BeforeValidator(_as_destination)] = Field(
        default=None,
        description="Where the site's page is put after each run: an address, or `address` and "
        "`connection`.",
    )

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
    gait: Gait = Field(
        default="fast",
        description="`fast` or `slow`. It chooses the gait algorithms of the method `iltest`.",
    )
    scales: Names = Field(default=(), description="The scales to correlate features with.")


class Variable(Settings):
    """A further column of `participants` that the study keeps."""

    name: str = Field(description="The variable's full name.")
    type: Literal["number", "category"] = Field(description="`number` or `category`.")


class Statistics(Settings):
    """Choices for the cohort analyses."""

    seed: int = Field(
        default=0, ge=0, description="The random seed of every resampling and classifier."
    )
    classifier_search: Literal["quick", "full"] = Field(
        default="quick",
        description="`quick` or `full`. With `full`, a classifier removes one feature at a time "
        "and tries more combinations of its parameters.",
    )
    retest_visits: tuple[str, str] | None = Field(
        default=None,
        description="Two visits with no true change between them. The minimal detectable change "
        "(MDC) is calculated from them.",
    )
    mdc95: dict[str, Positive] = Field(
        default={}, description="A known minimal detectable change between visits, by feature."
    )
    covariates: Names = Field(
        default=("age_years", "sex"),
        description="The characteristics and variables that cohort differences are adjusted for.",
    )
    primary_features: Names = Field(
        default=(), description="The features that the study chose in advance as its outcomes."
    )


class Study(Settings):
    """A study. Once loaded, local paths are absolute and every site is a list of groups."""

    name: str = Field(description="The study's name, which is shown on every page.")
    reference_cohort: str = Field(description="The cohort that the others are compared with.")
    cohorts: dict[str, Cohort] = Field(description="The cohorts, by their code in `participants`.")
    sites: dict[str, Annotated[tuple[RecordingGroup, ...], _ONE_OR_MORE]] = Field(
        description="The sites, each with one group of recordings or a list of them."
    )
    output: Path = Field(
        default=Path("output"), description="The folder for the warehouse and the pages."
    )
    visits: Names = Field(
        default=(),
        description="The visits, in order. Without this setting, the order comes from dates or "
        "from names.",
    )
    baseline_visit: str | None = Field(
        default=None,
        description="The visit at which cohorts are compared. Without this setting, each person's "
        "first measured visit is used.",
    )
    visit_window_days: int = Field(
        default=14,
        ge=0,
        description="The largest allowed difference between a file's date and its visit's date, in "
        "days.",
    )
    conditions: Names = Field(
        default=(STANDARD_CONDITION,),
        min_length=1,
        description="The conditions in which tests are done. The first is the default.",
    )
    aliases: Aliases = Field(
        default=Aliases(),
        description="Other names that the sites use, each with the study's own name.",
    )
    variables: dict[str, Variable] = Field(
        default={}, description="Further columns of `participants` to keep, by column name."
    )
    method: str = Field(
        default="guided",
        description="The method that finds the phases from which the features are calculated.",
    )
    compare_methods: Names = Field(
        default=(),
        description="Other methods that are also run, so that you can compare their results.",
    )
    models: dict[str, Path] = Field(
        default={}, description="The model file of each trained method."
    )
    scales: dict[str, Scale] = Field(
        default={}, description="The study's own scales, in addition to the built-in ones."
    )
    statistics: Statistics = Field(
        default=Statistics(), description="Choices for the cohort analyses."
    )
    simulated: bool = Field(
        default=False, description="Marks every page as made from simulated data."
    )
    file_timeout_s: Positive = Field(
        default=300,
        description="The time limit for measuring one recording, in seconds. A recording that "
        "takes longer is rejected.",
    )
    webhook_env: VariableName | None = Field(
        default=None,
        description="The environment variable that holds a URL. A message is sent to that URL when "
        "a run has a problem.",
    )
    heartbeat_env: VariableName | None = Field(
        default=None,
        description="The environment variable that holds a URL. That URL is called after each "
        "successful run.",
    )

    @property
    def default_condition(self) -> str:
        return self.conditions[0]

    def aliases_for(self, *groups: RecordingGroup) -> Aliases:
        """Return the study's aliases together with those of some groups."""
        return reduce(Aliases.overridden_by, (group.aliases for group in groups), self.aliases)

    def former_names(self, site: str) -> tuple[str, ...]:
        """Return the earlier names that any of a site's groups gives."""
        return tuple(dict.fromkeys(name for group in self.sites[site] for name in group.formerly))

    @property
    def all_scales(self) -> dict[str, Scale]:
        return BUILT_IN_SCALES | self.scales

    @property
    def all_methods(self) -> tuple[str, ...]:
        """The study's own method, then those that it is compared with."""
        return tuple(dict.fromkeys((self.method, *self.compare_methods)))
