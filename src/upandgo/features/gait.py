"""The strides of the straight walks, and the features of their timing."""

from collections.abc import Sequence

import numpy as np

from upandgo.dsp.filters import interpolated
from upandgo.dsp.quantiles import median
from upandgo.features.formulas import spectral_arc_length
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import RATE_HZ, Floats, Mask
from upandgo.schemas.steps import LEFT, Steps

# A contact on a phase's boundary belongs to it, whichever side the detector puts it.
BOUNDARY_SLACK_S = 0.15
# Three brisk metres can hold too few whole strides. Then those that are mostly straight count.
STRAIGHT_SHARES = (1.0, 0.75, 0.5)
# A stride further than this from the median holds a pause, or a missed or false contact.
STRIDE_TIME_TOLERANCE = 0.25
MIN_STRIDES = 2
MIN_REGULAR_SHARE = 0.5
MIN_DEGREES_OF_FREEDOM = 3
STRIDE_POINTS = 64
MIN_STEADY_STRIDES = 4
# A steady stride has this many steps of regular, straight walking on either side of it.
STEADY_MARGIN_STEPS = 1
# The rhythm is unclear where the median confidence of the straight steps is under the first value.
# Slow steps were chosen to follow the sway, so they must reach the second. Between the two step
# times the limit rises evenly. These are judgements from the stroke study.
MIN_MEDIAN_CONFIDENCE, AT_STEP_TIMES_S = (0.7, 0.82), (0.7, 1.0)
# A thigh shows the sway less clearly. A judgement from the castellon trials.
MIN_THIGH_CONFIDENCE = 0.55
# A steady stride needs this confidence at each contact.
MIN_STEP_CONFIDENCE = 0.5
# A shorter walk is too near its turns, whose sideways pull hides the sway.
MIN_JUDGED_WALK_S = 4.0
# A walk that goes on for this share of a step time after its last contact holds one more step.
CLOSING_STEP_SHARE = 0.4


def straight_strides(contacts_s: Floats, walks: Sequence[Span], in_gap: Mask) -> Floats:
    """Give a row of three contacts for each regular, unbroken stride; none if there are too few.

    Each foot's strides count, so neighbouring rows share a step.
    """
    strides = np.column_stack([contacts_s[:-2], contacts_s[1:-1], contacts_s[2:]])
    if in_gap.any():
        lost_so_far = np.cumsum(in_gap)[np.round(strides * RATE_HZ).astype(int)]
        strides = strides[lost_so_far[:, 0] == lost_so_far[:, 2]]
    starts_s, ends_s = np.add(walks, [-BOUNDARY_SLACK_S, BOUNDARY_SLACK_S]).T[:, :, None]
    # A jolt just before the first walk may be the end of rising, and no step.
    starts_s[0] = walks[0].start_s
    inside_s = np.minimum(strides[:, 2], ends_s) - np.maximum(strides[:, 0], starts_s)
    straight_share = inside_s.max(axis=0) / (strides[:, 2] - strides[:, 0])
    for least_share in STRAIGHT_SHARES:
        if len(regular := _regular(strides[straight_share >= least_share])):
            break
    return regular


def steady_strides(strides: Floats, steps: Steps, walks: Sequence[Span]) -> Floats:
    """Select the sure strides whose neighbours are regular and straight too."""
    usable = np.zeros(len(steps.contacts_s), dtype=bool)
    straight = is_within(strides, walks).all(axis=1)
    firsts = steps.contacts_s.searchsorted(strides[:, 0])
    usable[firsts[straight]] = True
    width = 2 * STEADY_MARGIN_STEPS + 1
    surrounded = np.convolve(usable, np.ones(width))[firsts + STEADY_MARGIN_STEPS] == width
    sure = steps.confidence[firsts[:, None] + np.arange(3)].min(axis=1) >= MIN_STEP_CONFIDENCE
    return strides[surrounded & sure]


def has_clear_rhythm(steps: Steps, walks: Sequence[Span], *, on_trunk: bool) -> bool:
    """Say whether the contacts of the straight walks alternate with the sway of the body."""
    step_s = median(np.diff(steps.contacts_s)) if len(steps.contacts_s) > 1 else 0
    by_walk = (steps.confidence[is_within(steps.contacts_s, [walk])] for walk in walks)
    judged = [own for own in by_walk if len(own) * step_s >= MIN_JUDGED_WALK_S]
    least = float(np.interp(step_s, AT_STEP_TIMES_S, MIN_MEDIAN_CONFIDENCE))
    least = least if on_trunk else MIN_THIGH_CONFIDENCE
    return not judged or median(np.concatenate(judged)) >= least


def with_closing_step(steps: Steps, end_s: float) -> Steps:
    """Add the step that brings the feet together, if the walk ends well after its last contact.

    That step is too soft to be detected, but the end of the walk is timed from it.
    """
    count = int(steps.contacts_s.searchsorted(end_s + BOUNDARY_SLACK_S))
    if count < 3:
        return steps
    last_s = steps.contacts_s[count - 1]
    step_s = median(np.diff(steps.contacts_s[max(count - 7, 0) : count]))
    next_s = steps.contacts_s[count] if count < len(steps.contacts_s) else np.inf
    if end_s - last_s < CLOSING_STEP_SHARE * step_s or next_s < last_s + 1.5 * step_s:
        return steps
    return Steps(
        contacts_s=np.insert(steps.contacts_s, count, min(end_s, last_s + step_s)),
        sides=np.insert(steps.sides, count, -steps.sides[count - 1]),
        confidence=np.insert(steps.confidence, count, 0),
    )


def is_within(times_s: Floats, spans: Sequence[Span]) -> Mask:
    """Say which times lie in any of some spans, which are in order and do not overlap."""
    within: Mask = np.ravel(spans).searchsorted(times_s, "right") % 2 == 1
    return within


def _regular(strides: Floats) -> Floats:
    if len(strides) < MIN_STRIDES:
        return strides[:0]
    times_s = strides[:, 2] - strides[:, 0]
    regular = np.abs(times_s / median(times_s) - 1) <= STRIDE_TIME_TOLERANCE
    enough = regular.sum() >= MIN_STRIDES and regular.mean() >= MIN_REGULAR_SHARE
    return strides[regular & enough]


def cadence_spm(strides: Floats) -> float:
    return float(120 * len(strides) / (strides[:, 2] - strides[:, 0]).sum())


def step_time_variability_percent(strides: Floats) -> float | None:
    """Give the coefficient of variation of step time about each unbroken run's own course.

    The course has a level for each foot, so a steady limp is not variability. It is also a
    parabola, because people gather speed and slow down again along the whole of a short path.
    """
    squares_s2, degrees_of_freedom = 0.0, 0
    for run in np.split(strides, np.flatnonzero(strides[1:, 0] != strides[:-1, 1]) + 1):
        steps_s = np.diff(np.append(run[:, 0], run[-1:, 1:]))
        numbers = np.arange(len(steps_s))
        order = 2 * numbers / max(len(steps_s), 1) - 1
        course = np.array([order**0, order, order**2, numbers % 2]).T
        if len(steps_s) > course.shape[1]:
            squares_s2 += float(np.linalg.lstsq(course, steps_s)[1][0])
            degrees_of_freedom += len(steps_s) - course.shape[1]
    if degrees_of_freedom < MIN_DEGREES_OF_FREEDOM:
        return None
    return float(100 * np.sqrt(squares_s2 / degrees_of_freedom) / np.diff(strides).mean())


def step_time_asymmetry_percent(strides: Floats, sides: Floats) -> float | None:
    """Compare the two sides' mean step times. `sides` has one for each contact of `strides`."""
    alternate = (sides[:, :-1] * sides[:, 1:] < 0).all(axis=1)
    if alternate.sum() < max(MIN_STEADY_STRIDES, len(strides) / 2):
        return None
    steps_s, ends_left = np.diff(strides[alternate]), sides[alternate, 1:] == LEFT
    left_s, right_s = steps_s[ends_left].mean(), steps_s[~ends_left].mean()
    return float(200 * abs(left_s - right_s) / (left_s + right_s))


def stride_smoothness(angular_speed_dps: Floats, strides: Floats) -> float:
    """Take the arc length stride by stride, as that of a whole walk would count its strides."""
    rate_hz = STRIDE_POINTS / float(np.mean(strides[:, 2] - strides[:, 0]))
    return median(spectral_arc_length(by_stride(angular_speed_dps, strides), rate_hz))


def by_stride(values: Floats, strides: Floats, points: int = STRIDE_POINTS) -> Floats:
    """Resample a trace, or each row of several, to a column of even points for each stride."""
    shares = (np.arange(points) + 0.5) / points
    at = (strides[:, :1] + shares * (strides[:, 2:] - strides[:, :1])) * RATE_HZ
    return interpolated(values, at).swapaxes(-1, -2)
