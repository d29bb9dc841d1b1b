"""Check by their values that columns hold what their names suggest."""

from collections.abc import Sequence

import numpy as np

from upandgo.dsp.quantiles import percentiles
from upandgo.readers.tables.table import numbers
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import AMBIGUOUS_COLUMNS
from upandgo.schemas.signals import Floats
from upandgo.schemas.units import MPS2_PER_UNIT, gyro_unit_spelled

_ONE_G_TOLERANCE = 0.15
# Spreads of a vector's length, as shares of its median. Gravity's varies only by rounding.
_GRAVITY_SPREAD = 0.03
_MAGNETIC_FIELD_SPREAD = 0.3
_MOVING_ACC_SPREAD = 0.15
# A vector that only turns changes its length much less than its components.
_MAX_RADIAL_SHARE = 0.3


def settle_letter_g(triple: Triple, triples: Sequence[Triple]) -> None:
    """Decide whether `gx` is a gyroscope, gravity, or acceleration in g."""
    if any(map(gyro_unit_spelled, triple.units)):
        return
    try:
        cells = triple.table.load(list(triple.columns.values()), [])
    except Rejected:
        return
    low, middle, high = _length_range(np.column_stack([numbers(one) for one in cells.values()]))
    is_one_g = any(abs(middle / g - 1) < _ONE_G_TOLERANCE for g in (1, MPS2_PER_UNIT["g"]))
    rivals = [
        other
        for other in triples
        if other is not triple and (other.quantity, other.label) == ("gyro", triple.label)
    ]
    if is_one_g and high - low < _GRAVITY_SPREAD * middle:
        triple.quantity = "gravity"
    elif rivals and is_one_g and low > middle / 4:
        triple.quantity, triple.rank = "acc", triple.rank + 1
    elif any(other.letter for other in rivals):
        for one in (triple, *rivals):
            one.ambiguous = True
    elif rivals:
        triple.rank += 1


def require_rotation(triple: Triple, gyro: Floats, acc: Floats) -> None:
    """Refuse a "gyroscope" that keeps its length during movement, as gravity or a compass does."""
    low, middle, high = _length_range(gyro)
    if not (high - low < _MAGNETIC_FIELD_SPREAD * middle and _is_moving(acc)):
        return
    known = gyro[np.isfinite(gyro).all(axis=1) & gyro.any(axis=1)]
    radial, whole = np.linalg.norm(known, axis=1).std(), np.linalg.norm(known.std(axis=0))
    if np.ptp(known, axis=0).all() and radial < _MAX_RADIAL_SHARE * whole:
        message = (
            f"The columns {triple.quoted_names} do not behave like a gyroscope. Their magnitude "
            f"stays near {middle:.3g} while the sensor moves, like gravity or a magnetic field."
        )
        remedy = "Export the gyroscope, or give its columns under `sensor.columns`."
        raise Rejected(AMBIGUOUS_COLUMNS.found(message, suggestion=remedy))


def _is_moving(acc: Floats) -> bool:
    low, middle, high = _length_range(acc)
    return high - low > _MOVING_ACC_SPREAD * middle


def _length_range(values: Floats) -> list[float]:
    """Return a low, the median and a high length of the rows that hold a sample."""
    lengths = np.linalg.norm(values, axis=1)
    return percentiles(lengths[(lengths > 0) & np.isfinite(lengths)], 2, 50, 98)
