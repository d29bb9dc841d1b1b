"""The only constants that are fitted to references: an offset for each kind of bound.

`validation/calibration.py` fits them again, and scores them with each person left out.
"""

from collections.abc import Mapping

from upandgo.schemas.protocols import PhaseKind, Placement

# Seconds added to the start and to the end of a phase of each kind.
Offsets = Mapping[PhaseKind, tuple[float, float]]

OFFSETS_S: dict[Placement, Offsets] = {
    # No real transfer at the lower back has a reference, so those are left as they are measured.
    "lower-back": {"turn": (0.05, -0.07)},
    "pocket": {"rise": (0.18, 0.21), "turn": (0.29, -0.27), "sit": (-0.4, 0.1)},
}
