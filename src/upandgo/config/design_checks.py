"""Checks of a study's design: its visits, conditions, aliases, variables and statistics."""

from collections.abc import Iterator

from upandgo.config.checks import (
    RawSettings,
    groups,
    keys_at,
    mapping,
    repeated_names,
    texts_at,
    unknown_names,
)
from upandgo.config.yaml_document import Mistake, Place
from upandgo.core.spelling import name_key
from upandgo.schemas.ids import id_key
from upandgo.schemas.keys import TrialKey
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.scales import BUILT_IN_SCALES
from upandgo.schemas.study import CHARACTERISTICS, STANDARD_CONDITION, RecordingGroup

_SEXES = ("F", "M", "other")
# The other columns of `participants` and `visits_wide`, beside the scales and the features.
_OWN_COLUMNS = (*TrialKey._fields, *CHARACTERISTICS, "cohort", "path_m", "visit_order")


def check_design(values: RawSettings) -> Iterator[Mistake]:
    """Yield the mistakes in the settings that describe the study's design."""
    for check in (_visits, _conditions, _durations, _aliases, _variables, _statistics):
        yield from check(values)


def _names(values: RawSettings, key: str) -> list[str]:
    return [name for _, name in texts_at(values, key)]


def _condition_names(values: RawSettings) -> list[str]:
    return _names(values, "conditions") or [STANDARD_CONDITION]


def _names_condition(group: RawSettings) -> bool:
    return "{condition}" in str(group.get("recordings")).lower()


def _visits(values: RawSettings) -> Iterator[Mistake]:
    retest = texts_at(mapping(values, "statistics"), "retest_visits", ("statistics",))
    yield from repeated_names(texts_at(values, "visits"), id_key)
    yield from repeated_names(retest, id_key)
    if visits := _names(values, "visits"):
        yield from unknown_names("visit", retest + texts_at(values, "baseline_visit"), visits)


def _conditions(values: RawSettings) -> Iterator[Mistake]:
    yield from repeated_names(texts_at(values, "conditions"), id_key)
    for place, group in groups(values):
        stated = texts_at(group, "condition", place)
        if "conditions" not in values and (
            _names_condition(group) or any(name != STANDARD_CONDITION for _, name in stated)
        ):
            yield Mistake(
                (*place, "condition" if stated else "recordings"),
                "The study names no conditions. List them at the top of the file, as in "
                "`conditions: [standard, dual_task]`.",
            )
            continue
        yield from unknown_names("condition", stated, _condition_names(values))
        if stated and _names_condition(group):
            message = "The pattern has {condition} too. Keep only one of the two."
            yield Mistake((*place, "condition"), message)


def _durations(values: RawSettings) -> Iterator[Mistake]:
    first: dict[tuple[str, ...], float] = {}
    for place, group in groups(values):
        test = str(group.get("test"))
        try:
            duration_s = float(group["duration_s"])
        except (KeyError, TypeError, ValueError):
            continue
        if test in PROTOCOLS and not PROTOCOLS[test].repeats:
            yield Mistake((*place, "duration_s"), f"Only a timed walk has a set time, not {test}.")
        elif not _names_condition(group):
            placement = group.get("placement", RecordingGroup.model_fields["placement"].default)
            condition = str(group.get("condition", _condition_names(values)[0]))
            other_s = first.setdefault((test, str(placement), condition), duration_s)
            if other_s != duration_s:
                yield Mistake(
                    (*place, "duration_s"),
                    f"Walks of {other_s:g} s and of {duration_s:g} s would be pooled in the "
                    f"condition '{condition}'. List a condition for each in `conditions`, and "
                    "give each group its `condition`.",
                )


def _aliases(values: RawSettings) -> Iterator[Mistake]:
    known = {
        "cohort": list(mapping(values, "cohorts")),
        "visit": _names(values, "visits"),
        "condition": _condition_names(values),
        "sex": list(_SEXES),
        "test": list(PROTOCOLS),
    }
    holders: list[tuple[Place, RawSettings]] = [((), values), *groups(values)]
    for place, holder in holders:
        aliases, here = mapping(holder, "aliases"), (*place, "aliases")
        for kind, names in known.items():
            yield from repeated_names(keys_at(aliases, kind, here), id_key)
            meant = mapping(aliases, kind).items()
            targets = [((*here, kind, alias), name) for alias, name in meant if name is not None]
            if names:
                yield from unknown_names(kind, ((at, str(name)) for at, name in targets), names)


def _variables(values: RawSettings) -> Iterator[Mistake]:
    if not (variables := keys_at(values, "variables")):
        return
    from upandgo.schemas.features import FEATURES

    yield from repeated_names(variables, name_key)
    taken = (*_OWN_COLUMNS, *BUILT_IN_SCALES, *mapping(values, "scales"), *FEATURES)
    by_key = {name_key(name): name for name in taken}
    for place, name in variables:
        if name_key(name) in by_key:
            message = f"upandgo has a column '{by_key[name_key(name)]}' already. Use another name."
            yield Mistake(place, message)


def _statistics(values: RawSettings) -> Iterator[Mistake]:
    statistics, here = mapping(values, "statistics"), ("statistics",)
    covariates = texts_at(statistics, "covariates", here)
    yield from repeated_names(covariates, str)
    known = (*CHARACTERISTICS, "site", *mapping(values, "variables"))
    yield from unknown_names("characteristic or variable", covariates, known)
    primary = texts_at(statistics, "primary_features", here)
    yield from repeated_names(primary, str)
    if features := keys_at(statistics, "mdc95", here) + primary:
        from upandgo.schemas.features import FEATURES

        yield from unknown_names("feature", features, FEATURES)
