"""Clinical scales, and those that every study knows."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Scale(BaseModel):
    """A clinical score's range and direction."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    name: str = Field(description="The scale's full name.")
    min: float = Field(description="Its lowest possible score.")
    max: float = Field(description="Its highest possible score.")
    better: Literal["higher", "lower"] = Field(description="Which end means better health.")

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.min >= self.max:
            raise ValueError("min must be below max. Say which end is healthy with better.")
        return self


BUILT_IN_SCALES: dict[str, Scale] = {
    "KCCQ": Scale(name="Kansas City Cardiomyopathy Questionnaire", min=0, max=100, better="higher"),
    # A percentage of a prediction, so a fit person can pass 100.
    "FEV-1": Scale(
        name="Forced expiratory volume, % of predicted", min=0, max=150, better="higher"
    ),
    "EDSS": Scale(name="Expanded Disability Status Scale", min=0, max=10, better="lower"),
    "MDS-UPDRS-III": Scale(name="MDS-UPDRS, part III", min=0, max=132, better="lower"),
    "SPPB": Scale(name="Short Physical Performance Battery", min=0, max=12, better="higher"),
    "AMP": Scale(name="Amputee Mobility Predictor", min=0, max=47, better="higher"),
    "LLFDI": Scale(
        name="Late Life Function and Disability Instrument", min=0, max=100, better="higher"
    ),
}
