"""Exports with headers of several rows, packets or other languages, written from descriptions."""

import json

import numpy as np

from tests.readers.motions import rows
from tests.readers.phone_exports import xyz
from tests.readers.writing import moments, other, unix


def apdm_csv(motion):
    sensors = {"Sternum": other(motion), "Lumbar": motion}
    head = "Format=7" + "".join(f",71{n},,,{name}" + "," * 10 for n, name in enumerate(sensors))
    head += "\nTime" + ",Accelerometer,,,Gyroscope,,,Magnetometer,,,Barometer,Orientation,,," * 2
    head += "\n" + ",X,Y,Z,X,Y,Z,X,Y,Z,,S,X,Y,Z" * 2 + "\n"
    rest = np.ones((len(motion.acc), 8))
    blocks = [block for one in sensors.values() for block in (one.acc, one.gyro_rad, rest)]
    return {"trial.csv": head + rows(unix(motion.time_s, 10**6), *blocks)}


def shimmer_api(motion):
    """Each signal comes twice: first raw, then calibrated."""
    signals = {"Timestamp": ("mSecs", 1000 * motion.time_s, 32.768)}
    for name, unit, values in (
        ("Wide Range Accelerometer", "m/(sec^2)*", motion.acc),
        ("Gyroscope", "deg/sec*", motion.gyro),
    ):
        signals |= {f"{name} {a}": (unit, v, 65.5) for a, v in zip("XYZ", values.T, strict=True)}
    columns = [
        column
        for name, (unit, values, gain) in signals.items()
        for column in (
            ["Shimmer", name, "RAW", "no units", *map(str, np.round(values * gain).astype(int))],
            ["Shimmer", name, "CAL", unit, *map(str, values.round(5))],
        )
    ]
    return {"capture.csv": rows(*columns, end=",")}


def three_header_rows(motion):
    head = ",Foot,,,,,,Lumbar,,,,,\nTime" + ",Acc,,,Gyro,," * 2 + "\n" + ",X,Y,Z" * 4 + "\n"
    head += "s" + ",g,g,g,deg/s,deg/s,deg/s" * 2 + "\n"
    blocks = (other(motion).acc_g, other(motion).gyro, motion.acc_g, motion.gyro)
    return {"trial.csv": head + rows(motion.time_s, *blocks)}


def movesense_packets(motion, **arrays):
    return [
        {"Timestamp": round(9000 + 1000 * motion.time_s[first])}
        | {key: xyz(values[first : first + 8]) for key, values in arrays.items()}
        for first in range(0, len(motion.acc), 8)
    ]


def movesense(motion):
    packets = movesense_packets(motion, ArrayAcc=motion.acc, ArrayGyro=motion.gyro)
    return {"log.json": json.dumps({"Meas": {"IMU6": packets}})}


def movesense_streams(motion):
    streams = {"acc": {"ArrayAcc": motion.acc}, "gyro": {"ArrayGyro": motion.gyro}}
    return {
        f"1747_{name}_stream.json": json.dumps(
            {"data": [{name: packet} for packet in movesense_packets(motion, **arrays)]}
        )
        for name, arrays in streams.items()
    }


def witmotion_app(motion, words=("time", "DeviceName", "Acc", "As", "Angle")):
    """The app writes no leading zeros, and a colon before the milliseconds."""
    time, device, *quantities = words
    units = zip(quantities, ("g", "°/s", "°"), strict=True)
    names = [time, device, *(f"{name}{axis}({unit})" for name, unit in units for axis in "XYZ")]
    stamps = [
        f"{t.year}-{t.month}-{t.day} {t.hour}:{t.minute}:{t.second}:{round(t.microsecond / 1000)}"
        for t in moments(motion.time_s)
    ]
    devices = ["WT901(AB:CD)"] * len(stamps)
    body = rows(stamps, devices, motion.acc_g, motion.gyro, other(motion).gyro, separator="\t")
    return {"20240309.txt": "\t".join(names) + "\n" + body}
