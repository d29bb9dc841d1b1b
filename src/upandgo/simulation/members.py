"""The simulated study's participants: who they are, when they come, and what they score."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import exp, sqrt
from zlib import crc32

import numpy as np
from scipy.special import ndtri

from upandgo.schemas.scales import BUILT_IN_SCALES, Scale
from upandgo.schemas.signals import Floats
from upandgo.schemas.study import STANDARD_CONDITION
from upandgo.simulation.person import COHORTS, MeanAndSd, Person, draw_person
from upandgo.simulation.sites import Site

BASELINE, RETEST, FOLLOW_UP = VISITS = ("baseline", "retest", "month6")
DAYS_AFTER_BASELINE = {BASELINE: 0, RETEST: 14, FOLLOW_UP: 182}
STANDARD, DUAL_TASK = CONDITIONS = (STANDARD_CONDITION, "dual_task")
# The cohorts that do the dual task, and the mean share of their speed that it costs them.
DUAL_TASK_COSTS = {"HA": 0.08, "PD": 0.18}
# How many of a cohort come back, and for a follow-up, the mean change in severity by then.
RETESTED = {"HA": 10, "PFF": 10}
FOLLOWED_UP = {"PFF": (10, -1.0), "PD": (8, 0.6)}
DAY_TO_DAY_CV = 0.03

NOISE_SCALE = {"NOISE": Scale(name="Simulated noise", min=0, max=100, better="higher")}


@dataclass(frozen=True)
class ScoreModel:
    """A scale in a cohort: Table I's mean and SD, and how closely it follows severity."""

    scale: str
    mean: float
    sd: float
    correlation: float
    step: float = 1


_NOISE = ScoreModel("NOISE", 50, 15, 0)
SCORES: dict[str, tuple[ScoreModel, ...]] = {
    "HA": (ScoreModel("LLFDI", 73.5, 14.2, 0.4), _NOISE),
    "CHF": (ScoreModel("KCCQ", 82.2, 21.5, 0.3), ScoreModel("LLFDI", 72.3, 19.7, 0.6), _NOISE),
    "COPD": (ScoreModel("FEV-1", 56.8, 19.2, 0.15), ScoreModel("LLFDI", 59.1, 8, 0.4), _NOISE),
    "MS": (ScoreModel("EDSS", 3.6, 1.7, 0.93, 0.5), ScoreModel("LLFDI", 57.5, 10.9, 0.6), _NOISE),
    "PD": (
        ScoreModel("MDS-UPDRS-III", 27, 12.5, 0.93),
        ScoreModel("LLFDI", 60.7, 12.6, 0.45),
        _NOISE,
    ),
    "PFF": (ScoreModel("SPPB", 7.5, 3.3, 0.95), ScoreModel("LLFDI", 58.1, 14.2, 0.7), _NOISE),
    "TFA": (ScoreModel("AMP", 32.9, 7.9, 0.96), _NOISE),
}


def derive_seed(*labels: object) -> int:
    """Derive a seed from labels, so that adding one simulated thing changes no other."""
    return crc32("/".join(map(str, labels)).encode())


@dataclass(frozen=True, kw_only=True)
class Member:
    """A participant. `severity` is hidden from the study, and has an entry for each visit."""

    participant_id: str
    cohort: str
    age_years: int
    sex: str
    height_cm: float
    weight_kg: float
    severity: dict[str, float]
    seed: int

    @property
    def falls(self) -> int:
        """The number of falls in the year before the study, which grows with impairment."""
        mean, sd = COHORTS[self.cohort].impairment
        rng = np.random.default_rng(derive_seed(self.seed, "falls"))
        return int(rng.poisson(0.4 * exp(1.2 * (mean + sd * self.severity[BASELINE]))))

    def person_at(self, visit: str, condition: str = STANDARD) -> Person:
        person = draw_person(
            COHORTS[self.cohort],
            np.random.default_rng(self.seed),
            severity=self.severity[visit],
            height_cm=self.height_cm,
        )
        person = person.varied(np.random.default_rng(derive_seed(self.seed, visit)), DAY_TO_DAY_CV)
        if condition == STANDARD:
            return person
        own_share = np.random.default_rng(derive_seed(self.seed, condition)).uniform(0.5, 1.5)
        return person.slowed(own_share * DUAL_TASK_COSTS[self.cohort])

    def scores_at(self, visit: str) -> dict[str, float]:
        scores = {}
        for model in SCORES[self.cohort]:
            scale = (BUILT_IN_SCALES | NOISE_SCALE)[model.scale]
            # Most of what severity leaves unexplained stays with the person from visit to visit.
            lasting, passing = (
                np.random.default_rng(derive_seed(self.seed, model.scale, when)).normal()
                for when in ("always", visit)
            )
            unexplained = sqrt(1 - model.correlation**2) * (0.96 * lasting + 0.28 * passing)
            worse = model.correlation * self.severity[visit] + unexplained
            score = model.mean + model.sd * (worse if scale.better == "lower" else -worse)
            stepped = round(score / model.step) * model.step
            scores[model.scale] = min(max(stepped, scale.min), scale.max)
        return scores


def recruit(sites: Sequence[Site], seed: int, *, later_visits: bool) -> dict[str, list[Member]]:
    """Each site's participants. Over all sites, a cohort has the paper's means and SDs."""
    sizes = sum((Counter(site.recruits) for site in sites), Counter())
    waiting = {code: _cohort(code, size, seed, later_visits) for code, size in sizes.items()}
    members = {}
    for site in sites:
        codes = Counter(site.recruits).elements()
        members[site.name] = [
            replace(next(waiting[code]), participant_id=site.id_format.format(number))
            for number, code in enumerate(codes, start=1)
        ]
    return members


def _cohort(code: str, size: int, seed: int, later_visits: bool) -> Iterator[Member]:
    model, rng = COHORTS[code], np.random.default_rng(derive_seed(seed, code))
    is_man = rng.permutation(size) < round(size * model.men / model.size)
    severity = _with_mean_and_sd(rng.normal(size=size), (0, 1))
    ages = _with_mean_and_sd(0.25 * severity + rng.normal(size=size), model.age_years)
    heights = _with_mean_and_sd(1.7 * is_man + rng.normal(size=size), model.height_cm)
    bulk = heights / model.height_cm[1] + rng.normal(size=size)
    weights = _with_mean_and_sd(bulk, model.weight_kg, skew=0.35)
    turn_to_return = rng.permutation(size)
    followed, mean_change = FOLLOWED_UP.get(code, (0, 0.0))
    for index in range(size):
        by_visit = {BASELINE: float(severity[index])}
        change = mean_change * rng.uniform(0.3, 1.7)
        if later_visits and turn_to_return[index] < RETESTED.get(code, 0):
            by_visit[RETEST] = by_visit[BASELINE]
        if later_visits and turn_to_return[index] < followed:
            by_visit[FOLLOW_UP] = by_visit[BASELINE] + change
        yield Member(
            participant_id="",
            cohort=code,
            age_years=min(max(round(ages[index]), 18), 99),
            sex="M" if is_man[index] else "F",
            height_cm=round(float(heights[index]), 1),
            weight_kg=round(float(weights[index]), 1),
            severity=by_visit,
            seed=derive_seed(seed, code, index),
        )


def _with_mean_and_sd(order: Floats, spread: MeanAndSd, skew: float = 0) -> Floats:
    """Make values with exactly this mean and SD, ranked as `order` is."""
    mean, sd = spread
    if len(order) == 1:
        return np.array([float(mean)])
    ranks = np.argsort(np.argsort(order))
    values = np.clip(ndtri((ranks + 0.5) / len(order)), -2.1, 2.1)
    if skew:
        values = np.exp(skew * values)
    return mean + sd * (values - values.mean()) / values.std(ddof=1)
