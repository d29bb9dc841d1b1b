"""The participant flow diagram that STROBE asks for."""

from __future__ import annotations

from dataclasses import dataclass
from textwrap import wrap
from typing import TYPE_CHECKING, NamedTuple

from upandgo.reports.charts.chart import INK, MUTED, RULE, Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINE_PX, _PADDING_PX, _GAP_PX = 14, 6, 9
_STAGE_WIDTH_PX, _LOSS_LEFT_PX, _WIDTH_PX = 260, 64, 328


class Stage(NamedTuple):
    """The people who reached a stage, and the reasons why others were lost just before it."""

    title: str
    detail: str
    losses: list[str]


@dataclass(frozen=True, kw_only=True)
class FlowDiagram(Chart):
    stages: list[Stage]
    margins_px = (1, 1, 1)

    @property
    def height_px(self) -> int:
        return self._boxes()[1] + 2

    def _boxes(self) -> tuple[list[tuple[bool, int, list[str]]], int]:
        """Lay out each box as whether it is a stage, its top and its lines; and give the height."""
        boxes, top = [], 0
        for stage in self.stages:
            lost = [
                line for loss in stage.losses for line in wrap(loss, 44, subsequent_indent="  ")
            ]
            for is_stage, lines in ((False, lost), (True, [stage.title, *wrap(stage.detail, 42)])):
                if lines:
                    boxes.append((is_stage, top, lines))
                top += (_height_px(lines) if lines else 0) + _GAP_PX * bool(boxes)
        return boxes, top - _GAP_PX

    def draw(self, axes: Axes) -> None:
        from matplotlib.patches import Rectangle

        boxes, height = self._boxes()
        axes.set(xlim=(0, _WIDTH_PX), ylim=(height, 0))
        axes.set_axis_off()
        axes.plot([30, 30], [0, boxes[-1][1]], color=RULE, lw=1.2, zorder=0)
        for is_stage, top, lines in boxes:
            left, right = (0, _STAGE_WIDTH_PX) if is_stage else (_LOSS_LEFT_PX, _WIDTH_PX)
            fill, size = "#f5f7f9" if is_stage else "white", _height_px(lines)
            axes.add_patch(
                Rectangle((left, top), right - left, size, fc=fill, ec=RULE, clip_on=False)
            )
            if not is_stage:
                axes.plot([30, left], [top + size / 2] * 2, color=RULE, lw=1.2, zorder=0)
                axes.plot(left - 3, top + size / 2, ">", color=RULE, ms=6, mew=0)
            elif top:
                axes.plot(30, top - 3, "v", color=RULE, ms=6, mew=0)
            for place, line in enumerate(lines):
                is_title = is_stage and not place
                axes.text(
                    left + 8,
                    top + _PADDING_PX + _LINE_PX * (place + 0.78),
                    line,
                    size=11 if is_title else 10,
                    weight="bold" if is_title else "normal",
                    color=INK if is_title else MUTED,
                )


def _height_px(lines: list[str]) -> int:
    return _LINE_PX * len(lines) + 2 * _PADDING_PX
