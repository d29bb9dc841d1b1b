"""A motion as people and spreadsheets save it, well and badly."""

import gzip
import re
from datetime import UTC, datetime
from zipfile import ZIP_STORED
from zoneinfo import ZoneInfo

import numpy as np

from tests.readers.motions import G, rows, zipped
from tests.readers.writing import NAMES, moments, plain, stamps, unix, workbook, xlsx

HEADER = ",".join(NAMES) + "\n"


def table(motion, *, time=None, name="time", acc=None, gyro=None, units=("", "")):
    names = [name, *(n + units[0] for n in NAMES[1:4]), *(n + units[1] for n in NAMES[4:])]
    return (
        ",".join(names)
        + "\n"
        + rows(
            motion.time_s if time is None else time,
            motion.acc if acc is None else acc,
            motion.gyro if gyro is None else gyro,
        )
    )


def with_units(motion):
    return table(motion, units=(" (m/s²)", " (°/s)"))


def semicolons(text):
    return text.replace(",", ";").replace(".", ",")


def quoted(text):
    return re.sub(r"[^,\n]+", r'"\g<0>"', text)


def lines(text, change):
    header, *body = text.splitlines(keepends=True)
    return header + "".join(change(body))


def repeated(body):
    return [line for number, line in enumerate(body) for _ in range(1 + (number % 37 == 5))]


def swapped(body):
    for at in range(10, len(body) - 3, 29):
        body[at], body[at + 2] = body[at + 2], body[at]
    return body


def across_clock_change(motion, month, day, zone=True):
    start = datetime(2024, month, day, 0, 59, 56, tzinfo=UTC)
    local = (at.astimezone(ZoneInfo("Europe/Berlin")) for at in moments(motion.time_s, start))
    return table(
        motion, time=[at.isoformat(timespec="milliseconds")[: None if zone else -6] for at in local]
    )


def counted(motion, wraps_at):
    packets = (np.arange(len(motion.acc)) + wraps_at - 100) % wraps_at
    return table(motion, time=packets, name="counter")


def ticks(motion, per_second):
    return np.round(motion.time_s * per_second).astype(np.int64)


def two_files(motion):
    fast = motion.at(2 * motion.rate_hz)
    return {
        "P1 acc.csv": "timestamp,x,y,z\n" + rows(unix(motion.time_s, 10**6), motion.acc),
        "P1 gyro.csv": "timestamp,x,y,z\n" + rows(unix(fast.time_s, 10**6), fast.gyro),
    }


def stacked(motion):
    count = len(motion.acc)
    both = np.stack([motion.acc, motion.gyro], axis=1).reshape(-1, 3)
    return "time,sensor,x,y,z\n" + rows(np.repeat(motion.time_s, 2), ["ACC", "GYRO"] * count, both)


def taking_turns(motion):
    empty = [",,"] * len(motion.acc)
    acc, gyro = rows(motion.time_s, motion.acc, empty), rows(motion.time_s, empty, motion.gyro)
    return HEADER + "".join(
        map("".join, zip(acc.splitlines(True), gyro.splitlines(True), strict=True))
    )


def dated_workbook(motion):
    samples = np.c_[motion.acc, motion.gyro].tolist()
    body = ([at, *row] for at, row in zip(moments(motion.time_s), samples, strict=True))
    return workbook({"Sheet1": [["Timed Up and Go"], [], NAMES, *body]})


# These have no clock, and are read with `rate_hz`.
WITH_A_RATE = {
    "no time column": lambda m: ",".join(NAMES[1:]) + "\n" + rows(m.acc, m.gyro),
    "an unnamed index": lambda m: table(m, time=np.arange(len(m.acc)), name=""),
    "an index of every other row": lambda m: table(m, time=2 * np.arange(len(m.acc)), name=""),
    "sample numbers under time": lambda m: table(m, time=np.arange(len(m.acc))),
    "an 8-bit counter": lambda m: counted(m, 2**8),
    "an unnamed index, last": lambda m: (
        ",".join([*NAMES[1:], "\n"]) + rows(m.acc, m.gyro, np.arange(len(m.acc)))
    ),
    "a counter with thousands points": lambda m: table(
        m, time=[f"{n + 700:,}".replace(",", ".") for n in range(len(m.acc))], name="sample"
    ),
    "a 16-bit counter": lambda m: counted(m, 2**16),
    "a counter to 1000": lambda m: counted(m, 1000),
    "a counter with repeated and late packets": lambda m: lines(
        lines(counted(m, 2**8), swapped), repeated
    ),
}

SAME = {
    "UTF-8": with_units,
    "UTF-8 with a mark": lambda m: with_units(m).encode("utf-8-sig"),
    "UTF-16": lambda m: with_units(m).encode("utf-16"),
    "UTF-16 with no mark": lambda m: with_units(m).encode("utf-16-be"),
    "Western code page": lambda m: ("Prüfung é\n" + with_units(m)).encode("cp1252"),
    "Cyrillic code page": lambda m: ("Проба встань и иди\n" + plain(m)).encode("cp1251"),
    "Windows line ends": lambda m: plain(m).replace("\n", "\r\n"),
    "old Mac line ends": lambda m: plain(m).replace("\n", "\r"),
    "semicolons": lambda m: plain(m).replace(",", ";"),
    "tabs": lambda m: plain(m).replace(",", "\t"),
    "spaces": lambda m: plain(m).replace(",", "  "),
    "decimal commas": lambda m: semicolons(plain(m)),
    "decimal commas and tabs": lambda m: semicolons(plain(m)).replace(";", "\t"),
    "quoted cells": lambda m: quoted(plain(m)),
    "quoted decimal commas": lambda m: quoted(plain(m)).replace(".", ","),
    "a sep= line": lambda m: "sep=;\n" + semicolons(plain(m)),
    "a title": lambda m: "Timed Up and Go, time 10:30\n2024-03-09,17,3\n,,,,,,\n\n" + plain(m),
    "a row of units": lambda m: lines(plain(m), lambda b: ["s,m/s2,m/s2,m/s2,dps,dps,dps\n", *b]),
    "empty rows": lambda m: lines(
        plain(m), lambda b: ["\n", *b[:99], ",,,,,,\n \n", *b[99:], ",,\n\n"]
    ),
    "trailing separators": lambda m: plain(m).replace("\n", ",,\n"),
    "trailing separators on rows alone": lambda m: lines(
        plain(m), lambda b: [f"{x[:-1]},\n" for x in b]
    ),
    "columns in another order": lambda m: (
        ",".join(NAMES[::-1]) + "\n" + rows(m.gyro[:, ::-1], m.acc[:, ::-1], m.time_s)
    ),
    "capitals": lambda m: plain(m).upper(),
    "padding": lambda m: plain(m).replace(",", " , "),
    "no last line end": lambda m: plain(m).rstrip(),
    "a last line cut short": lambda m: plain(m)[:-30],
    "a last cell cut short": lambda m: plain(m)[: plain(m).rindex(",") + 1] + "9",
    "a column of notes": lambda m: lines(
        plain(m).replace("\n", ",note\n", 1), lambda b: [b[0][:-1] + ',"go, now"\n', *b[1:]]
    ),
    "time in ms": lambda m: table(m, time=ticks(m, 1000)),
    "time in µs": lambda m: table(m, time=ticks(m, 10**6), name="time [µs]"),
    "time in ns": lambda m: table(m, time=ticks(m, 10**9), name="time_ns"),
    "Unix s": lambda m: table(m, time=1.7e9 + m.time_s),
    "Unix ms": lambda m: table(m, time=unix(m.time_s, 1000), name="timestamp"),
    "Unix ms with thousands marks": lambda m: table(
        m, time=[f'"{t:,}"' for t in unix(m.time_s, 1000)]
    ),
    "Unix ns": lambda m: table(m, time=unix(m.time_s, 10**9)),
    "ms that wrap": lambda m: table(m, time=(ticks(m, 1000) + 63_000) % 2**16, name="time_ms"),
    "ISO stamps across midnight": lambda m: table(m, time=[f"{t}Z" for t in stamps(m.time_s)]),
    "times of day across midnight": lambda m: table(
        m, time=stamps(m.time_s, "%m/%d/%Y %I:%M:%S.%f %p")
    ),
    "minutes and seconds": lambda m: table(m, time=stamps(m.time_s, "%M:%S.%f")),
    "summer time with offsets": lambda m: across_clock_change(m, 3, 31),
    "summer time starting": lambda m: across_clock_change(m, 3, 31, zone=False),
    "summer time ending": lambda m: across_clock_change(m, 10, 27, zone=False),
    "repeated packets": lambda m: lines(plain(m), repeated),
    "late packets": lambda m: lines(plain(m), swapped),
    "g": lambda m: table(m, acc=m.acc_g),
    "mg": lambda m: table(m, acc=1000 * m.acc_g),
    "whole mg": lambda m: table(m, acc=np.round(1000 * m.acc_g)),
    "whole mg with thousands commas": lambda m: table(
        m, acc=[[f'"{n:,.0f}"' for n in row] for row in 1000 * m.acc_g]
    ),
    "a magnetometer and a thermometer": lambda m: (
        "Mag X (uT),T (°C),"
        + lines(plain(m), lambda b: [f"{n / 7},{n / 9},{x}" for n, x in enumerate(b)])
    ),
    "rad/s": lambda m: table(m, gyro=m.gyro_rad),
    "mg and rad/s, stated": lambda m: table(
        m, acc=1000 * m.acc_g, gyro=m.gyro_rad, units=("_mg", "_rad_s")
    ),
    "a name with accents": lambda m: {"Zoë  ESSAI 1.CSV": plain(m)},
    "gzip": lambda m: {"trial.csv.gz": gzip.compress(plain(m).encode())},
    "a zip with clutter": lambda m: {
        "a.zip": zipped({"a/t.csv": plain(m), "__MACOSX/a/._t.csv": "x", "a/~$t.csv": plain(m)})
    },
    "a folder with clutter": lambda m: {
        "t.csv": plain(m),
        ".DS_Store": "x",
        "Thumbs.db": "x",
        "notes.txt": "Tired",
    },
    "a file for each sensor": two_files,
    "a row for each sensor": stacked,
    "sensors that take turns": taking_turns,
    "a workbook with dates": dated_workbook,
    "a zipped workbook": lambda m: {"a.zip": zipped(xlsx(m), ZIP_STORED)},
}

# The right values, with a warning that says how they were recovered.
RECOVERED = {
    "a header that says g for m/s²": (lambda m: table(m, units=(" (g)", "")), "unit_conflict"),
    "a header that says m/s² for g": (
        lambda m: table(m, acc=m.acc_g, units=(" (m/s^2)", "")),
        "unit_conflict",
    ),
    "a header that says deg/s for rad/s": (
        lambda m: table(m, gyro=m.gyro_rad, units=("", " (deg/s)")),
        "unit_conflict",
    ),
    "a header that says rad/s for deg/s": (
        lambda m: table(m, units=("", " (rad/s)")),
        "unit_conflict",
    ),
    "a header that says s for ms": (
        lambda m: table(m, time=ticks(m, 1000), name="time (s)"),
        "unit_conflict",
    ),
    "stamps in whole seconds": (
        lambda m: table(m, time=[t[:-7] for t in stamps(m.time_s)]),
        "time_rebuilt",
    ),
}


def high_passed(motion):
    from scipy.ndimage import gaussian_filter1d

    return motion.acc - gaussian_filter1d(motion.acc, motion.rate_hz / 2, axis=0)


def excel_rounded(motion):
    return table(motion, time=[f"{t:.5E}" for t in unix(motion.time_s, 1000)], name="timestamp")


REFUSED = {
    "gravity filtered out": (lambda m: table(m, acc=high_passed(m)), "no_gravity"),
    "gravity filtered out, in g": (lambda m: table(m, acc=high_passed(m) / G), "no_gravity"),
    "gravity filtered out, in mg": (
        lambda m: table(m, acc=1000 * high_passed(m) / G),
        "no_gravity",
    ),
    "the mean taken out": (lambda m: table(m, acc=m.acc - m.acc.mean(axis=0)), "no_gravity"),
    "the first posture taken out": (lambda m: table(m, acc=m.acc - m.acc[0]), "no_gravity"),
    "multiplied by g twice": (lambda m: table(m, acc=m.acc * G), "acc_scaled_twice"),
    "divided by g twice": (lambda m: table(m, acc=m.acc_g / G), "acc_scaled_twice"),
    "centimetres": (
        lambda m: table(m, acc=100 * m.acc, units=(" (cm/s²)", "")),
        "acc_scale_unknown",
    ),
    "feet": (lambda m: table(m, acc=m.acc / 0.3048), "acc_scale_unknown"),
    "counts": (
        lambda m: table(m, acc=np.round(4096 * m.acc_g), gyro=np.round(16.4 * m.gyro)),
        "raw_counts",
    ),
    "counts that look like mg": (
        lambda m: table(m, acc=np.round(1024 * m.acc_g), gyro=np.round(16.4 * m.gyro)),
        "raw_counts",
    ),
    "counts about a midpoint": (lambda m: table(m, acc=np.round(2048 + 83 * m.acc)), "raw_counts"),
    "gyroscope counts": (lambda m: table(m, gyro=np.round(16.4 * m.gyro)), "raw_counts"),
    "rotation converted twice": (lambda m: table(m, gyro=np.degrees(m.gyro)), "gyro_unit_wrong"),
    "rotation in radians twice": (
        lambda m: table(m, gyro=np.radians(m.gyro_rad)),
        "gyro_unit_wrong",
    ),
    "no gyroscope": (lambda m: ",".join(NAMES[:4]) + "\n" + rows(m.time_s, m.acc), "no_gyroscope"),
    "an empty gyroscope": (lambda m: HEADER + rows(m.time_s, m.acc, end=",,,"), "no_gyroscope"),
    "a gyroscope of zeros": (lambda m: table(m, gyro=0 * m.gyro), "dead_axis"),
    "a missing axis": (
        lambda m: ",".join(NAMES[:6]) + "\n" + rows(m.time_s, m.acc, m.gyro[:, :2]),
        "missing_axis",
    ),
    "a dead gyroscope axis": (lambda m: table(m, gyro=m.gyro * [1, 1, 0]), "dead_axis"),
    "a dead accelerometer axis": (
        lambda m: table(m, acc=m.acc * [1, 0, 1] + [0, 0.3, 0]),
        "dead_axis",
    ),
    "an axis that dies": (
        lambda m: table(m, gyro=np.where((m.time_s > 6)[:, None], m.gyro * [0, 1, 1], m.gyro)),
        "dead_axis",
    ),
    "stamps that Excel rounded": (excel_rounded, "time_rounded"),
    "gravity filtered out, and called g": (
        lambda m: table(m, acc=2 * high_passed(m), units=(" (g)", "")),
        "no_gravity",
    ),
    "stamps in words": (lambda m: table(m, time=[f"at {t}" for t in m.time_s]), "time_unreadable"),
    "no time base": (WITH_A_RATE["no time column"], "no_time_base"),
    "a counter and no rate": (WITH_A_RATE["a 16-bit counter"], "no_time_base"),
    "sample numbers and no rate": (WITH_A_RATE["sample numbers under time"], "no_time_base"),
    "two recordings in one": (
        lambda m: plain(m) + rows(m.time_s, m.acc[::-1], m.gyro[::-1]),
        "time_backwards",
    ),
    "the newest row first": (lambda m: lines(plain(m), reversed), "time_backwards"),
    "decimal commas among commas": (lambda m: plain(m).replace(".", ","), "misaligned_columns"),
    "a name lost from the header": (
        lambda m: HEADER[:-1] + ",\n" + rows(m.time_s, m.acc, m.time_s**2, m.gyro, end=","),
        "misaligned_columns",
    ),
    "a header with no rows": (lambda m: HEADER, "no_samples"),
    "no header": (lambda m: rows(m.time_s, m.acc, m.gyro), "unknown_format"),
    "nothing": (lambda m: "", "empty_file"),
    "a summary": (
        lambda m: "Measure,Mean\nTime (s),9.8\nCadence (steps/min),104\n",
        "summary_report",
    ),
    "a PDF": (lambda m: {"report.pdf": b"%PDF-1.7\n1 0 obj\n"}, "summary_report"),
    "10 Hz": (lambda m: plain(m.at(10)), "rate_too_low"),
}
