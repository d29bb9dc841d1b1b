"""Sets each method's automatic segments beside the references, trial by trial."""

import numpy as np
import pandas as pd

from upandgo.analyses.boundaries import jaccard
from upandgo.analyses.panels import PERSON, STRATUM, Frames
from upandgo.analyses.tables.validity import WHOLE_TEST, WHOLE_WALK
from upandgo.schemas.protocols import PROTOCOLS, find_phase

_KINDS = {"rise": "transfer", "sit": "transfer", "turn": "turn", "walk": "walk"}
_MAX_MATCH_GAP_S = 2.0
# A person's step time does not depend on where the sensor is worn.
_SAME_WALKING = [*PERSON, *(column for column in STRATUM if column != "placement")]


def trial_errors(runs: pd.DataFrame, frames: Frames) -> pd.DataFrame:
    """Return a row for each run of a method and each phase or whole that has a reference time."""
    # Two sources for one phase are two raters: their mean is the reference.
    given = frames["reference_segments"]
    references = given.groupby(["recording_id", "phase"], as_index=False).mean()
    trials = runs.merge(_scored_intervals(set(references["phase"])), on="test")
    trials = _with_times(trials, references, ["recording_id"], "reference_")
    trials = trials.dropna(subset=["reference_start_s", "reference_end_s"], how="all")
    found = _renumbered(frames["automatic_segments"], trials)
    trials = _with_times(trials, found, ["recording_id", "method"], "")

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


def _renumbered(segments: pd.DataFrame, referenced: pd.DataFrame) -> pd.DataFrame:
    """In tests whose phases repeat, name each segment after the reference that it overlaps most.

    By its own number, one missed turn would make every later phase wrong by a whole length.
    """
    repeats = referenced["test"].isin([name for name, p in PROTOCOLS.items() if p.repeats])
    if not repeats.any():
        return segments
    keys = ["recording_id", "method"]
    wanted = referenced.loc[
        repeats, [*keys, "phase", "kind", "reference_start_s", "reference_end_s"]
    ]
    is_own = segments["recording_id"].isin(wanted["recording_id"])
    kinds = {name: _KINDS[p.kind] for name in set(segments["phase"]) if (p := find_phase(name))}
    found = segments[is_own].assign(kind=lambda s: s["phase"].map(kinds).astype(str))
    pairs = wanted.merge(found.drop(columns="phase"), on=[*keys, "kind"])
    # Negative between segments that do not meet. A reference may have only one of its times.
    times = pairs[["reference_start_s", "reference_end_s"]]
    overlap_s = np.minimum(pairs["end_s"], times.max(axis=1)) - np.maximum(
        pairs["start_s"], times.min(axis=1)
    )
    pairs = pairs.loc[
        overlap_s[overlap_s > -_MAX_MATCH_GAP_S].sort_values(ascending=False, kind="stable").index
    ]
    matched = pairs.drop_duplicates([*keys, "phase"]).drop_duplicates([*keys, "start_s", "kind"])
    return pd.concat([segments[~is_own], matched[segments.columns]], ignore_index=True)


def _scored_intervals(referenced: set[str]) -> pd.DataFrame:
    """List what is scored in each test, with the phases that give its start and its end."""
    rows = []
    for protocol in PROTOCOLS.values():
        phases = protocol.performed([n for n in referenced if protocol.has_phase(n)]).phases
        spans = [(p.name, _KINDS[p.kind], p.name, p.name) for p in phases]
        # Where phases repeat, the references do not say which of them is the last.
        if not protocol.repeats:
            walks = protocol.of_kind("walk")
            spans.append((WHOLE_WALK, "whole", walks[0].name, walks[-1].name))
            spans.append((WHOLE_TEST, "whole", phases[0].name, phases[-1].name))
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
