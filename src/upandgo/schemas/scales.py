"""Clinical scales, and those that every study knows."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class Scale(BaseModel):
    """A clinical score's range and direction."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str = Field(description="The scale's full name.")
    min: float = Field(description="Its lowest possible score.")
    max: float = Field(description="Its highest possible score.")
    better: Literal["higher", "lower"] = Field(description="Which end means better health.")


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
