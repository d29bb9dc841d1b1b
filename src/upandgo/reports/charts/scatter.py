"""A scatter plot, with the level lines that make it a Bland-Altman plot."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from upandgo.reports.charts.chart import INK, RULE, Chart, Point, draw_points, scale_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class Scatter(Chart):
    x_label: str
    y_label: str
    points: list[Point]

    def draw(self, axes: Axes) -> None:
        draw_points(axes, self.points, size_px=7 if len(self.points) < 50 else 5)
        scale_values(axes, self._heights(), self.y_label)
        axes.set_xlabel(self.x_label)
        axes.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])

    def _heights(self) -> list[float]:
        return [point.y for point in self.points]


@dataclass(frozen=True, kw_only=True)
class BlandAltman(Scatter):
    bias: float
    limits: tuple[float, float] | None

    def draw(self, axes: Axes) -> None:
        axes.axhline(0, color=RULE, lw=0.8)
        axes.axhline(self.bias, color=INK, lw=1.3, zorder=3.5)
        for limit in self.limits or ():
            axes.axhline(limit, color=INK, lw=1, ls=(0, (4, 3)), zorder=3.5)
        super().draw(axes)

    def _heights(self) -> list[float]:
        return [0, *super()._heights()]
