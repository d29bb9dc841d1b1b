"""Shaded cells, which make a table a heat map that still sorts, filters and downloads."""

from upandgo.reports.tables import Cell

# Purple against brown stays distinct for colour-blind readers, and neither is a cohort's colour.
_POSITIVE, _NEGATIVE = (84, 39, 136), (150, 80, 6)
# White text is the more readable from here on.
_DARK_FROM = 0.72


def shaded(cell: Cell, strength: float | None) -> Cell:
    """The cell, filled by a strength from -1 to 1."""
    if not strength:
        return cell
    depth = min(abs(strength), 1) ** 1.5
    colour = _POSITIVE if strength > 0 else _NEGATIVE
    fill = "#" + "".join(f"{round(255 + depth * (part - 255)):02x}" for part in colour)
    is_dark = depth > (_DARK_FROM if strength > 0 else _DARK_FROM + 0.13)
    return cell._replace(fill=fill, mark=f"{cell.mark or ''} {'dark' * is_dark}".strip() or None)
