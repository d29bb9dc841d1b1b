"""The names of phases and features in everyday words, for readers who know no codes."""

import re
from functools import cache

from upandgo.schemas.features import FEATURES

_PHASES = {
    "stand_up": "standing up",
    "corner_out": "the first corner",
    "turn_around": "turning around",
    "corner_back": "the second corner",
    "final_turn": "the final turn",
    "sit_down": "sitting down",
}
# Matches the code of any phase, the repeating ones of a timed walk included.
PHASE_CODE = rf"{'|'.join(_PHASES)}|(?:walk|turn)_\d+"
# By the start of a feature's code.
_FEATURE_PHASES = {
    "total": "the whole test",
    "stw": "standing up",
    "w": "walking",
    "t1": "the first corner",
    "t2": "turning around",
    "t3": "the second corner",
    "tts": "turning and sitting down",
}
_FEATURES = {
    "total_duration": "total time",
    "total_duration_standard": "total time on the standard path (estimate)",
    "stw_duration": "sit-to-walk time",
    "t1_duration": "time for the first corner",
    "t2_duration": "time to turn around",
    "t3_duration": "time for the second corner",
    "tts_duration": "time to turn and sit down",
    "t2_angle": "turn angle",
    "t2_max_gyro_v": "peak turning speed",
    "stw_peak_vertical_speed": "peak speed of standing up",
    "tts_peak_vertical_speed": "peak speed of sitting down",
    "tts_sit_initiation": "delay from the final turn to sitting down",
    "w_cadence": "cadence",
    "w_distance": "distance walked",
    "w_duration": "walking time",
    "w_gait_initiation": "delay from standing up to the first step",
    "w_path_speed": "speed over the path",
    "w_rest_duration": "time at rest",
    "w_rests": "number of rests",
    "w_speed": "walking speed",
    "w_steady_speed": "steady walking speed",
    "w_steps": "number of steps",
    "w_turns": "number of turns",
}
_WORDS = {
    "max": "largest",
    "range": "range of",
    "rms": "variation of",
    "njs": "jerkiness of",
    "sparc": "smoothness",
    "flexion_range": "range of forward lean",
    "acc_v": "vertical acceleration",
    "acc_ml": "sideways acceleration",
    "acc_ap": "forward acceleration",
    "gyro_v": "turning speed",
    "gyro_ml": "forward tilting speed",
    "gyro_ap": "sideways tilting speed",
    "harmonic_ratio_v": "vertical harmonic ratio",
    "harmonic_ratio_ml": "sideways harmonic ratio",
    "harmonic_ratio_ap": "forward harmonic ratio",
}
_WORD = re.compile(rf"(?<![a-z])(?:{'|'.join(_WORDS)})(?![a-z])")


def capitalized(words: str) -> str:
    """Start a text with a capital, and leave the rest as it is."""
    return words[:1].upper() + words[1:]


def phase_words(phase: str) -> str:
    """Name a phase as it reads within a sentence: `sit_down` is "sitting down"."""
    return _PHASES.get(phase, phase.replace("_", " "))


@cache
def phase_name(phase: str) -> str:
    """Name a phase as it reads in a heading or a table."""
    return capitalized(phase_words(phase).removeprefix("the "))


def feature_phase_words(feature: str) -> str:
    """Name the part of the test that a feature describes."""
    return _FEATURE_PHASES[feature.partition("_")[0]]


def feature_words(feature: str) -> str:
    """Name a feature as it reads within a sentence: `w_speed` is "walking speed"."""
    if feature in _FEATURES or feature not in FEATURES:
        return _FEATURES.get(feature, feature.replace("_", " "))
    phase, _, quantity = feature.partition("_")
    words = _WORD.sub(lambda code: _WORDS[code[0]], quantity).replace("_", " ")
    is_unmistakable = phase == "w" and quantity != "sparc"
    return words if is_unmistakable else f"{words} in {feature_phase_words(feature)}"


@cache
def feature_name(feature: str) -> str:
    """Name a feature as it reads in a heading, a table or on an axis."""
    return capitalized(feature_words(feature))
