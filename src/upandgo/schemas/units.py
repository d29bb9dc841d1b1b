"""The units that sensors are read in, and the ways in which people spell them."""

from typing import Literal

AccUnit = Literal["m/s^2", "g", "mg"]
GyroUnit = Literal["deg/s", "rad/s"]
