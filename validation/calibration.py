"""The offsets of the method guided, fitted again, and scored with each person left out in turn.

`python -m validation.calibration DATA` prints them.
"""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from upandgo.config.study_file import load_study
from upandgo.dsp.steps import detect_steps
from upandgo.gathering.examples import Example, study_examples
from upandgo.schemas.findings import Rejected
from upandgo.schemas.placements import PLACEMENTS, Offsets, Placement
from upandgo.schemas.protocols import PhaseKind
from upandgo.schemas.signals import Floats
from upandgo.segmentation.guided import find_moves
from upandgo.segmentation.guided.bounds import Landmark, fit_landmarks, lay_out
from upandgo.segmentation.guided.selection import select_performances
from validation.markdown import table

# The last turn's end and the descent's start pull on each other, so one round does not settle.
ROUNDS = 3
KINDS: Mapping[PhaseKind, str] = {"rise": "`stand_up`", "turn": "a turn", "sit": "`sit_down`"}

# For each kind of phase, a row for each phase: the error of its start and of its end.
Errors = dict[PhaseKind, Floats]


@dataclass(frozen=True)
class Trial:
    """A trial with references, measured up to the point where the offsets come in."""

    example: Example
    landmarks: list[Landmark]

    @property
    def person(self) -> tuple[str, str]:
        return self.example.site, self.example.participant_id

    def errors_s(self, offsets_s: Offsets) -> Errors:
        setup, signal = self.example.setup, self.example.signal
        found = lay_out(
            self.landmarks, setup.protocol, setup.placement, offsets_s, signal.duration_s
        )
        known = {reference.phase: reference for reference in self.example.references}
        return {
            kind: np.reshape(
                [
                    (
                        found[name].start_s - known[name].start_s,
                        found[name].end_s - known[name].end_s,
                    )
                    for name in (phase.name for phase in setup.protocol.of_kind(kind))
                    if name in known
                ],
                (-1, 2),
            )
            for kind in PLACEMENTS[setup.placement].boundary_offsets_s
        }


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """One placement's offsets as all of its people give them, and the errors that go with them."""

    sites: tuple[str, ...]
    people: int
    trials: int
    offsets_s: Offsets
    shipped_errors_s: Errors
    left_out_errors_s: Errors
    # Of the time from the start of `stand_up` to the end of `sit_down`.
    shipped_total_errors_s: Floats
    left_out_total_errors_s: Floats


def calibrate(data: Path) -> dict[Placement, Calibration]:
    """Fit each placement's offsets to the real study's references, with and without each person."""
    examples = [e for e in study_examples(load_study(data / "real-study")) if e.references]
    return {
        placement: _calibrate(_trials(examples, placement), placement) for placement in PLACEMENTS
    }


def fit_offsets(trials: Sequence[Trial], start_s: Offsets) -> Offsets:
    """The offsets that leave each kind of boundary with a median error of zero."""
    offsets_s = start_s
    for _ in range(ROUNDS):
        errors_s = _pooled([trial.errors_s(offsets_s) for trial in trials])
        offsets_s = {
            kind: tuple(offsets_s[kind] - np.nanmedian(errors_s[kind], axis=0)) for kind in errors_s
        }
    return offsets_s


def mean_absolute_s(*errors_s: Floats) -> float:
    return float(np.nanmean(np.abs(np.concatenate([errors.ravel() for errors in errors_s]))))


def section(data: Path) -> str:
    """The part of the validation page on the calibration."""
    rows = [row for item in calibrate(data).items() for row in _rows(*item)]
    header = ["Real data", "Boundary", "Offset in use (s)", "Offset from all people (s)"]
    return "\n\n".join(
        [
            "`guided` adds one offset to each kind of boundary, for each placement. The last "
            "column scores each person with offsets fitted to the other people only. The cues that "
            "the offsets are added to were chosen with all of these people in view, so errors in "
            "new people may be a little larger. Errors are mean absolute errors.",
            table([*header, "Error (s)", "Error, left out (s)"], rows),
        ]
    )


def _trials(examples: Sequence[Example], placement: Placement) -> list[Trial]:
    """A rejected trial has no boundaries to calibrate; the page counts it elsewhere."""
    trials = []
    for example in examples:
        setup = example.setup
        if setup.placement != placement or not any(
            map(setup.protocol.of_kind, PLACEMENTS[placement].boundary_offsets_s)
        ):
            continue
        moves = find_moves(example.signal, placement, detect_steps(example.signal, placement))
        try:
            chain = select_performances(example.signal, moves, setup)[0]
        except Rejected:
            continue
        trials.append(Trial(example, fit_landmarks(example.signal, moves, chain, placement)))
    return trials


def _calibrate(trials: Sequence[Trial], placement: Placement) -> Calibration:
    people = sorted({trial.person for trial in trials})
    # Every fit starts from nothing, since the offsets in use have seen everybody.
    nothing: Offsets = dict.fromkeys(PLACEMENTS[placement].boundary_offsets_s, (0.0, 0.0))
    without = {
        person: fit_offsets([trial for trial in trials if trial.person != person], nothing)
        for person in people
    }
    shipped = [trial.errors_s(PLACEMENTS[placement].boundary_offsets_s) for trial in trials]
    left_out = [trial.errors_s(without[trial.person]) for trial in trials]
    return Calibration(
        sites=tuple(sorted({site for site, _ in people})),
        people=len(people),
        trials=len(trials),
        offsets_s=fit_offsets(trials, nothing),
        shipped_errors_s=_pooled(shipped),
        left_out_errors_s=_pooled(left_out),
        shipped_total_errors_s=_totals(shipped),
        left_out_total_errors_s=_totals(left_out),
    )


def _pooled(errors_s: Sequence[Errors]) -> Errors:
    return {kind: np.concatenate([trial[kind] for trial in errors_s]) for kind in errors_s[0]}


def _totals(errors_s: Sequence[Errors]) -> Floats:
    whole = [
        trial for trial in errors_s if len(trial.get("rise", ())) and len(trial.get("sit", ()))
    ]
    return np.array([trial["sit"][-1, 1] - trial["rise"][0, 0] for trial in whole])


def _rows(placement: Placement, fit: Calibration) -> list[list[str | None]]:
    data = f"{', '.join(fit.sites)}: {placement}, {fit.trials} trials of {fit.people} people"
    both = (fit.shipped_errors_s, fit.left_out_errors_s)
    rows: list[list[str | None]] = [
        [
            f"{word} of {KINDS[kind]}",
            *(
                f"{offsets[kind][side]:+.2f}"
                for offsets in (PLACEMENTS[placement].boundary_offsets_s, fit.offsets_s)
            ),
            *(f"{mean_absolute_s(errors[kind][:, side]):.3f}" for errors in both),
        ]
        for kind in fit.offsets_s
        for side, word in enumerate(("start", "end"))
    ]
    rows.append(
        ["all of these", None, None, *(f"{mean_absolute_s(*e.values()):.3f}" for e in both)]
    )
    if len(fit.shipped_total_errors_s):
        totals = (fit.shipped_total_errors_s, fit.left_out_total_errors_s)
        rows.append(["total time", None, None, *(f"{mean_absolute_s(t):.3f}" for t in totals)])
    return [["" if index else data, *row] for index, row in enumerate(rows)]


if __name__ == "__main__":
    sys.stdout.write(section(Path(sys.argv[1])) + "\n")
