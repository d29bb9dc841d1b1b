"""The steps of a recording, which are found once and passed to the stages that need them."""

from dataclasses import dataclass

from upandgo.schemas.signals import Floats


@dataclass(frozen=True, kw_only=True)
class Steps:
    """The initial contacts of both feet, in order, in seconds from the first sample."""

    contacts_s: Floats
