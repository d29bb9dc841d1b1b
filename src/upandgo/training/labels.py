"""Trials with the phase bounds that a method is to learn: from references, or from rules."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from upandgo.dsp.steps import detect_steps
from upandgo.gathering.examples import Example
from upandgo.schemas.findings import Rejected
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segment, Span
from upandgo.schemas.signals import Floats
from upandgo.segmentation.methods import Method

Labels = Literal["references", "rules"]
# A start and an end for every phase of a protocol; NaN where unknown.
Bounds = dict[str, Span]
UNKNOWN = Span(math.nan, math.nan)
# Longer than this, the time between two steps is a pause.
LONGEST_STEP_S = 2.0


@dataclass(frozen=True, kw_only=True)
class LabelledTrial:
    """A trial, what it teaches, and the site's references for it."""

    example: Example
    labels: Bounds
    references: Bounds

    @property
    def person(self) -> tuple[str, str]:
        return self.example.site, self.example.participant_id


def bounds_of(segments: Iterable[Segment], protocol: Protocol) -> Bounds:
    """Every phase's bounds. A walk and its neighbour share a boundary that only one of them has."""
    given = {segment.phase: (segment.start_s, segment.end_s) for segment in segments}
    times = {name: list(given.get(name, UNKNOWN)) for name in protocol.phase_names}
    for earlier, later in pairwise(protocol.phases):
        before, after = times[earlier.name], times[later.name]
        if "walk" not in (earlier.kind, later.kind):
            continue
        if math.isnan(before[1]):
            before[1] = after[0]
        elif math.isnan(after[0]):
            after[0] = before[1]
    return {name: Span(start_s, end_s) for name, (start_s, end_s) in times.items()}


def is_known(span_s: Span) -> bool:
    return span_s[0] < span_s[1]


def label(example: Example, rule: Method | None) -> LabelledTrial | None:
    """Labelled by `rule`, or else by its references. None if that gives no whole phase."""
    protocol = example.setup.protocol
    labels = references = bounds_of(example.references, protocol)
    if rule:
        try:
            found = rule.segment(example.signal, example.setup)[0]
        except Rejected:
            return None
        labels = bounds_of(found.segments, protocol)
    if not any(map(is_known, labels.values())):
        return None
    return LabelledTrial(example=example, labels=labels, references=references)


def step_times_s(trials: Sequence[LabelledTrial]) -> Floats:
    """For each trial, its person's mean step time over all their trials; NaN with no steps."""
    intervals_s: dict[tuple[str, str], list[float]] = defaultdict(list)
    for trial in trials:
        steps_s = detect_steps(trial.example.signal, trial.example.setup.placement).contacts_s
        times_s = np.array(list(trial.labels.values()))
        between_s = np.diff(
            steps_s[(steps_s >= np.nanmin(times_s)) & (steps_s <= np.nanmax(times_s))]
        )
        intervals_s[trial.person] += between_s[between_s < LONGEST_STEP_S].tolist()
    return np.array([np.mean(intervals_s[trial.person] or math.nan) for trial in trials])


def person_numbers(trials: Sequence[LabelledTrial], seed: int) -> np.ndarray:
    """Each trial's person as a number from 0, in an order drawn by lot."""
    people = sorted({trial.person for trial in trials})
    numbers = dict(zip(people, np.random.default_rng(seed).permutation(len(people)), strict=True))
    return np.array([numbers[trial.person] for trial in trials])
