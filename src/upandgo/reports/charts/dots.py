"""A dot plot: one line for each phase, and on it one dot for each cohort."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from upandgo.reports.charts.chart import Chart, Point, draw_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINE_PX = 26


@dataclass(frozen=True, kw_only=True)
class DotPlot(Chart):
    """A point's `y` is its line's place among `lines`. The axis runs from 0 to `most`."""

    lines: list[str]
    points: list[Point]
    x_label: str
    most: float
    margins_px = (84, 40, 4)

    @property
    def height_px(self) -> int:
        return _LINE_PX * len(self.lines) + sum(self.margins_px[1:])

    def draw(self, axes: Axes) -> None:
        looks = list(dict.fromkeys(point.look for point in self.points))
        # Cohorts with equal values would hide each other.
        offsets = {look: 0.5 * ((n + 0.5) / len(looks) - 0.5) for n, look in enumerate(looks)}
        draw_points(axes, [p._replace(y=p.y + offsets[p.look]) for p in self.points], size_px=7)
        axes.set_yticks(range(len(self.lines)), self.lines)
        axes.tick_params(axis="y", length=0)
        axes.set(ylim=(len(self.lines) - 0.5, -0.5), xlabel=self.x_label)
        axes.set_xlim(-0.03 * self.most, 1.05 * self.most)
        axes.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
        axes.spines["left"].set_visible(False)
        axes.grid()
