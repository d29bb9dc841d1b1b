"""Draws a trial's signals, phases and steps as SVG.

Widths are in per cent and heights in pixels, so the traces stretch and the text does not. The
markup is written directly, because a study has thousands of these plots.
"""

from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from markupsafe import Markup

from upandgo.reports.charts.signals import LEVELS, Band, SignalChart

_LANE_PX, _PANEL_PX, _TRACE_PX, _AXIS_PX = 36, 108, 84, 36
_STEP_COLUMNS = 5000
# Where a step's mark starts and how long it is, in a lane that is 18 pixels high.
_STEP_MARKS = {"left": (0, 9), "right": (9, 9), None: (5, 8)}


class Bar(NamedTuple):
    """One phase on the time axis."""

    start_s: float
    end_s: float
    kind: str
    label: str


class StepMark(NamedTuple):
    time_s: float
    side: str | None


def signal_plot(
    chart: SignalChart,
    *,
    phases: tuple[str, Sequence[Bar]],
    steps: Sequence[StepMark],
    other_lanes: Sequence[tuple[str, Sequence[Bar]]],
    reference_times_s: Sequence[float],
) -> Markup:
    """Draw the named lane of `phases`, which also shade the traces, and the others below it."""
    top = (1 + bool(steps) + len(other_lanes)) * _LANE_PX
    bottom = top + len(chart.traces) * _PANEL_PX
    name, bars = phases
    parts = [
        f'<svg height="{bottom + _AXIS_PX}" role="img" '
        'aria-label="The signals over time, with the phases shaded">',
        f'<text y="12">{escape(name)}</text>',
        f'<g class="phases" data-top="{top}" data-bottom="{bottom}">',
        *_lane(chart, bars, 0),
        *(
            _box(f"shade {bar.kind}", chart.band(bar.start_s, bar.end_s), top, bottom - top)
            for bar in bars
            if bar.kind != "walk"
        ),
        *_bar_names(chart, bars),
        "</g>",
        *(_steps(chart, steps) if steps else ()),
    ]
    for place, (name, bars) in enumerate(other_lanes, start=1 + bool(steps)):
        parts.append(f'<text y="{place * _LANE_PX + 12}">{escape(name)}</text>')
        parts += _lane(chart, bars, place * _LANE_PX)
    parts += (_box("gap", band, top, bottom - top) for band in chart.gaps)
    parts += (
        f'<line class="reference" x1="{x}%" x2="{x}%" y1="{top}" y2="{bottom}"/>'
        for x in (chart.at(t) for t in reference_times_s if chart.start_s <= t <= chart.end_s)
    )
    return Markup("".join([*parts, *_traces(chart, top), *_time_axis(chart, bottom), "</svg>"]))


def _box(style: str, band: Band, y: int, height: int, title: str = "") -> str:
    ending = f"><title>{escape(title)}</title></rect>" if title else "/>"
    size = f'x="{band.left}%" width="{band.width}%" y="{y}" height="{height}"'
    return f'<rect class="{style}" {size}{ending}'


def _lane(chart: SignalChart, bars: Sequence[Bar], y: int) -> Iterator[str]:
    for bar in bars:
        title = f"{bar.label}: {bar.start_s:.2f} to {bar.end_s:.2f} s"
        yield _box(f"strip {bar.kind}", chart.band(bar.start_s, bar.end_s), y + 16, 17, title)


def _bar_names(chart: SignalChart, bars: Sequence[Bar]) -> Iterator[str]:
    for bar in bars:
        band = chart.band(bar.start_s, bar.end_s)
        if bar.kind != "walk" and band.width > 4:
            name = {"rise": "Up", "turn": "Turn", "sit": "Sit"}[bar.kind]
            middle = band.left + band.width / 2
            yield f'<text class="phase-name" x="{middle:.2f}%" y="28.5">{name}</text>'


def _steps(chart: SignalChart, steps: Sequence[StepMark]) -> Iterator[str]:
    sides = {step.side for step in steps}
    name = "Steps: left above, right below" if sides != {None} else "Steps (the side is unknown)"
    yield f'<text y="{_LANE_PX + 12}">{name}</text>'
    yield (
        f'<svg y="{_LANE_PX + 16}" height="18" viewBox="0 0 {_STEP_COLUMNS} 18" '
        'preserveAspectRatio="none">'
    )
    scale = _STEP_COLUMNS / (chart.end_s - chart.start_s)
    for side, (y, length) in _STEP_MARKS.items():
        if side in sides:
            places = ((step.time_s - chart.start_s) * scale for step in steps if step.side == side)
            marks = "".join(f"M{x:.0f} {y}v{length}" for x in places)
            yield f'<path class="step {side or "either"}" d="{marks}"/>'
    yield "</svg>"


def _traces(chart: SignalChart, top: int) -> Iterator[str]:
    for place, trace in enumerate(chart.traces, start=1):
        y = top + place * _PANEL_PX - _TRACE_PX
        yield f'<text class="title" y="{y - 5}">{trace.title}</text>'
        for tick in trace.ticks:
            level = round(y + tick.at * _TRACE_PX / 100, 1)
            yield f'<line class="grid" x2="100%" y1="{level}" y2="{level}"/>'
            yield f'<text x="-6" y="{level}" dy="4" text-anchor="end">{tick.label}</text>'
        yield from (_box("clipped", band, y, 5) for band in trace.clipped)
        yield (
            f'<svg y="{y}" height="{_TRACE_PX}" viewBox="0 0 {2 * chart.columns} {LEVELS}" '
            f'preserveAspectRatio="none"><path d="{trace.path}"/></svg>'
        )


def _time_axis(chart: SignalChart, y: int) -> Iterator[str]:
    yield f'<line x2="100%" y1="{y}" y2="{y}" stroke="#9aa5b1"/>'
    for tick in chart.time_ticks:
        yield f'<text x="{tick.at}%" y="{y + 15}" text-anchor="middle">{tick.label}</text>'
    yield f'<text x="50%" y="{y + 32}" text-anchor="middle">Time from the first sample (s)</text>'
