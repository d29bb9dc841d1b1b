"""One simulated trial, with the truth about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from zlib import crc32

import numpy as np

from upandgo.schemas.errors import UsageError
from upandgo.schemas.protocols import PROTOCOLS, Protocol
from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import RATE_HZ, Floats, RawRecording, SensorSignal
from upandgo.schemas.trial import TrialSetup
from upandgo.simulation.actor import Actor
from upandgo.simulation.cases import HARD, PLAIN, WRONG, Case
from upandgo.simulation.device import Device, Fitting, strap_on
from upandgo.simulation.motion import Motion, perform
from upandgo.simulation.performance import Course
from upandgo.simulation.person import Person, cohort_named, draw_person
from upandgo.simulation.truth import true_features, with_angles

HARD_CASES = tuple(HARD)
WRONG_TESTS = tuple(WRONG)
USUAL_PATHS_M = {"l-test": (7.0, 3.0), "tug": (3.0,), "walk-turn": (10.0,), "walk": (10.0,)}
TIMED_WALK_PATH_M = (15.0,)
_DEFAULT_PATHS_M = USUAL_PATHS_M | {"timed-walk": TIMED_WALK_PATH_M}
TRIAL_TO_TRIAL_CV = 0.03


@dataclass(frozen=True, kw_only=True)
class SimulatedTrial:
    """A simulated recording. `truth` has one entry a performance, and none for a wrong test."""

    setup: TrialSetup
    truth: list[Segmentation]
    # Every initial contact of both feet, also those outside the test.
    steps_s: Floats = field(repr=False)
    # The foot that lands at each of `steps_s`: "left" or "right".
    step_sides: tuple[str, ...] = field(repr=False)
    # Each rest in a straight walk, from the last contact before it to the first after it.
    rests_s: list[Span]
    # True values of the first performance, under the names of the feature dictionary.
    features: dict[str, float]
    person: Person = field(repr=False)
    motion: Motion = field(repr=False)
    fitting: Fitting = field(repr=False)
    noise_seed: int

    @cached_property
    def recording(self) -> RawRecording:
        """What the device stores."""
        return self.fitting.record(self.motion, np.random.default_rng(self.noise_seed))

    @cached_property
    def signal(self) -> SensorSignal:
        """The sensor's axes at 100 Hz, with its errors, but nothing rounded, clipped or lost."""
        sensed = self.fitting.sense(self.motion, RATE_HZ, np.random.default_rng(self.noise_seed))
        never = np.zeros(len(sensed), dtype=bool)
        return SensorSignal(
            acc_mps2=sensed[:, :3].copy(),
            gyro_dps=sensed[:, 3:].copy(),
            acc_clipped=never,
            gyro_clipped=never.copy(),
            bridged=never.copy(),
            in_gap=never.copy(),
        )


def cases_of(test: str) -> tuple[str, ...]:
    """The hard cases and wrong tests that can happen in a test."""
    protocol = _protocol_named(test)
    required = {phase.kind for phase in protocol.phases}
    possible = required | {phase.kind for phase in protocol.cycle}
    return (
        *(name for name, case in HARD.items() if case.needs in possible),
        *(name for name, case in WRONG.items() if case.needs in required),
    )


def simulate_trial(
    *,
    test: str = "l-test",
    seed: int = 0,
    cohort: str = "HA",
    path_m: Sequence[float] | None = None,
    hard_case: str | None = None,
    severity: float | None = None,
    person: Person | None = None,
    device: Device | None = None,
    corner_side: int | None = None,
    turn_side: int | None = None,
    duration_s: float = 120.0,
) -> SimulatedTrial:
    """Simulate a test with a sensor on the lower back. The same arguments give the same trial.

    `hard_case` is one of `HARD_CASES` or `WRONG_TESTS`. Without a `person`, the seed draws one
    from the cohort, at `severity` standard deviations from its mean if that is given. The sides of
    the first corner and of `turn_around` are 1 for left and -1 for right; by default, drawn.
    `duration_s` is the time set for a `timed-walk`.
    """
    protocol, model = _protocol_named(test), cohort_named(cohort)
    path = _DEFAULT_PATHS_M[test] if path_m is None else tuple(map(float, path_m))
    if len(path) != protocol.path_legs or min(path) <= 0:
        raise UsageError(f"The path of {test} needs {protocol.path_legs} positive length(s).")
    if not 0 < duration_s < inf:
        raise UsageError("The time set for a walk must be a positive number of seconds.")
    case = _case_named(hard_case, test)

    streams = np.random.default_rng([seed, crc32(cohort.encode())]).spawn(4)
    for_person, for_acting, for_motion, for_device = streams
    person = person or draw_person(model, for_person, severity=severity)
    actor = Actor(person.varied(for_acting, TRIAL_TO_TRIAL_CV), for_acting)
    drawn_sides = actor.either_side(), actor.either_side()
    course = Course(
        protocol=protocol,
        path_m=path,
        corner_side=corner_side or drawn_sides[0],
        turn_side=turn_side or drawn_sides[1],
        duration_s=duration_s,
    )
    phases = case.play(actor, course)
    motion = perform(actor.script, actor.person, actor.now_s, for_motion)
    bouts = actor.script.bouts
    truth = [with_angles(performance, protocol, motion) for performance in phases]
    return SimulatedTrial(
        setup=TrialSetup(
            protocol=protocol,
            gait=model.gait,
            path_m=path,
            set_duration_s=duration_s if protocol.repeats else None,
            height_cm=person.height_cm,
            sensor_height_cm=person.sensor_height_cm,
        ),
        truth=truth,
        steps_s=np.array([time_s for bout in bouts for time_s in bout.contacts_s]),
        step_sides=tuple(
            "right" if bout.side(index) > 0 else "left"
            for bout in bouts
            for index in range(len(bout.contacts_s))
        ),
        rests_s=actor.script.rests,
        features=true_features(truth[0], protocol, actor.script, motion) if truth else {},
        person=actor.person,
        motion=motion,
        fitting=strap_on(device or Device(), for_device),
        noise_seed=int(for_device.integers(2**63)),
    )


def _protocol_named(test: str) -> Protocol:
    if test not in _DEFAULT_PATHS_M:
        raise UsageError(
            f"No test {test!r} is simulated. Choose from {', '.join(_DEFAULT_PATHS_M)}."
        )
    return PROTOCOLS[test]


def _case_named(name: str | None, test: str) -> Case:
    if name is None:
        return PLAIN
    if name not in cases_of(test):
        raise UsageError(
            f"No case {name!r} is simulated for {test}. Choose from {', '.join(cases_of(test))}."
        )
    return (HARD | WRONG)[name]
