"""A motion as each device would export it, written from the layouts' descriptions."""

import io
import json
import struct

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.io import savemat

from tests.readers.motions import UNIX_S, rows, zipped
from tests.readers.phone_exports import (
    androsensor,
    core_motion,
    core_motion_csv,
    phyphox,
    phyphox_tables,
    physics_toolbox,
    sensor_kinetics,
    sensor_log,
    sensor_log_json,
    sensor_logger,
    sensor_logger_json,
)
from tests.readers.sensor_exports import (
    apdm_csv,
    movesense,
    movesense_streams,
    shimmer_api,
    three_header_rows,
    witmotion_app,
)
from tests.readers.writing import (
    NAMES,
    columns,
    moments,
    other,
    plain,
    stamps,
    unix,
    workbook,
    xlsx,
)


def axivity_cwa(motion, range_code=3, range_dps=1000):
    nominal_code = 10 + round(np.log2(motion.rate_hz / 100))
    counts = np.hstack([motion.gyro * 32768 / range_dps, motion.acc_g * 4096]).round().astype("<i2")
    blocks = [b"MD\xfc\x03".ljust(1024, b"\xff")]
    for first in range(0, len(counts), 40):
        samples = counts[first : first + 40]
        [at] = moments(np.array([first / motion.rate_hz]))
        stamp = (at.year - 2000) << 26 | at.month << 22 | at.day << 17
        stamp |= at.hour << 12 | at.minute << 6 | at.second
        fraction = int(at.microsecond * 32768 / 1e6)
        index = -int(fraction / 32768 * 3200 / 2 ** (15 - nominal_code))
        block = struct.pack(
            "<2sHHIIIH4xBBhH",
            *(b"AX", 508, 0x8000 | fraction, 0, first // 40, stamp, 4 << 13 | range_code << 10),
            *(nominal_code, 0x62, index, len(samples)),
        )
        block = (block + samples.tobytes()).ljust(510, b"\0")
        blocks.append(block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) % 2**16))
    return {"trial.cwa": b"".join(blocks)}


def apdm_h5(motion, labels=("Left Foot", "Lumbar"), version=5):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for number, label in enumerate(labels):
            own = motion if label == labels[-1] else other(motion)
            if version == 5:
                group = file.create_group(f"Sensors/XI-00{number}")
                group.create_group("Configuration").attrs["Label 0"] = np.bytes_(label)
                names = "Accelerometer", "Gyroscope"
            else:
                group = file.create_group(f"SI-00{number}")
                group.attrs["MonitorLabel"] = np.bytes_(label)
                names = "Calibrated/Accelerometers", "Calibrated/Gyroscopes"
            group["Time"] = unix(own.time_s, 10**6).astype("u8")
            for name, values, unit in zip(
                names, (own.acc, own.gyro_rad), ("m/s^2", "rad/s"), strict=True
            ):
                group.create_dataset(name, data=values).attrs["Units"] = np.bytes_(unit)
    return {"trial.h5": buffer.getvalue()}


def mobilise_d_unit(motion):
    return {
        "Acc": motion.acc_g,
        "Gyr": motion.gyro,
        "Timestamp": UNIX_S + motion.time_s[:, None],
        "Fs": {"Acc": np.array([[motion.rate_hz]]), "Gyr": np.array([[motion.rate_hz]])},
    }


def mat(tests, version=5, compressed=False):
    buffer, data = io.BytesIO(), {"TimeMeasure1": tests}
    if version == 5:
        savemat(buffer, {"data": data, "note": "text"}, do_compression=compressed)
        return {"data.mat": b"MATLAB 5.0 MAT-file".ljust(116) + buffer.getvalue()[116:]}

    def store(group, struct):
        for name, value in struct.items():
            if isinstance(value, dict):
                store(group.create_group(name), value)
            elif not isinstance(value, str):
                group[name] = value.T

    with h5py.File(buffer, "w", userblock_size=512) as file:
        store(file, {"data": data})
    header = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"
    return {"data.mat": header + buffer.getvalue()[128:]}


def mobilise_d(motion, **options):
    sensors = {"LeftFoot": mobilise_d_unit(other(motion)), "LowerBack": mobilise_d_unit(motion)}
    return mat({"Test4": {"Trial1": {"TimeZone": "Europe/Rome", "SU": sensors}}}, **options)


def xsens_mt(motion, preamble=None, ticks=False):
    count = len(motion.acc)
    preamble = f"// Update Rate: {motion.rate_hz:.1f}Hz\n" if preamble is None else preamble
    fine = np.round(motion.time_s * 10_000).astype(int) + 77 if ticks else [""] * count
    header = "PacketCounter SampleTimeFine UTC_Second FreeAcc_X FreeAcc_Y FreeAcc_Z "
    header += "Acc_X Acc_Y Acc_Z Gyr_X Gyr_Y Gyr_Z\n"
    packets = [f"{(65_400 + row) % 2**16:05}" for row in range(count)]
    free = motion.acc - motion.acc.mean(axis=0)
    body = rows(
        packets, fine, [""] * count, free, motion.acc, motion.gyro_rad, separator="\t", end="\t"
    )
    return {"MT_012.txt": preamble + header.replace(" ", "\t") + body}


def xsens_dot(motion, tag="back"):
    preamble = f"sep=,\nDeviceTag:,{tag}\n© Movella Technologies B. V.\n\n" if tag else ""
    fine = (2**32 - 10**6 + np.round(motion.time_s * 1e6).astype(int)) % 2**32
    header = "PacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z,\n"
    body = rows(np.arange(len(fine)), fine, motion.acc, motion.gyro, separator=", ", end=",")
    return {f"{(tag or 'dot')[0]}_D422CD00.csv": preamble + header + body}


def bts_gwalk(motion):
    dashes = "-" * 40
    text = (
        f"BTS G-STUDIO File\n{dashes}\nFrequenza (Hz):\t\t{motion.rate_hz:g}\n"
        f"Frames:\t{len(motion.acc) + 1}\n{dashes}\n\nTime\t\tAcc.\t\t\tGyro.\t\tRoll\tPitch\tYaw\n"
        "t(s)\tX(m/s²)\tY(m/s²)\tZ(m/s²)\tX(°/s)\tY(°/s)\tZ(°/s)\t(°)\t(°)\t(°)\n"
    )
    return {
        "tug.txt": text
        + rows(motion.time_s + 0.01, motion.acc, motion.gyro, motion.gyro, separator="\t")
    }


def shimmer(motion):
    kinds = {"Accel_LN": "m/(s^2)", "Accel_WR": "m/(s^2)", "Gyro": "deg/s"}
    names = ["Timestamp_Unix", *(f"{kind}_{axis}" for kind in kinds for axis in "XYZ")]
    units = ["ms", *(unit for unit in kinds.values() for _ in "XYZ")]
    time_ms = [f"{1000 * (UNIX_S + s):.16E}".replace("E+", "E") for s in motion.time_s]
    head = "".join(f"S_7A_{name}_CAL\t" for name in names) + "\n" + "\t".join(units) + "\t\n"
    body = rows(time_ms, motion.acc, other(motion).acc, motion.gyro, separator="\t", end="\t")
    return {"session.csv": '"sep=\t"\n' + head + body}


def delsys_trigno(motion, layout="1.7"):
    """A faster EMG column for each of two sensors, so that the others end early."""
    count, table = len(motion.acc), []
    for title, own in (("Tibia (11)", other(motion)), ("Lumbar (22)", motion)):
        channels = [("EMG 1", "mV", 1.25 * own.rate_hz, np.ones(count + count // 4))]
        for kind, unit, values in (("ACC", "G", own.acc_g), ("GYRO", "deg/s", own.gyro)):
            channels += [
                (f"{kind} {a}", unit, own.rate_hz, v) for a, v in zip("XYZ", values.T, strict=True)
            ]
        for name, unit, rate_hz, values in channels:
            time_s = np.arange(len(values)) / rate_hz
            heads = {
                "1.4": [([f"{name} ({rate_hz:.0f}Hz)"], values)],
                "1.7": [([f"{name} ({unit})", f"{rate_hz:.4f} Hz"], values)],
                "times": [
                    ([f"{name} Time Series (s)", "", ""], time_s),
                    ([f"{name} ({unit})", f"{rate_hz:.4f} Hz", f"{1 / rate_hz:.5f} s"], values),
                ],
                "emgworks": [
                    (["X[s]"], time_s),
                    ([f'"{title}: {name.replace(" ", ".")} 1"'], values),
                ],
            }[layout]
            for head, cells in heads:
                first = name == "EMG 1" and head is heads[0][0]
                above = [title * first, "sensor mode: 55" * first] * (layout != "emgworks")
                table.append([*above, *head, *(f"{cell:.6f}" for cell in cells)])
    length = max(map(len, table))
    text = rows(*([*cells, *[""] * (length - len(cells))] for cells in table), separator=", ")
    preamble = (
        "Application:, Trigno Discover\nDate/Time:, 1/2/2024\nCollection Length (seconds):, 9\n"
    )
    return {"trial.csv": preamble * (layout != "emgworks") + text}


def xio(motion, time_name, time):
    names = [
        f"{s} {a} ({u})" for s, u in (("Gyroscope", "deg/s"), ("Accelerometer", "g")) for a in "XYZ"
    ]
    return {
        "sensors.csv": ",".join([time_name, *names]) + "\n" + rows(time, motion.gyro, motion.acc_g),
        "HighG.csv": ",".join([time_name, *names[3:]]) + "\n" + rows(time, other(motion).acc_g),
    }


def actigraph_imu(motion, stamped=True):
    head = f"--- Data File Created By ActiGraph Link IMU at {motion.rate_hz:g} Hz ---,,\n"
    head += "Epoch Period (hh:mm:ss) 00:00:00,,\n" + "-" * 50 + ",,\n" + "Timestamp," * stamped
    head += ",".join(f"{s} {a}" for s in ("Accelerometer", "Gyroscope") for a in "XYZ") + "\n"
    times = [[f"{stamp}0" for stamp in stamps(motion.time_s)]] * stamped
    return {"IMU.csv": head + rows(*times, motion.acc_g, motion.gyro)}


def metawear(motion):
    """The gyroscope is faster and starts a little later, which `elapsed` does not show."""
    files = {}
    fast = motion.at(2 * motion.rate_hz)
    for name, unit, time_s, values in (
        ("Accelerometer", "g", motion.time_s, motion.acc_g),
        ("Gyroscope", "deg/s", fast.time_s[20:], fast.gyro[20:]),
    ):
        head = (
            f"epoch (ms),time (01:00),elapsed (s),x-axis ({unit}),y-axis ({unit}),z-axis ({unit})\n"
        )
        body = rows(unix(time_s, 1000), stamps(time_s), time_s - time_s[0], values)
        files[f"P1_MetaWear_2024-03-09T23.59.55.000_C4A1_{name}_{len(body)}.000Hz_1.7.3.csv"] = (
            head + body
        )
    return files


def witmotion(motion):
    counts = np.hstack([motion.acc_g / 16, motion.gyro / 2000, 0 * motion.gyro]) * 32768
    packets = (
        struct.pack(
            "<2s9h6BH",
            b"Ua",
            *row,
            at.year - 2000,
            *at.timetuple()[1:6],
            round(at.microsecond / 1000),
        )
        for row, at in zip(counts.round().astype(int).tolist(), moments(motion.time_s), strict=True)
    )
    return {"WIT1.TXT": b"".join(packets)}


def bids(motion, stem="sub-01_task-tug_tracksys-imu"):
    channels = "name\tcomponent\ttype\ttracked_point\tunits\n" + "".join(
        f"{point}_{kind}_{axis}\t{axis}\t{kind}\t{point}\t{unit}\n"
        for point in ("head", "LowerBack")
        for kind, unit in (("ACCEL", "g"), ("GYRO", "rad/s"))
        for axis in "xyz"
    )
    samples = rows(
        other(motion).acc_g, other(motion).gyro_rad, motion.acc_g, motion.gyro_rad, separator="\t"
    )
    rates = {
        "SamplingFrequency": 1.02 * motion.rate_hz,
        "SamplingFrequencyEffective": motion.rate_hz,
    }
    return {
        f"{stem}_motion.tsv": samples,
        f"{stem}_channels.tsv": channels,
        f"{stem}_motion.json": json.dumps(rates),
    }


def parquet(motion, clock=moments):
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns(motion) | {"time": clock(motion.time_s)}), buffer)
    return {"trial.parquet": buffer.getvalue()}


def as_json(value):
    return {"trial.json": json.dumps(value, default=lambda array: array.round(6).tolist())}


def records(motion):
    return [
        dict(zip(NAMES, row, strict=True))
        for row in np.c_[motion.time_s, motion.acc, motion.gyro].round(6).tolist()
    ]


def xyz_records(time_s, values):
    return [dict(zip("txyz", row, strict=True)) for row in np.c_[time_s, values].round(6).tolist()]


# By "format variant".
EXPORTS = {
    "axivity_cwa": axivity_cwa,
    "axivity_cwa default range": lambda m: axivity_cwa(m, 0, 2000),
    "apdm_h5": apdm_h5,
    "apdm_h5 before format 5": lambda m: apdm_h5(m, version=4),
    "mobilise_d": mobilise_d,
    "mobilise_d compressed": lambda m: mobilise_d(m, compressed=True),
    "mobilise_d v7.3": lambda m: mobilise_d(m, version=7.3),
    "xsens_mt": xsens_mt,
    "xsens_mt with ticks and no rate": lambda m: xsens_mt(m, "// General information:\n", True),
    "xsens_dot": xsens_dot,
    "xsens_dot with no preamble": lambda m: xsens_dot(m, None),
    "xsens_dot folder": lambda m: xsens_dot(m, "Lumbar") | xsens_dot(other(m), "Thigh"),
    "bts_gwalk": bts_gwalk,
    "shimmer": shimmer,
    "delsys_trigno": delsys_trigno,
    "delsys_trigno 1.4": lambda m: delsys_trigno(m.at(2 / 0.0135), "1.4"),
    "delsys_trigno with times": lambda m: delsys_trigno(m, "times"),
    "delsys_trigno emgworks": lambda m: delsys_trigno(m, "emgworks"),
    "xio_ngimu": lambda m: xio(m, "Time (s)", m.time_s),
    "xio_ximu3": lambda m: xio(m, "Timestamp (us)", np.round(4e8 + 1e6 * m.time_s)),
    "actigraph_imu": actigraph_imu,
    "actigraph_imu with no stamps": lambda m: actigraph_imu(m, stamped=False),
    "metawear": metawear,
    "phyphox": phyphox,
    "phyphox zip": lambda m: {"export.zip": zipped(phyphox(m))},
    "phyphox workbook": lambda m: workbook(phyphox_tables(m)),
    "sensor_logger": sensor_logger,
    "sensor_logger standardised": lambda m: sensor_logger(m, standardised=True),
    "sensor_logger uncalibrated": lambda m: sensor_logger(m, total="AccelerometerUncalibrated"),
    "sensor_logger android": lambda m: sensor_logger(m, "android", total="TotalAcceleration"),
    "sensor_logger zip": lambda m: {
        "export.zip": zipped({f"trial/{n}": c for n, c in sensor_logger(m).items()})
    },
    "sensor_logger json": sensor_logger_json,
    "physics_toolbox": physics_toolbox,
    "sensor_log": sensor_log,
    "sensor_log json": sensor_log_json,
    "apdm_csv": apdm_csv,
    "movesense": movesense,
    "movesense streams": movesense_streams,
    "xsens_mt with spaces": lambda m: {n: t.replace("\t", " ") for n, t in xsens_mt(m).items()},
    "delimited Shimmer API": shimmer_api,
    "delimited three header rows": three_header_rows,
    "delimited WitMotion app": witmotion_app,
    "delimited WitMotion in Chinese": lambda m: witmotion_app(
        m, ("时间", "设备名称", "加速度", "角速度", "角度")
    ),
    "delimited Sensor Kinetics": sensor_kinetics,
    "delimited AndroSensor": androsensor,
    "delimited Core Motion": core_motion_csv,
    "json Core Motion": lambda m: {"motion.json": core_motion(m)["deviceMotion.json"]},
    "json ResearchKit folder": core_motion,
    "witmotion": witmotion,
    "bids": bids,
    "parquet": parquet,
    "parquet with ISO stamps": lambda m: parquet(m, stamps),
    "delimited": lambda m: {"trial.csv": plain(m)},
    "delimited workbook": xlsx,
    "json arrays": lambda m: as_json(columns(m)),
    "json records": lambda m: as_json({"id": "P1", "samples": records(m)}),
    "json lines": lambda m: {"trial.jsonl": "\n".join(map(json.dumps, records(m)))},
    "json triples": lambda m: as_json({"rate_hz": m.rate_hz, "acc": m.acc, "gyro": m.gyro}),
    "json rows": lambda m: as_json({"columns": NAMES, "data": np.c_[m.time_s, m.acc, m.gyro]}),
    "json by row number": lambda m: as_json(
        {n: dict(enumerate(c.tolist())) for n, c in columns(m).items()}
    ),
    "json by sensor": lambda m: as_json(
        {
            "accelerometer": xyz_records(m.time_s, m.acc),
            "gyroscope": xyz_records(m.at(150).time_s, m.at(150).gyro),
        }
    ),
}
