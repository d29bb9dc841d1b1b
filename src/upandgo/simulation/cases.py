"""What can happen in a recording: the plain test, the hard cases, and what is no test at all."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from upandgo.schemas.protocols import PhaseKind
from upandgo.schemas.segments import Segmentation
from upandgo.simulation.actor import Actor
from upandgo.simulation.performance import Course, Mishaps, do_test
from upandgo.simulation.person import Person
from upandgo.simulation.script import Jolt

Scene = Callable[[Actor, Course], None]


def _nothing(actor: Actor, course: Course) -> None:
    """Add nothing before or after the test."""


@dataclass(frozen=True, kw_only=True)
class Case:
    """A change to the person, what comes before and after the test, and what goes wrong in it."""

    # A test without this kind of phase cannot show the case.
    needs: PhaseKind = "walk"
    alter: Callable[[Actor, Course], Person] = lambda actor, course: actor.person
    before: Scene = _nothing
    mishaps: Mishaps = Mishaps()  # noqa: RUF009 (frozen)
    after: Scene = _nothing
    performances: tuple[int, int] = (1, 1)

    def play(self, actor: Actor, course: Course) -> list[Segmentation]:
        """Write the whole recording into the actor's script, and return its true phases."""
        actor.person = self.alter(actor, course)
        actor.begin(seated=course.protocol.uses_chair)
        self.before(actor, course)
        actor.wait(2.5, 4.5)
        truth = []
        for index in range(actor.rng.integers(*self.performances, endpoint=True)):
            if index:
                actor.wait(4, 12)
            truth.append(do_test(actor, course, self.mishaps))
        self.after(actor, course)
        actor.wait(2.0, 3.5)
        return truth


def _very_slow(actor: Actor, course: Course) -> Person:
    """Slow transfers and turns, and whatever walking speed then makes the test last two minutes."""
    protocol = course.protocol
    person = replace(
        actor.person,
        rise_s=actor.vary(4.5, 0.1),
        sit_s=actor.vary(4.5, 0.1),
        half_turn_s=actor.vary(10, 0.1),
        corner_s=actor.vary(5.5, 0.1),
        first_step_delay_s=actor.vary(2, 0.2),
        sit_delay_s=actor.vary(1.5, 0.2),
        turn_pulsing=0.6,
        turn_speed_share=0.6,
        step_time_cv=0.07,
        heel_strike_mps2=actor.vary(1.0, 0.15),
        sway_m=actor.vary(0.035, 0.1),
        yaw_deg=actor.vary(2.5, 0.15),
    )
    lost_s = 5.0 * len(protocol.of_kind("turn")) ** 0.8 + (12.5 if protocol.uses_chair else 0)
    speed_mps = protocol.distance_m(course.path_m) / (120 - lost_s)
    step_time_s = actor.vary(1.0, 0.08)
    return replace(person, step_time_s=step_time_s, step_length_m=speed_mps * step_time_s)


def _shuffling(actor: Actor, course: Course) -> Person:
    person = actor.person
    return replace(
        person,
        step_length_m=actor.vary(0.2, 0.15),
        step_time_s=actor.vary(0.46, 0.07),
        step_time_cv=0.06,
        heel_strike_mps2=actor.vary(0.7, 0.2),
        sway_m=actor.vary(0.012, 0.15),
        yaw_deg=actor.vary(1.5, 0.15),
        roll_deg=actor.vary(0.9, 0.15),
        pitch_deg=actor.vary(0.5, 0.15),
        stoop_deg=actor.vary(12, 0.2),
        half_turn_s=max(person.half_turn_s, actor.vary(4.2, 0.12)),
        corner_s=max(person.corner_s, actor.vary(2.5, 0.12)),
        first_step_delay_s=actor.vary(0.8, 0.3),
        sit_delay_s=actor.vary(0.5, 0.3),
    )


def _limping(actor: Actor, course: Course) -> Person:
    person = actor.person
    return replace(
        person,
        limp=actor.either_side() * actor.rng.uniform(0.85, 1),
        hip_hike_deg=actor.vary(5, 0.2),
        step_length_m=min(person.step_length_m, actor.vary(0.46)),
        step_time_s=max(person.step_time_s, actor.vary(0.66)),
        half_turn_s=max(person.half_turn_s, actor.vary(3.0)),
        corner_s=max(person.corner_s, actor.vary(1.9)),
        sway_m=1.4 * person.sway_m,
        yaw_deg=1.25 * person.yaw_deg,
    )


def _hemiparetic(actor: Actor, cadence_spm: float) -> Person:
    """Give the person short, slow and uneven steps, with a stiff leg that the hip must lift."""
    step_s = 60 / cadence_spm
    return replace(
        actor.person,
        step_length_m=actor.vary(0.3, 0.12),
        step_time_s=step_s,
        step_time_cv=0.06,
        limp=actor.either_side() * actor.rng.uniform(0.6, 1),
        hip_hike_deg=actor.rng.uniform(6, 11),
        heel_strike_mps2=actor.vary(1.1, 0.2),
        sway_m=actor.vary(0.04, 0.12),
        half_turn_s=actor.vary(5.5 * step_s, 0.1),
        corner_s=actor.vary(3.2 * step_s, 0.1),
        turn_pulsing=0.65,
        turn_speed_share=0.6,
        rise_s=actor.vary(3.0, 0.12),
        sit_s=actor.vary(3.2, 0.12),
        first_step_delay_s=actor.vary(1.3 * step_s, 0.1),
        sit_delay_s=actor.vary(1.0, 0.3),
    )


def _hip_hiking(actor: Actor, course: Course) -> Person:
    return _hemiparetic(actor, actor.rng.uniform(45, 75))


def _very_slow_steps(actor: Actor, course: Course) -> Person:
    return _hemiparetic(actor, actor.rng.uniform(25, 32))


def _with_frame(actor: Actor, course: Course) -> Person:
    return replace(
        actor.person,
        uses_frame=True,
        step_length_m=actor.vary(0.3, 0.1),
        step_time_s=actor.vary(0.85, 0.08),
        step_time_cv=0.07,
        heel_strike_mps2=actor.vary(1.3, 0.2),
        limp=actor.either_side() * 0.5,
        hip_hike_deg=actor.vary(3, 0.2),
        stoop_deg=actor.vary(17, 0.15),
        yaw_deg=actor.vary(2.2, 0.15),
        half_turn_s=actor.vary(6, 0.12),
        corner_s=actor.vary(3.4, 0.12),
        turn_pulsing=0.65,
        rise_s=actor.vary(2.8, 0.12),
        sit_s=actor.vary(3.0, 0.12),
        first_step_delay_s=actor.vary(1.5, 0.2),
        sit_delay_s=actor.vary(1.0, 0.3),
    )


def _turning_in_small_steps(actor: Actor, course: Course) -> Person:
    step_s = 0.9 * actor.person.step_time_s
    steps = actor.rng.uniform(9, 14)
    return replace(
        actor.person,
        half_turn_s=steps * step_s,
        corner_s=0.55 * steps * step_s,
        turn_step_time_share=0.9,
        turn_pulsing=0.85,
        turn_speed_share=0.15,
        sit_delay_s=actor.vary(0.3, 0.3),
    )


def _sitting_early(actor: Actor, course: Course) -> Person:
    overlap_s = actor.rng.uniform(0.4, 0.55) * 0.85 * actor.person.half_turn_s
    return replace(
        actor.person, sit_delay_s=-overlap_s, sit_s=max(actor.person.sit_s, 1.6 * overlap_s)
    )


def _rest_for_minutes(actor: Actor, course: Course) -> None:
    actor.wait(120, 180)


def _fidget(actor: Actor, course: Course) -> None:
    """Lean, twist and shift about, for a minute or two."""
    rng = actor.rng
    until_s = actor.now_s + rng.uniform(60, 120)
    while actor.now_s < until_s:
        actor.wait(2, 7)
        shifts_seat = course.protocol.uses_chair and rng.random() < 0.25
        actor.reach(
            pitch_deg=rng.uniform(-4, 28),
            roll_deg=rng.normal(0, 4),
            twist_deg=rng.normal(0, 9),
            lift_m=0.025 if shifts_seat else 0,
        )
        if shifts_seat:
            actor.script.jolts.append(Jolt(actor.now_s - 0.3, rng.uniform(0.8, 2), 0.045))


def _lay_on_table(actor: Actor) -> None:
    actor.script.begin_at("worn", 0)
    actor.script.begin_at("pitch_deg", actor.either_side() * 90 + actor.rng.normal(0, 1))


def _put_sensor_on(actor: Actor, course: Course) -> None:
    """The sensor is taken from a table, turned over in the hand, and tugged into place."""
    script, rng = actor.script, actor.rng
    worn_pitch_deg, worn_height_m = script.level("pitch_deg"), script.level("height_m")
    _lay_on_table(actor)
    actor.wait(2, 6)
    start_s = actor.now_s
    script.move_to("worn", 1, start_s, start_s + 0.5)
    # Large moves in the hand, then ever smaller ones on the belt.
    for size in (*[1.0] * int(rng.integers(3, 6)), 0.3, 0.15, 0.1, 0.06, 0.0):
        span = (actor.now_s, actor.now_s + rng.uniform(0.7, 1.3) * (0.5 + size))
        script.move_to("pitch_deg", worn_pitch_deg + size * rng.uniform(-80, 80), *span)
        script.move_to("roll_deg", size * rng.uniform(-90, 90), *span)
        script.move_to("heading_deg", size * rng.uniform(-130, 130), *span)
        script.move_to("height_m", worn_height_m + size * rng.uniform(0, 0.4), *span)
        script.move_by("surge_m", size * rng.uniform(-0.3, 0.3), *span)
        script.jolts.append(Jolt(span[1], rng.uniform(1, 5), 0.02))
        actor.now_s = span[1]
        actor.wait(0, 0.6)
    script.exert(1.5, start_s, actor.now_s)
    actor.wait(1, 5)


def _turn_once_more(actor: Actor, course: Course) -> None:
    if course.protocol.uses_chair:
        actor.wait(3, 6)
        actor.rise()
    actor.wait(0.8, 2)
    actor.turn_on_the_spot(actor.either_side() * actor.rng.uniform(150, 190))


def _give_up(actor: Actor, course: Course) -> None:
    """Go as far as the end of the way out, and stay standing there without turning round."""
    person = actor.person
    if course.protocol.uses_chair:
        actor.rise()
    actor.set_off(actor.now_s + max(person.first_step_delay_s, 0.1))
    for length_m in course.path_m[:-1]:
        actor.walk(length_m - person.step_length_m)
        actor.turn(course.corner_side * 90, person.corner_s, speed_mps=actor.turn_speed_mps(90))
    actor.walk(course.path_m[-1] * actor.rng.uniform(0.6, 0.9))
    actor.halt()
    actor.wait(2, 6)


def _lie_on_table(actor: Actor, course: Course) -> None:
    _lay_on_table(actor)
    actor.wait(15, 30)


def _do_chores(actor: Actor, course: Course) -> None:
    """Potter about a kitchen: a few steps, a turn of any size, bending down, and now a rest."""
    person, rng = actor.person, actor.rng
    seated = course.protocol.uses_chair
    for _ in range(2):
        actor.wait(2, 6)
        if seated:
            actor.rise()
        for _ in range(rng.integers(5, 8)):
            actor.set_off(actor.now_s + rng.uniform(0.7, 1.5))
            actor.walk(rng.uniform(0.5, 1.8))
            angle_deg = actor.either_side() * rng.uniform(30, 170)
            duration_s = person.half_turn_s * (abs(angle_deg) / 180) ** 0.6
            actor.turn(angle_deg, duration_s, speed_mps=0.3 * person.speed_mps, then_stop=True)
            actor.wait(0.3, 2)
            bend_deg = rng.uniform(10, 65)
            actor.reach(pitch_deg=bend_deg, twist_deg=rng.normal(0, 15), lift_m=-bend_deg / 400)
        actor.wait(0.5, 2)
        actor.sit()
        seated = True


PLAIN = Case()

HARD: dict[str, Case] = {
    "two_minute_test": Case(alter=_very_slow),
    "shuffling": Case(alter=_shuffling),
    "limp": Case(alter=_limping),
    "walking_aid": Case(alter=_with_frame),
    "many_step_turn": Case(needs="turn", alter=_turning_in_small_steps),
    "pause_in_turn": Case(needs="turn", mishaps=Mishaps(in_turn="pause")),
    "freeze_in_turn": Case(needs="turn", mishaps=Mishaps(in_turn="freeze")),
    "second_attempt": Case(needs="rise", mishaps=Mishaps(second_attempt=True)),
    "sitting_while_turning": Case(needs="sit", alter=_sitting_early),
    "dropping_into_chair": Case(needs="sit", mishaps=Mishaps(drops_into_chair=True)),
    "long_sitting": Case(needs="sit", before=_rest_for_minutes, after=_rest_for_minutes),
    "fidgeting": Case(before=_fidget, after=_fidget),
    "sensor_put_on": Case(before=_put_sensor_on),
    "extra_turn": Case(after=_turn_once_more),
    "repeated_test": Case(needs="sit", performances=(2, 3)),
    "rest_in_walk": Case(mishaps=Mishaps(rests=True)),
    "hip_hiking": Case(alter=_hip_hiking),
    "very_slow_steps": Case(alter=_very_slow_steps),
}

WRONG: dict[str, Case] = {
    # Half a straight walk is still a straight walk.
    "abandoned": Case(needs="turn", performances=(0, 0), after=_give_up),
    "sensor_on_table": Case(performances=(0, 0), after=_lie_on_table),
    "household": Case(performances=(0, 0), after=_do_chores),
}
