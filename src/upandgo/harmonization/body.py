"""Convert a signal from the sensor's axes to the body's, whatever the mount."""

import numpy as np

from upandgo.dsp.clipping import lost_peaks
from upandgo.dsp.walking import walking_weights
from upandgo.harmonization.axes import find_axes
from upandgo.harmonization.bias import find_stillness, rough_bias_dps
from upandgo.harmonization.calibration import fit_calibration
from upandgo.harmonization.long_gaps import fill_long_gaps
from upandgo.harmonization.orientation import heading_deg, orientation_estimator
from upandgo.schemas.findings import measuring
from upandgo.schemas.placements import Placement
from upandgo.schemas.signals import GRAVITY_MPS2, BodySignal, SensorSignal

# More than a calibrated gyroscope shows, so worth a word to whoever keeps the device.
LARGE_BIAS_DPS = 5.0


def to_body_frame(signal: SensorSignal, placement: Placement) -> BodySignal:
    """Calibrate both sensors, and rotate the signal so that its columns are V, ML and AP."""
    findings = list(signal.findings)
    stillness = find_stillness(signal)
    still_dps = stillness.bias_dps
    bias_dps = rough_bias_dps(signal) if still_dps is None else still_dps
    bias_size_dps = None if bias_dps is None else float(np.linalg.norm(bias_dps))
    if bias_size_dps is not None and still_dps is None:
        message = (
            f"The gyroscope has a bias of about {bias_size_dps:.0f} deg/s, and the sensor is never "
            "still. This was removed only roughly, so angles and rates may be wrong by several "
            "percent."
        )
        findings.append(measuring.ROUGH_GYRO_BIAS.found(message))
    elif bias_size_dps is not None and bias_size_dps > LARGE_BIAS_DPS:
        message = f"The gyroscope read {bias_size_dps:.1f} deg/s at rest. This was removed."
        findings.append(measuring.LARGE_GYRO_BIAS.found(message))

    gyro_dps = signal.gyro_dps if bias_dps is None else signal.gyro_dps - bias_dps
    acc_mps2, gyro_dps = fill_long_gaps(signal.acc_mps2, gyro_dps, signal.in_gap)
    # A clipped heel strike would skew the axes, and with them every feature. Its likely shape
    # serves to find them, but never enters the signal itself.
    likely_mps2 = acc_mps2 + lost_peaks(acc_mps2, signal.acc_clipped)
    estimate_orientation = orientation_estimator(gyro_dps, bias_known=still_dps is not None)
    orientation = estimate_orientation(likely_mps2)
    calibration = fit_calibration(
        likely_mps2, orientation.up, stillness.samples, signal.in_gap | signal.acc_clipped
    )
    if calibration:
        acc_mps2, likely_mps2 = calibration.apply(acc_mps2), calibration.apply(likely_mps2)
        orientation = estimate_orientation(likely_mps2)
    vertical_acc_mps2 = np.einsum("ij,ij->i", likely_mps2, orientation.up) - GRAVITY_MPS2
    walking = walking_weights(vertical_acc_mps2, orientation.up)
    axes = find_axes(likely_mps2, orientation, walking, placement)
    if not axes.walking_seen:
        message = "No steady walking was seen, so the body's axes could not be found."
        findings.append(measuring.AXES_UNKNOWN.found(message))
    elif not axes.forward_known:
        message = (
            "The steps, standing up and sitting down do not show clearly which way is forward."
        )
        findings.append(measuring.FORWARD_UNKNOWN.found(message))

    # Multiplied from the left, each column lies in one piece, which all later steps read quicker.
    acc_mps2, gyro_dps, up = (
        (axes.rotation @ vectors.T).T
        for vectors in (acc_mps2, orientation.gyro_dps, orientation.up)
    )
    return BodySignal(
        acc_mps2=acc_mps2,
        gyro_dps=gyro_dps,
        acc_clipped=signal.acc_clipped,
        gyro_clipped=signal.gyro_clipped,
        bridged=signal.bridged,
        in_gap=signal.in_gap,
        findings=tuple(findings),
        axes_misfit_ratio=signal.axes_misfit_ratio,
        up=up,
        heading_deg=heading_deg(up, gyro_dps),
        walking=walking,
        mount=axes.mount,
        gyro_bias_dps=bias_size_dps,
        acc_gain=calibration.gain if calibration else None,
        acc_offset_mps2=tuple(calibration.offset_mps2.tolist()) if calibration else None,
    )
