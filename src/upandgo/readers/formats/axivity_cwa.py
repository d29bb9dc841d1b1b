"""Axivity's `.cwa`: blocks of counts, each with its scales and the time of one of its samples."""

import numpy as np

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.limits import MAX_ROWS, check_limit
from upandgo.readers.tables.time_base import check_nominal_rate
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE, DAMAGED_PART, NO_GYROSCOPE, NO_SAMPLES
from upandgo.schemas.signals import Channel, Floats, RawRecording

_HEADER_BYTES, _BLOCK_BYTES, _WORDS = 1024, 512, 240
_FIELDS = {
    "mark": ("S2", 0),
    "fraction": ("<u2", 4),
    "stamp": ("<u4", 14),
    "scales": ("<u2", 18),
    "rate": ("u1", 24),
    "layout": ("u1", 25),
    "stamped_sample": ("<i2", 26),
    "count": ("<u2", 28),
    "words": (f"({_WORDS},)<i2", 30),
}
_BLOCK = np.dtype(
    {
        "names": list(_FIELDS),
        "formats": [kind for kind, _ in _FIELDS.values()],
        "offsets": [offset for _, offset in _FIELDS.values()],
        "itemsize": _BLOCK_BYTES,
    }
)
# A stamp is exact only to a sample, so the clock is drawn through stamps that are far apart.
_BLOCKS_BETWEEN_KNOTS = 25
_DEFAULT_RANGE_DPS = 2000


def recognises(file: File) -> bool:
    return file.data.startswith(b"MD\xfc\x03") or (
        file.data.startswith(b"MD") and file.data.startswith(b"AX", _HEADER_BYTES)
    )


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    findings: list[Finding] = []
    blocks = _valid_blocks(bundle.one(recognises, sensor, findings).data, findings)
    axes = int(blocks["layout"][0]) >> 4
    if axes not in (6, 9):
        message = (
            f"The file has {axes} axes: it is from an AX3, or from an AX6 with its gyroscope off."
        )
        remedy = "Record with an AX6, with a gyroscope range chosen in OmGui."
        raise Rejected(NO_GYROSCOPE.found(message, suggestion=remedy))
    room = _WORDS // axes
    check_limit(len(blocks) * room, MAX_ROWS, "samples")
    counts = np.minimum(blocks["count"], room).astype(int)
    filled = np.arange(room) < counts[:, None]
    samples = blocks["words"][:, : room * axes].reshape(-1, room, axes)[filled]
    scales = np.repeat(blocks["scales"].astype(int), counts)[:, None]
    # The code 0 means the default range, as in OpenMovement's own reader.
    range_dps = np.where(code := scales >> 10 & 7, 8000 / 2**code, _DEFAULT_RANGE_DPS)
    nominal_hz = 3200 / 2 ** (15 - (int(blocks["rate"][0]) & 15))
    time_s = _sample_times_s(blocks, counts, nominal_hz)
    return [
        RawRecording(
            format="axivity_cwa",
            acc=Channel(time_s=time_s, values=samples[:, 3:6] / 2 ** (8 + (scales >> 13))),
            gyro=Channel(time_s=time_s, values=samples[:, :3] * range_dps / 32768),
            acc_unit="g",
            gyro_unit="deg/s",
            acc_range_g=32768 / 2 ** (8 + (int(scales[0, 0]) >> 13)),
            gyro_range_dps=float(range_dps[0, 0]),
            findings=(*findings, *check_nominal_rate(time_s, nominal_hz)),
        )
    ]


def _valid_blocks(data: bytes, findings: list[Finding]) -> np.ndarray:
    count = (len(data) - _HEADER_BYTES) // _BLOCK_BYTES
    if count < 1:
        raise Rejected(NO_SAMPLES.found("The file ends before its first block of samples."))
    blocks = np.frombuffer(data, _BLOCK, count, _HEADER_BYTES)
    words = blocks.view("<u2").reshape(count, -1)
    sound = (blocks["mark"] == b"AX") & (words.sum(axis=1, dtype=np.uint16) == 0)
    unwritten = words.min(axis=1) == words.max(axis=1)
    if not (kept := sound & (blocks["count"] > 0)).any():
        raise Rejected(DAMAGED_FILE.found(f"None of the {count:,} blocks holds valid samples."))
    if damaged := int((~sound & ~unwritten).sum()):
        findings.append(
            DAMAGED_PART.found(f"Blocks that fail their checksum: {damaged:,} of {count:,}.")
        )
    return blocks[kept]


def _sample_times_s(blocks: np.ndarray, counts: np.ndarray, nominal_hz: float) -> Floats:
    has_fraction = blocks["fraction"] >> 15
    fraction_s = has_fraction * (blocks["fraction"] & 0x7FFF) / 32768
    stamp_s = _seconds(blocks["stamp"].astype(int)) + fraction_s
    firsts = np.cumsum(counts) - counts
    stamped = firsts + blocks["stamped_sample"] + np.floor(fraction_s * nominal_hz)
    # Where blocks are lost or the device paused, time moves on further than the samples do.
    slip_s = np.diff(stamp_s) - np.diff(stamped) / nominal_hz
    allowed_s = (
        counts[1:] / nominal_hz / 2 if has_fraction.all() else 1 + counts[1:] / nominal_hz / 2
    )
    times_s = []
    for run in np.split(np.arange(len(blocks)), np.flatnonzero(np.abs(slip_s) > allowed_s) + 1):
        knots = run[np.linspace(0, len(run) - 1, 2 + len(run) // _BLOCKS_BETWEEN_KNOTS).astype(int)]
        index = np.arange(firsts[run[0]], firsts[run[-1]] + counts[run[-1]])
        span = stamped[run[-1]] - stamped[run[0]]
        period_s = (stamp_s[run[-1]] - stamp_s[run[0]]) / span if span > 0 else 1 / nominal_hz
        drift_s = np.interp(index, stamped[knots], stamp_s[knots] - stamped[knots] * period_s)
        times_s.append(index * period_s + drift_s)
    return np.concatenate(times_s)


def _seconds(stamps: np.ndarray) -> Floats:
    months = 12 * (30 + (stamps >> 26)) + (stamps >> 22 & 15) - 1
    days = months.astype("datetime64[M]").astype("datetime64[D]").astype(int) + (stamps >> 17 & 31)
    seconds: Floats = (
        86400.0 * days + 3600 * (stamps >> 12 & 31) + 60 * (stamps >> 6 & 63) + (stamps & 63)
    )
    return seconds
