"""A box plot of one feature, with a box for each cohort."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from upandgo.reports.charts.chart import INK, Chart, Look, Point, draw_points, scale_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Past this many people, their points would hide the box.
_MOST_POINTS = 60
_LABELS_FIT = 34


class Box(NamedTuple):
    """`values` are those within the fences. `quartiles` is None where the people are too few."""

    label: str
    look: Look
    values: list[float]
    quartiles: tuple[float, float, float] | None
    outliers: list[Point]
    mark: str


def fences(quartiles: tuple[float, float, float]) -> tuple[float, float]:
    """Return Tukey's fences. A value beyond them is drawn as an outlier."""
    lower, _, upper = quartiles
    return lower - 1.5 * (upper - lower), upper + 1.5 * (upper - lower)


@dataclass(frozen=True, kw_only=True)
class BoxPlot(Chart):
    unit: str
    boxes: list[Box]
    margins_px = (56, 32, 22)

    def draw(self, axes: Axes) -> None:
        points = []
        for place, box in enumerate(self.boxes):
            if box.quartiles:
                _draw_box(axes, place, box, box.quartiles)
            shown = box.values if len(box.values) <= _MOST_POINTS else []
            drawn = [Point(0, value, box.look) for value in shown] + box.outliers
            # The golden ratio spreads neighbours apart, the same way each night.
            points += [
                point._replace(x=place + 0.4 * ((0.5 + 0.618 * n) % 1 - 0.5))
                for n, point in enumerate(drawn)
            ]
            above = axes.get_xaxis_transform()
            axes.text(place, 1.02, box.mark, transform=above, ha="center", color=INK, size=13)
        draw_points(axes, points, size_px=4.5)
        values = [v for box in self.boxes for v in (*box.values, *(p.y for p in box.outliers))]
        scale_values(axes, values, self.unit)
        labels = [box.label for box in self.boxes]
        crowded = len(labels) * (max(map(len, labels)) + 0.5) > _LABELS_FIT
        axes.set_xticks(range(len(labels)), labels, rotation=30 * crowded, size=11 - 2 * crowded)
        axes.set_xlim(-0.6, len(labels) - 0.4)


def _draw_box(axes: Axes, place: int, box: Box, quartiles: tuple[float, float, float]) -> None:
    lower, median, upper = quartiles
    ends = np.array([*box.values, lower, upper])
    whiskers = [ends.min(), lower, np.nan, upper, ends.max()]
    axes.plot([place] * 5, whiskers, color=box.look.colour, lw=1.2)
    sides = place + np.array([-0.32, 0.32])
    axes.fill_between(sides, lower, upper, fc=(box.look.colour, 0.16), ec=box.look.colour, lw=1.2)
    axes.plot(sides, [median, median], color=INK, lw=1.8, solid_capstyle="butt", zorder=3.5)
