"""What the cohorts' charts share: matplotlib's style, points that link, and SVG fit to inline."""

from __future__ import annotations

import io
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK, MUTED, RULE = "#1d2733", "#566272", "#9aa5b1"
# One SVG unit is one pixel at a chart's usual width.
WIDTH_PX = 340
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    # A name from a site may hold dollar signs.
    "text.parse_math": False,
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": RULE,
    "axes.labelcolor": MUTED,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e9edf1",
    "xtick.color": RULE,
    "ytick.color": RULE,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
}
# Points nearer each other than a cell of this grid are drawn once, which bounds a chart's size.
_GRID = 40


class Look(NamedTuple):
    """A cohort's colour and, for greyscale print, its shape as a matplotlib marker."""

    colour: str
    marker: str


class Point(NamedTuple):
    x: float
    y: float
    look: Look
    href: str | None = None
    # What the reader is told on pointing at a link.
    name: str = ""


@dataclass(frozen=True, kw_only=True)
class Chart(ABC):
    title: str
    subtitle: str = ""
    caution: str = ""
    # Left, bottom and top. Fixed, since fitting them to the labels would triple the drawing time.
    margins_px: ClassVar[tuple[int, int, int]] = (56, 40, 10)

    @property
    def height_px(self) -> int:
        return 240

    @abstractmethod
    def draw(self, axes: Axes) -> None: ...

    def svg(self) -> Markup:
        from matplotlib import rc_context, rcParamsDefault
        from matplotlib.backends.backend_svg import FigureCanvasSVG
        from matplotlib.figure import Figure

        (left, bottom, top), height = self.margins_px, self.height_px
        text = io.StringIO()
        # A user's own matplotlibrc must not restyle the reports.
        style = {k: v for k, v in dict.items(rcParamsDefault) if k != "backend"} | _STYLE
        with rc_context(style | {"svg.hashsalt": repr(self)}), warnings.catch_warnings():
            # The browser sets the text, in its own fonts.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure((WIDTH_PX / 72, height / 72))
            box = (left / WIDTH_PX, bottom / height)
            self.draw(figure.add_axes((*box, 0.97 - box[0], 1 - box[1] - top / height)))
            FigureCanvasSVG(figure).print_svg(text)
        opening = Markup('<svg viewBox="0 0 {} {}" role="group" aria-label="{}">')
        return opening.format(WIDTH_PX, height, self.title) + Markup(_inlined(text.getvalue()))


def _inlined(svg: str) -> str:
    """Return matplotlib's drawing without its header, page-wide style, fonts and bulk."""
    svg = svg[svg.index('<g id="figure_1">') :]

    def tidied(tag: re.Match[str]) -> str:
        text = re.sub(r'^<g id="\w+"', "<g", tag[0])
        text = re.sub(r"font-family: [^;\"]*;? ?| transform=\"rotate\(-0 [^\"]*\"", "", text)
        if link := re.match(r'<a xlink:href="([^" ]*) ([^"]*)"', text):
            return f'<a href="{link[1]}"><title>{link[2]}</title>'
        return re.sub(r"\s+", " ", re.sub(r"(\.\d\d)\d+", r"\1", text))

    return re.sub(r"<[^>]*>", tidied, re.sub(r">\s+<", "><", svg))


def draw_points(axes: Axes, points: Sequence[Point], *, size_px: float) -> None:
    """Draw points. Those that link have a dark rim, and lie above the others."""
    plain = _thinned([point for point in points if not point.href])
    for look in dict.fromkeys(point.look for point in plain):
        x, y = zip(*((point.x, point.y) for point in plain if point.look == look), strict=True)
        axes.plot(x, y, look.marker, color=look.colour, ms=size_px, mew=0, alpha=0.75, zorder=3)
    linked = [point for point in points if point.href]
    for look in dict.fromkeys(point.look for point in linked):
        own = [point for point in linked if point.look == look]
        axes.scatter(
            [point.x for point in own],
            [point.y for point in own],
            s=(size_px + 1.5) ** 2,
            marker=look.marker,
            facecolors=look.colour,
            edgecolors=INK,
            linewidths=0.9,
            zorder=4,
        ).set_urls([f"{point.href} {point.name}" for point in own])


def _thinned(points: list[Point]) -> list[Point]:
    if len(points) <= 10 * _GRID:
        return points
    places = np.array([point[:2] for point in points])
    cells = np.rint(_GRID * (places - places.min(axis=0)) / (np.ptp(places, axis=0) + 1e-12))
    return [points[i] for i in sorted(np.unique(cells, axis=0, return_index=True)[1])]


def scale_values(axes: Axes, values: Sequence[float], label: str) -> None:
    """Set the vertical axis: logarithmic where positive values span orders of magnitude."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

    if min(values) > 0 and max(values) > 50 * min(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(numticks=6))
        axes.yaxis.set_minor_locator(NullLocator())
        label = f"{label}, log scale" if label else "Log scale"
    else:
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
    axes.set_ylabel(label)
    axes.yaxis.set_label_coords(-0.155, 0.5)
    axes.grid(axis="y")


def _short(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}".replace("-", "−")
    return f"{round(value, 10) + 0:g}".replace("-", "−")
