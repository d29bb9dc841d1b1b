"""A motion as each phone app would export it, written from the layouts' descriptions."""

import json

import numpy as np

from tests.readers.motions import rows
from tests.readers.writing import (
    stamps,
    unix,
)


def phyphox_tables(motion):
    fast = motion.at(1.5 * motion.rate_hz)
    free = motion.acc - motion.acc.mean(axis=0)
    return {
        name: [
            ["Time (s)", *(f"{axis} ({unit})" for axis in "XYZ")],
            *np.c_[time_s - 0.004, values].tolist(),
        ]
        for name, unit, time_s, values in (
            ("Linear Acceleration", "m/s^2", motion.time_s, free),
            ("Accelerometer", "m/s^2", motion.time_s, motion.acc),
            ("Gyroscope", "rad/s", fast.time_s, fast.gyro_rad),
        )
    }


def phyphox(motion):
    files = {
        f"{name}.csv": ";".join(f'"{cell}"' for cell in head)
        + "".join("\n" + ";".join(f"{cell:.9E}".replace(".", ",") for cell in row) for row in body)
        for name, (head, *body) in phyphox_tables(motion).items()
    }
    return files | {"meta/device.csv": '"property";"value"\n"version";"1.1.16"\n'}


def sensor_logger_sensors(motion, platform, standardised, total):
    sign = -1 if platform == "ios" and not standardised else 1
    gravity = np.tile(motion.acc.mean(axis=0), (len(motion.acc), 1))
    sensors = {"Accelerometer": sign * (motion.acc - gravity), "Gyroscope": motion.gyro_rad}
    totals = {
        "Gravity": gravity,
        "TotalAcceleration": motion.acc,
        "AccelerometerUncalibrated": motion.acc_g if sign < 0 else motion.acc,
    }
    return sensors | ({total: sign * totals[total]} if total else {})


def sensor_logger(motion, platform="ios", standardised=False, total="Gravity"):
    files = {
        f"{name}.csv": "time,seconds_elapsed,z,y,x\n"
        + rows(unix(motion.time_s, 10**9), motion.time_s, values[:, ::-1])
        for name, values in sensor_logger_sensors(motion, platform, standardised, total).items()
    }
    facts = f"version,platform,standardisation\n3,{platform},{str(standardised).lower()}"
    return files | {"Metadata.csv": facts, "GyroscopeUncalibrated.csv": "", "Annotation.csv": ""}


def sensor_logger_json(motion):
    records = [
        {"sensor": name, "time": str(time), "seconds_elapsed": "0"}
        | dict(zip("xyz", map(str, row), strict=True))
        for name, values in sensor_logger_sensors(motion, "ios", False, "Gravity").items()
        for time, row in zip(unix(motion.time_s, 10**9), values.round(6), strict=True)
    ]
    return {"trial.json": json.dumps([*records, {"sensor": "Metadata", "platform": "ios"}])}


def physics_toolbox(motion, gyro_every=1):
    """Each of three sensors reports in a row of its own."""
    count = len(motion.acc)
    row = np.arange(3 * count)
    time_s = motion.time_s[row // 3] + 0.0001 * (row % 3)
    gyro = (
        motion.gyro_rad[np.maximum(row - 1, 0) // 3 // gyro_every * gyro_every] * (row > 0)[:, None]
    )
    free = (motion.acc - motion.acc.mean(axis=0))[np.maximum(row - 2, 0) // 3]
    head = "\ntime,gFx,gFy,gFz,ax (m/s^2),ay (m/s^2),az (m/s^2),wx,wy,wz,\n"
    return {
        "sensor.csv": head
        + rows(time_s, motion.acc_g[row // 3].round(4), free, gyro.round(4), end=",")
    }


def sensor_log(motion):
    names = ["loggingTime(txt)", "accelerometerTimestamp_sinceReboot(s)"]
    names += [f"accelerometerAcceleration{axis}(G)" for axis in "XYZ"]
    names += ["gyroTimestamp_sinceReboot(s)", *(f"gyroRotation{axis}(rad/s)" for axis in "XYZ")]
    since_s = motion.time_s + 5000
    return {
        "log.csv": ",".join(names)
        + "\n"
        + rows(stamps(motion.time_s), since_s, -motion.acc_g, since_s, motion.gyro_rad)
    }


def xyz(values):
    return [dict(zip("xyz", row, strict=True)) for row in values.round(6).tolist()]


def core_motion_parts(motion):
    gravity = np.tile(motion.acc_g.mean(axis=0), (len(motion.acc), 1))
    gravity /= np.linalg.norm(gravity[0])
    return {
        "userAcceleration": gravity - motion.acc_g,
        "gravity": -gravity,
        "rotationRate": motion.gyro_rad,
    }


def core_motion(motion):
    """As ResearchKit writes it, with the accelerometer's own file beside it."""
    parts = {name: xyz(values) for name, values in core_motion_parts(motion).items()}
    times_s = (motion.time_s + 700).round(6).tolist()
    items = [
        {"timestamp": time_s, "attitude": dict.fromkeys("xyzw", 0.5)}
        | {name: samples[row] for name, samples in parts.items()}
        for row, time_s in enumerate(times_s)
    ]
    raw = [one | {"timestamp": s} for one, s in zip(xyz(-motion.acc_g), times_s, strict=True)]
    return {
        "deviceMotion.json": json.dumps({"items": items}),
        "accel.json": json.dumps({"items": raw}),
    }


def core_motion_csv(motion):
    parts = core_motion_parts(motion)
    names = ["timestamp", *(f"{name}.{axis}" for name in parts for axis in "xyz")]
    return {"motion.csv": ",".join(names) + "\n" + rows(motion.time_s, *parts.values())}


def sensor_log_json(motion):
    """With only Core Motion's values switched on."""
    parts = core_motion_parts(motion)
    records = [
        {"loggingTime": "2024-03-09T12:00:00", "motionTimestamp_sinceReboot": f"{time_s + 50:.6f}"}
        | {
            f"motion{name[0].upper()}{name[1:]}{axis}": f"{value:.6f}"
            for name, values in parts.items()
            for axis, value in zip("XYZ", values[row], strict=True)
        }
        for row, time_s in enumerate(motion.time_s)
    ]
    return {"log.json": json.dumps(records)}


def sensor_kinetics(motion):
    sensors = {"accm": motion.acc, "gyrm": motion.gyro_rad, "magm": motion.acc[::-1] * 4}
    return {
        f"walk_{name}.csv": "time,X_value,Y_value,Z_value\n" + rows(motion.time_s, values)
        for name, values in sensors.items()
    }


def androsensor(motion):
    sensors = (("ACCELEROMETER", "m/s²"), ("GRAVITY", "m/s²"), ("GYROSCOPE", "rad/s"))
    names = [f"{name} {axis} ({unit})" for name, unit in sensors for axis in "XYZ"]
    time_ms = np.round(motion.time_s * 1000).astype(int) + 3
    body = rows(motion.acc, motion.acc[::-1], motion.gyro_rad, time_ms, separator=";")
    return {"record.csv": ";".join([*names, "Time since start in ms "]) + "\n" + body}
