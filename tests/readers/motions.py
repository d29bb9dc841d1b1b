"""A movement to write into files, and what the product makes of those files."""

import io
import zipfile
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from upandgo.harmonization.standardize import standardize
from upandgo.measure import inspect_recording
from upandgo.readers.files import local_recording
from upandgo.readers.registry import read_recording
from upandgo.schemas.sensor import Sensor
from upandgo.simulation.trial import simulate_trial

G = 9.80665
UNIX_S = 1_700_000_000


@dataclass(frozen=True)
class Motion:
    """Evenly sampled, in m/s² and deg/s."""

    rate_hz: float
    acc: np.ndarray
    gyro: np.ndarray

    @property
    def time_s(self):
        return np.arange(len(self.acc)) / self.rate_hz

    @property
    def acc_g(self):
        return self.acc / G

    @property
    def gyro_rad(self):
        return np.radians(self.gyro)

    def at(self, rate_hz):
        time_s = np.arange(int(self.time_s[-1] * rate_hz) + 1) / rate_hz
        acc, gyro = (CubicSpline(self.time_s, one)(time_s) for one in (self.acc, self.gyro))
        return Motion(rate_hz, acc, gyro)

    def between(self, start_s, end_s):
        kept = slice(round(start_s * self.rate_hz), round(end_s * self.rate_hz))
        return replace(self, acc=self.acc[kept], gyro=self.gyro[kept])


@cache
def simulated_tug():
    recording = simulate_trial(test="tug", seed=3).recording
    return Motion(100.0, recording.acc.values, recording.gyro.values)


def rows(*columns, separator=",", end=""):
    """Lines from columns, or blocks of columns, of numbers or of text."""

    def as_text(column):
        return [
            f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in column.tolist()
        ]

    blocks = (np.asarray(block).reshape(len(block), -1) for block in columns)
    texts = [as_text(c.round(6) if c.dtype.kind == "f" else c) for block in blocks for c in block.T]
    return "".join(separator.join(row) + end + "\n" for row in zip(*texts, strict=True))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def put(folder, files):
    """The path of the recording: a file if it is just one, else their folder."""
    if not isinstance(files, dict):
        files = {"recording.csv": files}
    for name, content in files.items():
        path = folder / "recording" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path if len(files) == 1 else folder / "recording"


def inspected(path, **sensor):
    [seen] = inspect_recording(local_recording(path), Sensor(**sensor))
    return seen


def standardized(path, **sensor):
    [raw] = read_recording(local_recording(path), Sensor(**sensor))
    return standardize(raw, Sensor(**sensor))[0]


def codes(result, *severities):
    return {f.code for f in result.findings if f.severity in (severities or ("warning", "error"))}


def said(result):
    return " ".join(finding.message for finding in result.findings)


def assert_holds(signal, motion, within=0.01):
    """The signal is the motion: in its axes, its signs, its units and its time."""
    expected = motion.at(100)
    count = min(len(signal.acc_mps2), len(expected.acc))
    assert abs(len(signal.acc_mps2) - len(expected.acc)) <= 4
    for got, wanted in ((signal.acc_mps2, expected.acc), (signal.gyro_dps, expected.gyro)):
        error = np.sqrt(np.mean((got[:count] - wanted[:count]) ** 2))
        assert error < within * wanted.std(axis=0).max()
