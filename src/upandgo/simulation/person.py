"""Simulated people: how a cohort and a hidden severity set the way someone moves."""

from dataclasses import dataclass, replace
from math import exp
from typing import Self

from numpy.random import Generator

from upandgo.schemas.errors import UsageError
from upandgo.schemas.protocols import Gait

MeanAndSd = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class CohortModel:
    """A cohort. Its size, age, height, weight and sex are Table I of Albites-Sanabria 2025.

    An impairment of 0 is a healthy 70-year-old, who walks at about 1 m/s, and 1 is someone who
    walks at 0.6 m/s. The factors at the end are what the cohort shows beyond being slow.
    """

    name: str
    gait: Gait
    size: int
    men: int
    age_years: MeanAndSd
    height_cm: MeanAndSd
    weight_kg: MeanAndSd
    impairment: MeanAndSd
    turn_time: float = 1.0
    pelvic_rotation: float = 1.0
    trunk_flexion: float = 1.0
    unsteadiness: float = 1.0
    stoop_deg: float = 0.0
    limp: float = 0.0


# fmt: off
COHORTS: dict[str, CohortModel] = {
    "HA": CohortModel(
        name="Healthy adults", gait="fast", size=20, men=11, age_years=(71.7, 5.8),
        height_cm=(166, 10), weight_kg=(75.1, 11.8), impairment=(0.0, 0.24),
    ),
    "CHF": CohortModel(
        name="Congestive heart failure", gait="fast", size=10, men=7, age_years=(68.8, 12.6),
        height_cm=(175, 10), weight_kg=(86.1, 15.8), impairment=(0.08, 0.24),
    ),
    "COPD": CohortModel(
        name="Chronic obstructive pulmonary disease", gait="fast", size=17, men=9,
        age_years=(69.4, 9.1), height_cm=(169, 7), weight_kg=(73.7, 14.2), impairment=(0.04, 0.22),
    ),
    "MS": CohortModel(
        name="Multiple sclerosis", gait="slow", size=19, men=10, age_years=(47.6, 8.4),
        height_cm=(170, 13), weight_kg=(84.5, 23.5), impairment=(0.3, 0.42),
        turn_time=1.05, unsteadiness=1.4, limp=0.1,
    ),
    "PD": CohortModel(
        name="Parkinson's disease", gait="slow", size=19, men=16, age_years=(69.8, 7.3),
        height_cm=(174, 6), weight_kg=(78.0, 14.7), impairment=(0.2, 0.28),
        turn_time=1.14, pelvic_rotation=0.8, trunk_flexion=0.92, stoop_deg=4,
    ),
    "PFF": CohortModel(
        name="Proximal femoral fracture", gait="slow", size=15, men=9, age_years=(81.5, 8.2),
        height_cm=(170, 9), weight_kg=(69.5, 15.5), impairment=(0.75, 0.48), stoop_deg=4, limp=0.3,
    ),
    # The paper gives no height for this cohort.
    "TFA": CohortModel(
        name="Transfemoral amputation", gait="slow", size=13, men=11, age_years=(57.8, 20.8),
        height_cm=(173, 8), weight_kg=(64.1, 14.3), impairment=(1.0, 0.46),
        turn_time=1.08, pelvic_rotation=1.15, trunk_flexion=0.8, limp=0.6,
    ),
}
# fmt: on


@dataclass(frozen=True, kw_only=True)
class Person:
    """Someone's build and habits of movement. Rotations in gait are amplitudes."""

    height_cm: float
    sensor_height_cm: float

    step_length_m: float
    step_time_s: float
    step_time_cv: float
    # The radius of the arc on which the foot rolls, as a share of the leg's length.
    foot_radius_share: float
    # How far the knee has bent when the pelvis is lowest, at 1 m/s.
    knee_flexion_deg: float
    heel_strike_mps2: float
    # The second peak of vertical acceleration, as the other foot leaves, relative to the first.
    rebound: float
    sway_m: float
    yaw_deg: float
    yaw_lag_steps: float
    roll_deg: float
    pitch_deg: float
    unsteadiness: float
    stoop_deg: float
    # From 0 to 1; positive where the right leg is the weak one.
    limp: float
    # How far the pelvis tilts up on the weak side, while that leg swings.
    hip_hike_deg: float
    uses_frame: bool = False

    half_turn_s: float
    corner_s: float
    # The share of a turn's nominal angle that is made in the turn; the rest is a slight curve.
    turn_completeness: float
    # From 0, one smooth sweep, to 1, where the rotation stops between steps.
    turn_pulsing: float
    turn_speed_share: float
    turn_step_time_share: float

    rise_s: float
    sit_s: float
    rise_m: float
    recline_deg: float
    flexion_deg: float
    seat_impact_mps2: float
    # From upright to the first step, and from the last turn to the descent; negative in overlap.
    first_step_delay_s: float
    sit_delay_s: float

    @property
    def speed_mps(self) -> float:
        return self.step_length_m / self.step_time_s

    def slowed(self, cost: float) -> Self:
        """Return the person walking and turning more slowly by the share `cost`."""
        pace = 1 - cost
        return replace(
            self,
            step_length_m=self.step_length_m * pace**0.55,
            step_time_s=self.step_time_s / pace**0.45,
            step_time_cv=self.step_time_cv * (1 + 2 * cost),
            heel_strike_mps2=self.heel_strike_mps2 * pace,
            half_turn_s=self.half_turn_s / pace,
            corner_s=self.corner_s / pace,
        )

    def on_low_chair(self) -> Self:
        """Return the person on a seat that is 8 cm lower, which needs more time and more lean."""
        return replace(
            self,
            rise_m=self.rise_m + 0.08,
            rise_s=1.4 * self.rise_s,
            sit_s=1.4 * self.sit_s,
            flexion_deg=self.flexion_deg + 12,
        )

    def varied(self, rng: Generator, spread: float) -> Self:
        """The same person on another occasion, with a pace that differs by about `spread`."""
        pace = rng.normal(0, spread)

        def factor(with_pace: float, own: float) -> float:
            return exp(with_pace * pace + rng.normal(0, own * spread))

        return replace(
            self,
            step_length_m=self.step_length_m * factor(0.55, 0.3),
            step_time_s=self.step_time_s * factor(-0.45, 0.3),
            heel_strike_mps2=self.heel_strike_mps2 * factor(1, 2),
            yaw_deg=self.yaw_deg * factor(0.5, 2),
            roll_deg=self.roll_deg * factor(0.5, 2),
            half_turn_s=self.half_turn_s * factor(-0.8, 1),
            corner_s=self.corner_s * factor(-0.8, 1),
            rise_s=self.rise_s * factor(-0.8, 1),
            sit_s=self.sit_s * factor(-0.8, 1),
            flexion_deg=self.flexion_deg * factor(0, 2),
            recline_deg=self.recline_deg * factor(0, 3),
        )


def cohort_named(code: str) -> CohortModel:
    if code not in COHORTS:
        raise UsageError(f"No cohort {code!r} is simulated. Choose from {', '.join(COHORTS)}.")
    return COHORTS[code]


def bounded_normal(rng: Generator) -> float:
    """A standard normal draw without the tails, which would give bodies that cannot exist."""
    return min(max(rng.normal(), -2.2), 2.2)


def draw_person(
    cohort: CohortModel,
    rng: Generator,
    *,
    severity: float | None = None,
    height_cm: float | None = None,
) -> Person:
    """Draw a member of a cohort. `severity` is in the cohort's standard deviations.

    The same `rng` state with another severity gives the same person, better or worse.
    """
    drawn_severity, drawn_height = bounded_normal(rng), bounded_normal(rng)
    if severity is None:
        severity = drawn_severity
    if height_cm is None:
        height_cm = round(cohort.height_cm[0] + cohort.height_cm[1] * drawn_height, 1)
    impairment = max(cohort.impairment[0] + cohort.impairment[1] * severity, -0.45)
    stature = height_cm / 168

    def scaled(healthy: float, growth: float, spread: float) -> float:
        return healthy * exp(growth * impairment + spread * bounded_normal(rng))

    def shifted(healthy: float, growth: float, spread: float) -> float:
        return healthy + growth * impairment + spread * bounded_normal(rng)

    turn_time = cohort.turn_time * scaled(1, 0.48, 0.08)
    weak_side = 1 if rng.random() < 0.5 else -1
    return Person(
        height_cm=height_cm,
        sensor_height_cm=round(height_cm * scaled(0.585, 0, 0.015), 1),
        step_length_m=scaled(0.585 * stature**0.7, -0.34, 0.05),
        step_time_s=scaled(0.55 * stature**0.4, 0.2, 0.045),
        step_time_cv=scaled(0.022 * cohort.unsteadiness, 0.6, 0.2),
        foot_radius_share=scaled(0.3, -0.15, 0.12),
        heel_strike_mps2=scaled(2.9, -0.6, 0.25),
        rebound=shifted(0.35, -0.1, 0.12),
        sway_m=scaled(0.018, 0.45, 0.15),
        yaw_deg=scaled(3.9 * cohort.pelvic_rotation, -0.1, 0.22),
        yaw_lag_steps=shifted(0.15, 0, 0.18),
        roll_deg=scaled(2.0 * cohort.pelvic_rotation, -0.1, 0.25),
        pitch_deg=scaled(1.3 * cohort.pelvic_rotation, 0, 0.22),
        unsteadiness=scaled(cohort.unsteadiness, 0.15, 0.15),
        stoop_deg=shifted(2 + cohort.stoop_deg, 2, 1.5),
        limp=weak_side * (limp := min(scaled(0.05 + 0.7 * cohort.limp, 0.35, 0.25), 1)),
        half_turn_s=scaled(2.15 * turn_time, 0, 0.05),
        corner_s=scaled(1.4 * turn_time, 0, 0.06),
        turn_completeness=shifted(0.985, -0.04, 0.012),
        turn_pulsing=min(max(shifted(0.18, 0.22, 0.06), 0.05), 0.7),
        turn_speed_share=scaled(0.5, -0.15, 0.1),
        turn_step_time_share=scaled(1.04, 0, 0.03),
        rise_s=scaled(1.5, 0.42, 0.1),
        sit_s=scaled(1.95, 0.36, 0.1),
        rise_m=scaled(0.36 + 0.9 * (height_cm / 100 - 1.68) * 0.53, 0, 0.04),
        recline_deg=shifted(19, 0, 5) * cohort.trunk_flexion,
        flexion_deg=shifted(29, 3, 4.5) * cohort.trunk_flexion,
        seat_impact_mps2=scaled(2.2, 0.15, 0.3),
        first_step_delay_s=shifted(0.05, 0.5, 0.1),
        sit_delay_s=shifted(-0.25, 0.7, 0.13),
        knee_flexion_deg=scaled(11, 0, 0.2),
        hip_hike_deg=limp * scaled(7, 0, 0.25),
    )
