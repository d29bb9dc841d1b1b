"""A WitMotion card log (`WIT1.TXT`), which is binary: packets of 28 bytes, each with its time."""

import re

import numpy as np

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.limits import MAX_ROWS, check_limit
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import DAMAGED_PART, NO_SAMPLES
from upandgo.schemas.signals import Channel, RawRecording

_PACKET = np.dtype(
    [
        ("mark", "S2"),
        ("acc", "(3,)<i2"),
        ("gyro", "(3,)<i2"),
        ("angles", "(3,)<i2"),
        ("date", "(3,)u1"),
        ("clock", "(3,)u1"),
        ("ms", "<u2"),
    ]
)
# A packet is whole if the next starts right after it.
_WHOLE_PACKET = re.compile(rb"Ua.{26}(?=Ua|U?\Z)", re.DOTALL)
_RANGE_G, _RANGE_DPS = 16, 2000


def recognises(file: File) -> bool:
    return bool(re.match(rb"(?s).{0,27}?(Ua.{26}){3}", file.data[:200]))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    findings: list[Finding] = []
    data = bundle.one(recognises, sensor, findings).data
    check_limit(len(data) // _PACKET.itemsize, MAX_ROWS, "samples")
    packets = np.frombuffer(b"".join(_WHOLE_PACKET.findall(data)), _PACKET)
    if not len(packets):
        raise Rejected(NO_SAMPLES.found("The log has no complete packet."))
    if (stray := len(data) - packets.nbytes) >= _PACKET.itemsize:
        findings.append(DAMAGED_PART.found(f"{stray:,} bytes are not part of a complete packet."))
    time_s = np.unwrap(packets["clock"] @ [3600.0, 60, 1] + packets["ms"] / 1000, period=86400)
    return [
        RawRecording(
            format="witmotion",
            acc=Channel(time_s=time_s, values=packets["acc"] / 32768 * _RANGE_G),
            gyro=Channel(time_s=time_s, values=packets["gyro"] / 32768 * _RANGE_DPS),
            acc_unit="g",
            gyro_unit="deg/s",
            acc_range_g=_RANGE_G,
            gyro_range_dps=_RANGE_DPS,
            findings=tuple(findings),
        )
    ]
