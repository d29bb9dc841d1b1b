"""What one trial shows about its site's settings. The checks of a whole site read these values."""

from typing import Literal

Evidence = Literal[
    # How far the sensor tilts to and fro with each stride, as a root mean square.
    "swing_deg",
    # The change of heading between the straight walks on either side of a half turn.
    "half_turn_deg",
    # What the gyroscope reads for each degree by which gravity tilts.
    "gyro_gain",
    # The speed in the half turns, by the sideways acceleration. It is negative if that points out.
    "turning_speed_mps",
    # How the sideways acceleration follows the pelvis's twist: positive for a sensor behind it.
    "twist_correlation",
    # How many times better the gyroscope would follow gravity with its axes swapped or reversed.
    "axes_misfit_ratio",
    # The length of the path, one way, by the steps of a brisk walker.
    "path_m",
]
