"""Real recordings as plain arrays, and the changes that another device or session would make."""

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from upandgo.dsp.steps import detect_steps
from upandgo.features.extract import extract_trial
from upandgo.harmonization.body import to_body_frame
from upandgo.harmonization.standardize import standardize
from upandgo.readers.registry import read_recording
from upandgo.schemas.findings import Rejected
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import BodySignal, Channel, Floats, RawRecording, RecordingFiles
from upandgo.schemas.trial import TrialSetup
from upandgo.schemas.units import DPS_PER_UNIT, MPS2_PER_UNIT
from upandgo.segmentation import guided

# Each real TUG at the lower back: its file, and its rate if the file has no clock.
LOWER_BACK_TUGS = {
    "kiel": ("real-study/sites/kiel/pp002_tug.csv", 200),
    "gwalk": ("lower-back-tugs/gwalk_tug.csv", None),
    "sacrum": ("lower-back-tugs/sacrum_tug.csv", None),
}


@dataclass(frozen=True)
class Samples:
    """A recording in m/s² and deg/s, with both sensors on one clock that starts at zero."""

    time_s: Floats
    acc_mps2: Floats
    gyro_dps: Floats

    @classmethod
    def of(cls, raw: RawRecording) -> "Samples":
        facts = standardize(raw, Sensor())[1]
        return cls(
            raw.acc.time_s - raw.acc.time_s[0],
            raw.acc.values * MPS2_PER_UNIT[facts.acc_unit],
            raw.gyro.values * DPS_PER_UNIT[facts.gyro_unit],
        )

    @classmethod
    def read(cls, path: Path, rate_hz: float | None = None) -> "Samples":
        files = RecordingFiles(path.name, {path.name: path})
        return cls.of(read_recording(files, Sensor(rate_hz=rate_hz))[0])

    @property
    def rate_hz(self) -> float:
        return float(1 / np.median(np.diff(self.time_s)))

    @property
    def raw(self) -> RawRecording:
        return RawRecording(
            format="delimited",
            acc=Channel(time_s=self.time_s, values=self.acc_mps2),
            gyro=Channel(time_s=self.time_s, values=self.gyro_dps),
            acc_unit="m/s^2",
            gyro_unit="deg/s",
        )

    def harmonized(self, placement: str = "lower-back") -> BodySignal:
        return to_body_frame(standardize(self.raw, Sensor())[0], placement)

    def even(self) -> "Samples":
        """Put the samples on an even clock at 100 Hz, with any gaps bridged."""
        signal = standardize(self.raw, Sensor())[0]
        return Samples(signal.time_s, signal.acc_mps2, signal.gyro_dps)

    def miscalibrated(self, gain: Floats | float = 1, offset_mps2: Floats | float = 0) -> "Samples":
        return replace(self, acc_mps2=self.acc_mps2 * gain + offset_mps2)

    def without(self, start_s: float, end_s: float) -> "Samples":
        """Lose the samples between two times."""
        kept = (self.time_s <= start_s) | (self.time_s >= end_s)
        return Samples(self.time_s[kept], self.acc_mps2[kept], self.gyro_dps[kept])

    def rows(self, order: np.ndarray) -> "Samples":
        """Play these samples one after the other, at the recording's rate."""
        time_s = np.arange(len(order)) / self.rate_hz
        return Samples(time_s, self.acc_mps2[order], self.gyro_dps[order])

    def with_rest_before(self, moves_s: float, rest_s: float) -> "Samples":
        """Cut or lengthen the rest before the movement at `moves_s` until it lasts `rest_s`."""
        extra = round((rest_s - moves_s) * self.rate_hz)
        # The first half of the rest is played back and forth.
        rest = np.arange(round(moves_s * self.rate_hz / 2))
        before = np.pad(rest, (max(extra, 0), 0), mode="reflect")[: max(extra, 0)]
        return self.rows(np.r_[before, np.arange(max(-extra, 0), len(self.time_s))])

    def with_rest_after(self, ends_s: float, rest_s: float) -> "Samples":
        """Cut or lengthen the rest after the movement that ends at `ends_s`."""
        backwards = self.rows(np.arange(len(self.time_s))[::-1])
        longer = backwards.with_rest_before(self.time_s[-1] - ends_s, rest_s)
        return longer.rows(np.arange(len(longer.time_s))[::-1])

    def at_rate(self, rate_hz: float) -> "Samples":
        """Resample through an anti-aliasing filter, as a device at this rate would."""
        ratio = Fraction(rate_hz / self.rate_hz).limit_denominator(20)
        acc, gyro = (
            resample_poly(values, ratio.numerator, ratio.denominator, padtype="line")
            for values in (self.acc_mps2, self.gyro_dps)
        )
        return Samples(np.arange(len(acc)) / (self.rate_hz * ratio), acc, gyro)


def measured(
    signal: BodySignal, setup: TrialSetup
) -> tuple[Segmentation | None, dict[str, float | None]]:
    """Find the phases and the features of the first performance; none if it is rejected."""
    steps = detect_steps(signal, setup.placement)
    try:
        found = guided.segment(signal, setup, None, steps)[0]
    except Rejected:
        return None, {}
    return found, extract_trial(signal, found, setup, steps).features
