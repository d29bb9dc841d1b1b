"""The steps of a recording, which are found once and passed to the stages that need them."""

from dataclasses import dataclass

from upandgo.schemas.segments import Span
from upandgo.schemas.signals import Floats

LEFT, RIGHT, UNKNOWN_SIDE = 1, -1, 0


@dataclass(frozen=True, kw_only=True)
class Steps:
    """The initial contacts of both feet, in order, in seconds from the first sample."""

    contacts_s: Floats
    # `LEFT`, `RIGHT` or `UNKNOWN_SIDE` for each contact. They assume that forward is known.
    sides: Floats
    # From 0 to 1: how well the contacts nearby alternate with the body's sway. A missed or false
    # contact lowers it, and so does a wrong step time.
    confidence: Floats

    def within(self, span: Span) -> "Steps":
        """Select the steps of a stretch, with times counted from its start."""
        own = slice(*self.contacts_s.searchsorted(span))
        return Steps(
            contacts_s=self.contacts_s[own] - span.start_s,
            sides=self.sides[own],
            confidence=self.confidence[own],
        )
