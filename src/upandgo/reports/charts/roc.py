"""A classifier's ROC curve, with its spread over the folds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from upandgo.reports.charts.chart import RULE, Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class RocCurve(Chart):
    colour: str
    false_rates: list[float]
    true_rates: list[float]
    true_rate_sds: list[float]

    def draw(self, axes: Axes) -> None:
        true, sd = np.array(self.true_rates), np.array(self.true_rate_sds)
        lower, upper = np.clip([true - sd, true + sd], 0, 1)
        axes.plot([0, 1], [0, 1], color=RULE, lw=1, ls=(0, (4, 3)))
        axes.fill_between(self.false_rates, lower, upper, color=self.colour, alpha=0.16, lw=0)
        axes.plot([0, *self.false_rates], [0, *true], color=self.colour, lw=2.2)
        ticks = ([0, 0.5, 1], ["0", "0.5", "1"])
        axes.set_xticks(*ticks)
        axes.set_yticks(*ticks)
        axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))
        axes.set(xlabel="False positive rate", ylabel="True positive rate")
