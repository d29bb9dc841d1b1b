"""Chooses the few results that a clinician reads first."""

from collections.abc import Mapping, Sequence

# Each line gives one result: its first feature that has a value.
_OF_FIXED_PATH = (
    ("total_duration",),
    ("w_speed", "w_path_speed"),
    ("w_cadence",),
    ("w_stride_length",),
    ("stw_duration",),
    ("t2_duration",),
)
_OF_SET_TIME = (
    ("w_distance",),
    ("w_steady_speed", "w_speed", "w_path_speed"),
    ("w_steady_cadence", "w_cadence"),
    ("w_steady_stride_length", "w_stride_length"),
    ("w_step_time_asymmetry",),
    ("t2_duration",),
)
HEADLINE_FEATURES = tuple(dict.fromkeys(sum((*_OF_FIXED_PATH, *_OF_SET_TIME), ())))


def headline_features(has_value: Mapping[str, bool], first: Sequence[str] = ()) -> list[str]:
    """List a test's main results, after those in `first`.

    `has_value` holds the features that the test has. A result with no value keeps its place, so
    that the reader sees that it is missing.
    """
    has_set_time = "w_distance" in has_value
    chosen = []
    for choices in (
        *((name,) for name in first),
        *(_OF_SET_TIME if has_set_time else _OF_FIXED_PATH),
    ):
        if present := [name for name in choices if name in has_value]:
            chosen.append(next((name for name in present if has_value[name]), present[0]))
    return list(dict.fromkeys(chosen))
