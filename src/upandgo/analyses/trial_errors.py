"""Sets each method's automatic segments beside the references, trial by trial."""

import pandas as pd

from upandgo.analyses.boundaries import jaccard
from upandgo.analyses.panels import PERSON, STRATUM, Frames
from upandgo.analyses.tables.validity import WHOLE_TEST, WHOLE_WALK
from upandgo.schemas.protocols import PROTOCOLS

_KINDS = {"rise": "transfer", "sit": "transfer", "turn": "turn", "walk": "walk"}
# A person's step time does not depend on where the sensor is worn.
_SAME_WALKING = [*PERSON, *(column for column in STRATUM if column != "placement")]


def trial_errors(runs: pd.DataFrame, frames: Frames) -> pd.DataFrame:
    """Return a row for each run of a method and each phase or whole that has a reference time."""
    # Two sources for one phase are two raters: their mean is the reference.
    references = frames["reference_segments"].groupby(["recording_id", "phase"], as_index=False)
    trials = runs.merge(_scored_intervals(), on="test")
    trials = _with_times(trials, references.mean(), ["recording_id"], "reference_")
    trials = trials.dropna(subset=["reference_start_s", "reference_end_s"], how="all")
    trials = _with_times(trials, frames["automatic_segments"], ["recording_id", "method"], "")

    cadences = frames["cadences"].assign(step_time_s=lambda c: 60 / c["cadence_spm"])
    step_times = cadences.groupby(_SAME_WALKING, as_index=False)["step_time_s"].mean()
    trials = trials.merge(step_times, on=_SAME_WALKING, how="left")

    trials["found"] = trials["start_s"].notna() & trials["end_s"].notna()
    trials.loc[~trials["found"], ["start_s", "end_s"]] = float("nan")
    trials["start_error_s"] = trials["start_s"] - trials["reference_start_s"]
    trials["end_error_s"] = trials["end_s"] - trials["reference_end_s"]
    trials["duration_error_s"] = trials["end_error_s"] - trials["start_error_s"]
    trials["jaccard"] = jaccard(
        trials["start_s"], trials["end_s"], trials["reference_start_s"], trials["reference_end_s"]
    )
    return trials


def _scored_intervals() -> pd.DataFrame:
    """Return what is scored in each test, with the phases that give its start and its end."""
    rows = []
    for protocol in PROTOCOLS.values():
        walks = protocol.of_kind("walk")
        spans = [(p.name, _KINDS[p.kind], p.name, p.name) for p in protocol.phases]
        spans.append((WHOLE_WALK, "whole", walks[0].name, walks[-1].name))
        spans.append((WHOLE_TEST, "whole", protocol.phase_names[0], protocol.phase_names[-1]))
        rows += [(protocol.name, order, *span) for order, span in enumerate(spans, 1)]
    return pd.DataFrame(
        rows, columns=["test", "phase_order", "phase", "kind", "start_phase", "end_phase"]
    )


def _with_times(
    trials: pd.DataFrame, segments: pd.DataFrame, keys: list[str], prefix: str
) -> pd.DataFrame:
    for edge in ("start", "end"):
        names = {"phase": f"{edge}_phase", f"{edge}_s": f"{prefix}{edge}_s"}
        times = segments[[*keys, *names]].rename(columns=names)
        trials = trials.merge(times, on=[*keys, f"{edge}_phase"], how="left", validate="m:1")
    return trials
