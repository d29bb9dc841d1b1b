"""The moves that a simulated person can make, each written into a script."""

from math import exp, inf

from numpy.random import Generator

from upandgo.schemas.segments import Span
from upandgo.simulation.person import Person, bounded_normal
from upandgo.simulation.script import Bout, Jolt, Script, Sweep, Tremble

MIN_STRAIGHT_S = 0.7
# People slow down before the pelvis turns, and are up to speed a little after.
ANTICIPATION_S = 0.3
# The hips travel from the seat to over the feet.
SEAT_TO_FEET_M = 0.25


class Actor:
    """Makes one move after another, from `now_s`. Moves return when they start and end."""

    def __init__(self, person: Person, rng: Generator) -> None:
        self.person = person
        self.rng = rng
        self.script = Script()
        self.now_s = 0.0
        self._next_contact_s: float | None = None

    def vary(self, value: float, spread: float = 0.05) -> float:
        """Return the value with a random error of about `spread`, as a share of the value."""
        return value * exp(spread * bounded_normal(self.rng))

    def either_side(self) -> int:
        return 1 if self.rng.random() < 0.5 else -1

    def begin(self, *, seated: bool) -> None:
        self.script.begin_at("worn", 1)
        self.script.begin_at("height_m", -self.person.rise_m if seated else 0)
        self.script.begin_at(
            "pitch_deg", -self.person.recline_deg if seated else self.person.stoop_deg
        )

    def wait(self, shortest_s: float, longest_s: float) -> None:
        self.now_s += self.rng.uniform(shortest_s, longest_s)

    def rise(self) -> Span:
        """Lean forward, leave the seat just before the deepest lean, and straighten up."""
        person, script = self.person, self.script
        start_s, duration_s = self.now_s, self.vary(person.rise_s)
        end_s = start_s + duration_s
        deepest_s = start_s + duration_s * self.vary(0.5)
        seat_off_s = deepest_s - 0.14 * duration_s
        lean_deg = self.vary(person.flexion_deg) + person.stoop_deg / 2
        script.move_to("pitch_deg", lean_deg, start_s, deepest_s)
        script.move_to("pitch_deg", person.stoop_deg, deepest_s - 0.04 * duration_s, end_s)
        script.move_to("height_m", 0, seat_off_s, end_s)
        script.move_by("surge_m", SEAT_TO_FEET_M, start_s + 0.2 * duration_s, end_s)
        script.jolts.append(Jolt(seat_off_s + 0.05, self.vary(0.8, 0.3), 0.05))
        self._lean_aside(start_s, end_s)
        self.now_s = end_s
        return Span(start_s, end_s)

    def fail_to_rise(self) -> Span:
        """Lift off the seat by a few centimetres and fall back."""
        person, script = self.person, self.script
        start_s, duration_s = self.now_s, self.vary(1.1 * person.rise_s)
        top_s, end_s = start_s + 0.58 * duration_s, start_s + duration_s
        landing_s = start_s + 0.82 * duration_s
        script.move_to("pitch_deg", 0.9 * person.flexion_deg, start_s, top_s - 0.1 * duration_s)
        script.move_to("pitch_deg", -person.recline_deg * self.rng.uniform(0.2, 0.9), top_s, end_s)
        script.move_by("height_m", self.rng.uniform(0.04, 0.12), start_s + 0.3 * duration_s, top_s)
        script.move_to("height_m", -person.rise_m, top_s, landing_s + 0.05)
        script.jolts.append(Jolt(landing_s, self.vary(person.seat_impact_mps2, 0.2), 0.045))
        script.exert(0.8, start_s, end_s)
        self.now_s = end_s
        return Span(start_s, end_s)

    def sit(self, *, dropping: bool = False) -> Span:
        """Lean forward while going down, meet the seat, and lean back."""
        person, script = self.person, self.script
        start_s = self.now_s
        duration_s = self.rng.uniform(1.0, 1.3) if dropping else self.vary(person.sit_s)
        end_s = start_s + duration_s
        landing_s = start_s + duration_s * self.vary(0.48 if dropping else 0.6)
        deepest_s = start_s + 0.8 * (landing_s - start_s)
        lean_deg = self.vary(person.flexion_deg, 0.1) * (0.45 if dropping else 0.9)
        impact_mps2 = person.seat_impact_mps2 + (self.rng.uniform(7, 13) if dropping else 0)
        script.move_to("pitch_deg", lean_deg + person.stoop_deg / 2, start_s, deepest_s)
        script.move_to("pitch_deg", -self.vary(person.recline_deg, 0.12), deepest_s, end_s)
        script.move_to("height_m", -person.rise_m, start_s, landing_s + 0.06 * duration_s)
        script.move_by("surge_m", -SEAT_TO_FEET_M, start_s, landing_s + 0.15 * duration_s)
        script.jolts.append(Jolt(landing_s, self.vary(impact_mps2, 0.15), 0.04))
        self._lean_aside(start_s, end_s)
        self.now_s = end_s
        return Span(start_s, end_s)

    def _lean_aside(self, start_s: float, end_s: float) -> None:
        """Lean towards the stronger leg during a transfer, and back again."""
        middle_s = (start_s + end_s) / 2
        roll_deg = -6 * self.person.limp + self.rng.normal(0, 1.5)
        twist_deg = 5 * self.person.limp + self.rng.normal(0, 2)
        for sign, span in ((1, (start_s, middle_s)), (-1, (middle_s, end_s))):
            self.script.move_by("roll_deg", sign * roll_deg, *span)
            self.script.move_by("heading_deg", sign * twist_deg, *span)
        self.script.exert(0.6, start_s, end_s)

    def set_off(self, first_contact_s: float, speed_share: float = 1.0) -> None:
        """Start to walk. The body is already moving when the first foot lands."""
        step_s = self.person.step_time_s
        self.script.move_to(
            "speed_mps",
            speed_share * self.person.speed_mps,
            first_contact_s - 1.1 * step_s,
            first_contact_s + 1.1 * step_s,
        )
        self.script.bouts.append(Bout(self.either_side(), []))
        self._next_contact_s = first_contact_s
        self._step_until(first_contact_s, 1.08)
        self.now_s = max(self.now_s, first_contact_s)

    def _step_until(self, time_s: float, step_time_share: float = 1.0) -> None:
        person, bout = self.person, self.script.bouts[-1]
        while self._next_contact_s is not None and self._next_contact_s <= time_s:
            bout.contacts_s.append(self._next_contact_s)
            # People hurry off the weak leg, so the step that lands on it is the longer in time.
            uneven = 1 + 0.16 * person.limp * bout.side(len(bout.contacts_s))
            self._next_contact_s += self.vary(
                person.step_time_s * step_time_share * uneven, person.step_time_cv
            )

    @property
    def progress_m(self) -> float:
        """The distance covered along the path since the recording began."""
        return self.script.walked_m(self.now_s) - self.script.detour_m

    def walk_to(self, progress_m: float, *, latest_s: float = inf) -> None:
        """Walk on until `progress_m` is reached, or until the time `latest_s`."""
        arrival_s = self.now_s + (progress_m - self.progress_m) / self.person.speed_mps
        self.now_s = max(min(arrival_s, latest_s), self.now_s + MIN_STRAIGHT_S)
        self._step_until(self.now_s)

    def walk(self, length_m: float) -> None:
        self.walk_to(self.progress_m + length_m)

    def halt(self) -> float:
        """Stop with one more step, and return when it lands."""
        assert self._next_contact_s is not None
        last_s, step_s = self._next_contact_s, self.person.step_time_s
        self._step_until(last_s)
        self._next_contact_s = None
        self.script.move_to("speed_mps", 0, last_s - 1.2 * step_s, last_s + 0.8 * step_s)
        self.now_s = last_s + 0.8 * step_s
        return last_s

    def rest(self, duration_s: float) -> None:
        """Stop and stand, so that no foot lands for `duration_s`. Then walk on."""
        last_s = self.halt()
        self.script.rests.append(Span(last_s, last_s + duration_s))
        self.set_off(last_s + duration_s)

    def turn_speed_mps(self, angle_deg: float) -> float:
        """Return the speed in a turn. A corner slows a person half as much as a half turn."""
        slowing = (1 - self.person.turn_speed_share) * min(abs(angle_deg) / 180, 1)
        return self.person.speed_mps * (1 - slowing)

    def turn(
        self, angle_deg: float, duration_s: float, *, speed_mps: float, then_stop: bool = False
    ) -> Span:
        """Turn while stepping, at `speed_mps` in the middle. Then walk on, or stand."""
        person, script = self.person, self.script
        start_s, end_s = self.now_s, self.now_s + duration_s
        change_s = min(duration_s / 2, 1.0)
        if self._next_contact_s is None:
            self.set_off(start_s + 0.5 * min(person.step_time_s, duration_s), speed_share=0)
            script.move_to("speed_mps", speed_mps, start_s, start_s + change_s)
        else:
            script.move_to("speed_mps", speed_mps, start_s - ANTICIPATION_S, start_s + change_s)
        script.sweeps.append(
            Sweep(start_s, end_s, angle_deg, self.rng.uniform(-0.3, 0.3), person.turn_pulsing)
        )
        self._step_until(end_s, person.turn_step_time_share)
        if then_stop:
            script.move_to("speed_mps", 0, end_s - change_s, end_s)
            self._next_contact_s = None
        else:
            script.move_to("speed_mps", person.speed_mps, end_s - change_s, end_s + ANTICIPATION_S)
        self.now_s = end_s
        return Span(start_s, end_s)

    def turn_on_the_spot(self, angle_deg: float) -> Span:
        duration_s = self.vary(self.person.half_turn_s * (abs(angle_deg) / 180) ** 0.6)
        return self.turn(angle_deg, duration_s, speed_mps=0.1, then_stop=True)

    def freeze(self, duration_s: float) -> None:
        start_s, self.now_s = self.now_s, self.now_s + duration_s
        self.script.trembles.append(Tremble(start_s, self.now_s, self.rng.uniform(4, 7)))
        self.script.exert(0.5, start_s, self.now_s)

    def reach(
        self, *, pitch_deg: float, roll_deg: float = 0, twist_deg: float = 0, lift_m: float = 0
    ) -> None:
        """Lean or twist with the feet in place, hold it, and come back."""
        script, start_s = self.script, self.now_s
        out_s = start_s + self.rng.uniform(0.6, 1.3) + abs(pitch_deg) / 100
        back_s = out_s + self.rng.uniform(0, 2)
        self.now_s = back_s + self.vary(out_s - start_s, 0.15)
        for sign, span in ((1, (start_s, out_s)), (-1, (back_s, self.now_s))):
            script.move_by("pitch_deg", sign * pitch_deg, *span)
            script.move_by("roll_deg", sign * roll_deg, *span)
            script.move_by("heading_deg", sign * twist_deg, *span)
            script.move_by("height_m", sign * lift_m, *span)
        script.exert(0.35, start_s, self.now_s)
