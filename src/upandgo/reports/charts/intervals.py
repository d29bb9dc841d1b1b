"""Charts with one labelled line for each group: estimates with intervals, and people's values."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

from upandgo.reports.charts.chart import INK, Chart, Look, Point, draw_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LABEL_CHARACTERS = 15


class Estimate(NamedTuple):
    """One line of a forest plot. The bounds are None where there is no interval."""

    label: str
    look: Look
    value: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True, kw_only=True)
class ForestPlot(Chart):
    """Estimates with their 95% intervals, beside a line at zero."""

    estimates: list[Estimate]
    x_label: str
    margins_px = (100, 40, 4)

    @property
    def height_px(self) -> int:
        return 24 * max(len(self.estimates), 3) + sum(self.margins_px[1:])

    def draw(self, axes: Axes) -> None:
        axes.axvline(0, color=INK, lw=0.9)
        for line, (_, look, value, lower, upper) in enumerate(self.estimates):
            if lower is not None and upper is not None:
                axes.plot([lower, upper], [line, line], color=look.colour, lw=1.8)
            axes.plot(value, line, look.marker, color=look.colour, ms=7, mew=0)
        _label_lines(axes, [estimate.label for estimate in self.estimates], self.x_label)


@dataclass(frozen=True, kw_only=True)
class StripPlot(Chart):
    """Each person's value, with a strip and a median for each cohort on each line."""

    lines: dict[str, list[tuple[Look, list[float]]]]
    x_label: str
    margins_px = (100, 40, 4)

    @property
    def height_px(self) -> int:
        return round(10 * sum(len(own) + 1.5 for own in self.lines.values())) + 44

    def draw(self, axes: Axes) -> None:
        points, medians, middles, top = [], [], [], 0.0
        for strips in self.lines.values():
            for place, (look, values) in enumerate(strips):
                points += [Point(value, top + place, look) for value in values]
                medians.append((median(values), top + place))
            middles.append(top + (len(strips) - 1) / 2)
            top += len(strips) + 1.5
        draw_points(axes, points, size_px=4.5)
        axes.plot(*zip(*medians, strict=True), "|", color=INK, ms=10, mew=1.8, zorder=4)
        _label_lines(axes, list(self.lines), self.x_label)
        axes.set_yticks(middles, [_shortened(label) for label in self.lines])
        axes.set_ylim(top - 1.25, -1.25)


def _label_lines(axes: Axes, labels: list[str], x_label: str) -> None:
    axes.set_yticks(range(len(labels)), [_shortened(label) for label in labels])
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    # Aligned to the right, a long label can use the room under the lines' names.
    axes.set_xlabel(x_label, loc="center" if len(x_label) < 38 else "right")
    axes.locator_params(axis="x", nbins=4, steps=[1, 2, 5, 10])
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def _shortened(label: str) -> str:
    """Cut the middle out of a long label, whose end often tells it from the others."""
    return label if len(label) <= _MAX_LABEL_CHARACTERS else f"{label[:6]}…{label[-8:]}"
