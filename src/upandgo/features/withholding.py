"""Why a feature has no value, and the findings that say so."""

from collections.abc import Iterator, Mapping, Sequence

from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings import Finding, FindingKind, measuring

MAX_NAMES = 6
CLIPPED_CAUSE = "The sensor reached the end of its range"


class Withheld(Exception):
    """Raised on asking for what cannot be trusted. The feature that asked gets no value."""

    def __init__(self, kind: FindingKind, cause: str) -> None:
        super().__init__(kind, cause)
        self.kind, self.cause = kind, cause


def unmeasurable(cause: str) -> Withheld:
    return Withheld(measuring.PHASE_UNMEASURABLE, cause)


def feature_findings(outcomes: Mapping[str, float | Withheld]) -> Iterator[Finding]:
    """Give a finding for each cause of withholding, and one for all implausible values."""
    withheld: dict[tuple[FindingKind, str], list[str]] = {}
    odd = []
    for name, outcome in outcomes.items():
        if isinstance(outcome, Withheld):
            withheld.setdefault((outcome.kind, outcome.cause), []).append(name)
            continue
        feature = FEATURES[name]
        if feature.plausible and not feature.plausible[0] <= outcome <= feature.plausible[1]:
            low, high = feature.plausible
            odd.append(f"{name} is {outcome:.3g} {feature.unit} (expected {low:g} to {high:g})")
    for (kind, cause), names in withheld.items():
        yield kind.found(f"{cause}, so there is no value for {_listing(names)}.")
    if odd:
        message = f"These values are outside their plausible range, but were kept: {_listing(odd)}."
        yield measuring.IMPLAUSIBLE_FEATURE.found(message)


def _listing(items: Sequence[str]) -> str:
    if len(items) > MAX_NAMES:
        return f"{', '.join(items[: MAX_NAMES - 1])} and {len(items) - MAX_NAMES + 1} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
