"""Shaded cells, which make a table a heat map that still sorts, filters and downloads."""

from upandgo.reports.tables import Cell

# Purple against tan stays distinct for colour-blind readers, and dark text reads on both.
_POSITIVE, _NEGATIVE = (163, 136, 212), (212, 154, 78)


def shaded(cell: Cell, strength: float | None) -> Cell:
    """The cell, filled by a strength from -1 to 1. Weak values stay pale."""
    if not strength:
        return cell
    depth = min(abs(strength), 1) ** 1.5
    colour = _POSITIVE if strength > 0 else _NEGATIVE
    return cell._replace(fill="#" + bytes(round(255 + depth * (c - 255)) for c in colour).hex())
