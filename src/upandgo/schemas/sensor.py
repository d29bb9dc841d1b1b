"""The `sensor` settings, which are all that a reader needs from `study.yaml`."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from upandgo.schemas.units import AccUnit, GyroUnit, acc_unit_spelled, gyro_unit_spelled


class Settings(BaseModel):
    """The base of every section of `study.yaml`: frozen, and strict about unknown keys."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
    )


class Sensor(Settings):
    """Only what a site's files do not say themselves."""

    format: str | None = Field(default=None, description="The file format; by default, recognised.")
    rate_hz: float | None = Field(
        default=None, gt=0, description="The rate, for files with no clock."
    )
    acc_unit: AccUnit | None = Field(default=None, description="The unit of acceleration.")
    gyro_unit: GyroUnit | None = Field(default=None, description="The unit of rotation.")
    acc_sign: Literal["standard", "apple"] | None = Field(
        default=None,
        description="In a table, whether the axis that points up reads +1 g (`standard`) or -1 g.",
    )
    acc_range_g: float | None = Field(
        default=None, gt=0, description="Where the accelerometer clips."
    )
    gyro_range_dps: float | None = Field(
        default=None, gt=0, description="Where the gyroscope clips."
    )
    columns: dict[str, str] | None = Field(
        default=None,
        description="The file's name for `time`, `acc_x` to `acc_z`, `gyro_x` to `gyro_z`.",
    )
    select: str | None = Field(default=None, description="The sensor or test to take from a file.")

    @field_validator("acc_unit", "gyro_unit", mode="before")
    @classmethod
    def _in_our_spelling(cls, unit: Any, info: ValidationInfo) -> Any:
        spelled = acc_unit_spelled if info.field_name == "acc_unit" else gyro_unit_spelled
        return (isinstance(unit, str) and spelled(unit)) or unit
