"""The trials' ids. An id that was given out never changes, and never passes to another trial."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, product
from typing import NamedTuple

from upandgo.gathering.names import Names, digest
from upandgo.schemas.ids import id_key
from upandgo.schemas.keys import TrialKey
from upandgo.schemas.study import STANDARD_CONDITION, Study

# An id leaves out these values, which makes it the same as that of release 0.1.0.
_UNWRITTEN_PLACEMENT = "lower-back"


class GivenId(NamedTuple):
    """An entry of the registry. It holds digests, because a misread name could be anyone's."""

    site: str
    # None for a person who was never listed.
    participant_id: str | None
    recording_id: str
    key_digest: str
    file_digest: str
    # Whether the study named no conditions yet.
    before_conditions: bool


@dataclass(frozen=True, eq=False)
class Claim:
    """A trial that needs an id."""

    key: TrialKey
    source_path: str
    is_listed: bool
    # False for a second file that is named as the same trial.
    holds_key: bool = True

    def entry(self, recording_id: str, *, before_conditions: bool) -> GivenId:
        person = self.key.participant_id if self.is_listed else None
        digests = _key_digest(self.key), self.file_digest
        return GivenId(self.key.site, person, recording_id, *digests, before_conditions)

    @property
    def file_digest(self) -> str:
        """Stays the same when the settings read another visit, condition or trial in the name."""
        key, performance = self.key, self.key.trial.partition(".")[2]
        person = id_key(key.participant_id)
        return digest([person, key.test, key.placement, self.source_path, performance])


def give_ids(
    study: Study, people: Mapping[str, Names], claims: Sequence[Claim], known: Sequence[GivenId]
) -> dict[Claim, GivenId]:
    """Give each trial the id that it had before, or else a new one."""
    registry = _Registry(people, known)
    holders = [claim for claim in claims if claim.holds_key]
    names_conditions = study.conditions != (STANDARD_CONDITION,)
    if names_conditions and any(entry.before_conditions for entry in known):
        _follow_files(study, registry, holders)
    registry.match(holders, lambda claim: registry.of_key(claim.key))
    registry.match(holders, lambda claim: registry.of_keys(_earlier_keys(study, claim.key)))
    registry.match(
        claims,
        lambda claim: (e for e in registry.of_key(claim.key) if e.file_digest == claim.file_digest),
    )
    taken = {entry.recording_id for entry in known}
    given = {}
    for claim in claims:
        if claim in registry.found:
            recording_id = registry.found[claim].recording_id
        else:
            has_twin = people[claim.key.site].has_twin(claim.key.participant_id)
            recording_id = _new_id(claim, taken, has_twin=has_twin)
            taken.add(recording_id)
        entry = claim.entry(recording_id, before_conditions=not names_conditions)
        if claim in registry.found and not claim.is_listed:
            entry = entry._replace(participant_id=registry.found[claim].participant_id)
        given[claim] = entry
    return given


def updated_registry(known: Iterable[GivenId], given: Sequence[GivenId]) -> list[GivenId]:
    """Return this run's entries, then those of the trials that are absent from it."""
    in_use = {entry.recording_id for entry in given}
    return [*given, *(entry for entry in known if entry.recording_id not in in_use)]


class _Registry:
    """The ids of earlier runs, each of which one trial may take."""

    def __init__(self, people: Mapping[str, Names], known: Iterable[GivenId]) -> None:
        self._people = people
        self._by_key: dict[tuple[str, str], list[GivenId]] = defaultdict(list)
        self._by_file: dict[tuple[str, str], list[GivenId]] = defaultdict(list)
        for entry in known:
            self._by_key[entry.site, entry.key_digest].append(entry)
            if entry.before_conditions:
                self._by_file[entry.site, entry.file_digest].append(entry)
        self.found: dict[Claim, GivenId] = {}
        self._taken: set[str] = set()

    def of_key(self, key: TrialKey) -> list[GivenId]:
        return self._by_key.get((key.site, _key_digest(key)), [])

    def of_keys(self, keys: Iterable[TrialKey]) -> Iterator[GivenId]:
        return (entry for key in keys for entry in self.of_key(key))

    def of_file(self, claim: Claim) -> list[GivenId]:
        """Return the entries of a trial's file from before the study named conditions."""
        return self._by_file.get((claim.key.site, claim.file_digest), [])

    def match(
        self, claims: Iterable[Claim], candidates: Callable[[Claim], Iterable[GivenId]]
    ) -> None:
        """Give each trial that has no id yet the first of its candidates that is free."""
        for claim in claims:
            if claim in self.found:
                continue
            for entry in candidates(claim):
                if entry.recording_id not in self._taken and self._is_own(entry, claim.key):
                    self.found[claim] = entry
                    self._taken.add(entry.recording_id)
                    break

    def _is_own(self, entry: GivenId, key: TrialKey) -> bool:
        """Tell apart people whom the site lists as `7` and `007`, whose digests are the same."""
        if entry.participant_id in (None, key.participant_id):
            return True
        return self._people[key.site].find(str(entry.participant_id)) in (None, key.participant_id)


def _follow_files(study: Study, registry: _Registry, holders: Sequence[Claim]) -> None:
    """Let a file keep its id when the study first names conditions, whichever it is then in."""
    claims = sorted(holders, key=lambda one: one.key.test_condition != study.default_condition)

    def of_same_trial(claim: Claim) -> Iterator[GivenId]:
        before = _key_digest(claim.key._replace(test_condition=STANDARD_CONDITION))
        return (entry for entry in registry.of_file(claim) if entry.key_digest == before)

    registry.match(claims, of_same_trial)
    # The name may have given the condition as a trial or a visit.
    registry.match(claims, lambda one: found if len(found := registry.of_file(one)) == 1 else ())


def _earlier_keys(study: Study, key: TrialKey) -> Iterator[TrialKey]:
    """Yield the keys that a trial had before its visit or condition got its present name."""
    aliases = study.aliases_for(*study.sites[key.site])
    visits = [key.visit, *(alias for alias, name in aliases.visit.items() if name == key.visit)]
    conditions = [alias for alias, name in aliases.condition.items() if name == key.test_condition]
    if key.test_condition == study.default_condition and STANDARD_CONDITION not in study.conditions:
        conditions.append(STANDARD_CONDITION)
    for visit, condition in product(visits, [key.test_condition, *conditions]):
        yield key._replace(visit=visit, test_condition=condition)


def _key_digest(key: TrialKey) -> str:
    """Digest a key without its site, whose name may change."""
    return digest([id_key(part) for part in key._replace(site="")])


def _new_id(claim: Claim, taken: Collection[str], *, has_twin: bool) -> str:
    key = claim.key
    parts: list[object] = [key.site, key.test]
    parts += map(id_key, (key.participant_id, key.visit, key.trial))
    if key.placement != _UNWRITTEN_PLACEMENT:
        parts.append(key.placement)
    if key.test_condition != STANDARD_CONDITION:
        parts.append({"condition": id_key(key.test_condition)})
    if has_twin:
        parts.append({"participant": key.participant_id})
    if not claim.holds_key:
        parts.append(claim.source_path)
    candidates = (digest([*parts, attempt] if attempt else parts) for attempt in count())
    return next(candidate for candidate in candidates if candidate not in taken)
