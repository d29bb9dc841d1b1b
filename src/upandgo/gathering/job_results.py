"""What a worker leaves in the output folder for each job: a result, and the signals."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict

from upandgo.core.files import replacing
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.results import TrialMeasurement, TrialResult
from upandgo.schemas.signals import BodySignal


@dataclass(frozen=True, kw_only=True)
class StoredTrial(TrialMeasurement):
    """A trial whose signal is in a file."""

    signal_path: str | None
    mount: str | None
    acc_gain: float | None
    acc_offset_mps2: tuple[float, float, float] | None

    @classmethod
    def of(cls, trial: TrialResult, signal_path: str | None) -> Self:
        return cls(
            **{field.name: getattr(trial, field.name) for field in fields(TrialMeasurement)},
            signal_path=signal_path,
            mount=trial.signal.mount if trial.signal else None,
            acc_gain=trial.signal.acc_gain if trial.signal else None,
            acc_offset_mps2=trial.signal.acc_offset_mps2 if trial.signal else None,
        )


class JobResult(BaseModel):
    """One job's result, on its way from the worker to the warehouse."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    settings: str
    algorithm_version: str
    # The failure may not be the file's, so the next run measures the recording again.
    try_again: bool
    # The methods whose model was trained on this person.
    trained_on_participant: list[str]
    trials: list[StoredTrial]

    @classmethod
    def load(cls, output: OutputFolder, key: str) -> Self:
        return cls.model_validate_json(result_path(output, key).read_bytes())

    def save(self, output: OutputFolder, key: str) -> None:
        with replacing(result_path(output, key), scratch=output.scratch) as partial:
            partial.write_text(self.model_dump_json(), "utf-8")


def result_path(output: OutputFolder, key: str) -> Path:
    return output.measured / f"{key}.json"


def is_reusable(output: OutputFolder, key: str) -> bool:
    """Tell whether a run that did not publish left a final result for a job, with its signals."""
    if not result_path(output, key).exists():
        return False
    result = JobResult.load(output, key)
    signals = (output.root / trial.signal_path for trial in result.trials if trial.signal_path)
    return not result.try_again and all(map(Path.exists, signals))


def write_signal(signal: BodySignal, start_s: float, target: Path, scratch: Path) -> None:
    """Write a harmonized signal as Parquet. Its first sample lies `start_s` into the recording."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    measured = {"heading_deg": signal.heading_deg, "pitch_deg": signal.pitch_deg}
    for index, axis in enumerate(("v", "ml", "ap")):
        measured[f"acc_{axis}_mps2"] = signal.acc_mps2[:, index]
        measured[f"gyro_{axis}_dps"] = signal.gyro_dps[:, index]
    table = pa.table(
        {"time_s": signal.time_s + start_s}
        | {name: measured[name].astype("float32") for name in sorted(measured)}
        | {name: getattr(signal, name) for name in ("acc_clipped", "gyro_clipped", "in_gap")}
    )
    with replacing(target, scratch=scratch) as partial:
        pq.write_table(table, partial, use_dictionary=False, write_statistics=False)
