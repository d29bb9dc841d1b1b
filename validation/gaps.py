"""How far the main values of real trials move when a long gap is cut into the recording."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.trial import TrialSetup
from validation.device_effects import SETS, one_trial_each
from validation.figures import Figure
from validation.patients import SET_DURATION_S, SITES_WITH_PATH, STROKE_RATE_HZ, read_rows
from validation.recordings import LOWER_BACK_TUGS, Samples, measured

GAPS_S = (0.3, 0.6, 1.0)
WALK_GAPS_S = (1.0, 3.0, 8.0, 20.0)
GAPS_IN_SET = 90
EVERY_NTH_WALK = 15
MAIN_FEATURES = (
    *("total_duration", "stw_duration", "t2_duration", "tts_duration", "t2_angle", "tts_angle"),
    *("w_cadence", "w_speed", "w_distance"),
)
FAR_OFF = 0.1


def gap_figures(data: Path) -> list[Figure]:
    sets = {
        name: (one_trial_each(data, pattern, separator), setup)
        for name, (pattern, separator, setup) in SETS.items()
    }
    sets["Lower back, three TUGs"] = (
        [Samples.read(data / path, rate_hz).even() for path, rate_hz in LOWER_BACK_TUGS.values()],
        TrialSetup(protocol=PROTOCOLS["tug"]),
    )
    figures = [
        figure
        for name, (trials, setup) in sets.items()
        for figure in _figures(name, [(trial, setup) for trial in trials], GAPS_S)
    ]
    walks = list(_stroke_walks(data / "stroke-study"))
    return [*figures, *_figures("Lower back, two-minute walks after a stroke", walks, WALK_GAPS_S)]


def _stroke_walks(folder: Path) -> Iterator[tuple[Samples, TrialSetup]]:
    rows = read_rows(folder / "walks.csv")
    with_path = [row for row in rows if Path(row["file"]).parent.name in SITES_WITH_PATH]
    for row in with_path[::EVERY_NTH_WALK]:
        setup = TrialSetup(
            protocol=PROTOCOLS["timed-walk"],
            path_m=(float(row["path_m"]),),
            set_duration_s=SET_DURATION_S,
        )
        yield Samples.read(folder / row["file"], STROKE_RATE_HZ).even(), setup


def _figures(
    name: str, trials: list[tuple[Samples, TrialSetup]], lengths_s: tuple[float, ...]
) -> Iterator[Figure]:
    is_measured, is_given, errors = [], [], []
    gaps_s = cycle(lengths_s)
    for trial, setup in trials:
        found, whole = measured(trial.harmonized(setup.placement), setup)
        assert found
        test_s = found.segments[0].start_s, found.segments[-1].end_s
        for start_s in np.linspace(*test_s, GAPS_IN_SET // len(trials), endpoint=False):
            broken = trial.without(start_s, start_s + next(gaps_s))
            _, values = measured(broken.harmonized(setup.placement), setup)
            is_measured.append(bool(values))
            for feature in filter(whole.get, MAIN_FEATURES):
                is_given.append(values.get(feature) is not None)
                if is_given[-1]:
                    errors.append(abs(values[feature] / whole[feature] - 1))
    for what, passed in (("measured", is_measured), ("main values given", is_given)):
        yield Figure(name, what, sum(passed), "count", out_of=len(passed))
    yield Figure(name, "mean change of those", 100 * float(np.mean(errors)), "% error")
    far_off_share = float(np.mean(np.greater(errors, FAR_OFF)))
    yield Figure(name, f"those that change by over {FAR_OFF:.0%}", 100 * far_off_share, "% error")
