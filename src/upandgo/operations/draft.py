"""What a run is about to publish, and how a site in it goes back to its last good state."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from upandgo.gathering.inventory import PlacedFinding, SiteInventory, with_sources_of
from upandgo.gathering.screening import without_withdrawn_files
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.operations.previous_state import PreviousState
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.findings.gathering import SITE_UNREACHABLE
from upandgo.schemas.findings.safeguards import LOSSES_HELD_BACK, SITE_HELD_BACK
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.warehouse.losses import Loss

# These do not decide which people and trials a site has, so they never go back.
_ALWAYS_CURRENT = ("name", "sites", "output", "webhook_env", "heartbeat_env")


@dataclass(frozen=True)
class Draft:
    """The settings and inventories to publish. `held_back` has the loss that each site avoids."""

    study: Study
    inventories: dict[str, SiteInventory]
    held_back: dict[str, Loss] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study, previous: PreviousState, gathered: dict[str, SiteInventory]) -> Self:
        """Start a draft. While a new site is held back, the sites that just left are kept."""
        inventories = previous.inventories | gathered
        codes = {one.finding.code for site in study.sites for one in inventories[site].findings}
        if SITE_HELD_BACK.code in codes and previous.settings:
            before = previous.settings.sites
            kept = {old.site: before[old.site] for old in previous.departed if old.site in before}
            study = study.model_copy(update={"sites": study.sites | kept})
        return cls(study, inventories)

    def screened(self, withdrawals: Withdrawals) -> list[SiteInventory]:
        """Return the inventories as these settings read them, without the withdrawn's files."""
        sites = self.study.sites
        aligned = (
            with_sources_of(sites[site], inventory) if site in sites else inventory
            for site, inventory in self.inventories.items()
        )
        return [without_withdrawn_files(self.study, one, withdrawals) for one in aligned]

    def holding_back(self, losses: Mapping[str, Loss], previous: PreviousState) -> "Draft":
        """Undo what may have caused the losses: first at those sites, then in the whole study."""
        if new := {site: loss for site, loss in losses.items() if site not in self.held_back}:
            groups = {site: self._previous_groups(site, previous) for site in new}
            inventories = {site: self._last_good(site, new[site], previous) for site in new}
            return Draft(
                self.study.model_copy(update={"sites": self.study.sites | groups}),
                self.inventories | inventories,
                self.held_back | new,
            )
        current = {key: getattr(self.study, key) for key in _ALWAYS_CURRENT}
        study = previous.settings and previous.settings.model_copy(update=current)
        if study and study != self.study:
            return replace(self, study=study)
        raise UpandgoError(
            "Nothing was published, because data would be lost even with the last run's files "
            "and settings. This can happen after an upgrade or with a new model. "
            + " ".join(f"{site}: {loss}" for site, loss in losses.items())
            + "\nIf the loss is intended, run again with --accept-losses."
        )

    def as_published(self, site: str, previous: PreviousState) -> "Draft":
        """Return the draft with a site's last good settings, if its losses are held back."""
        findings = self.inventories[site].findings if site in self.study.sites else ()
        if not any(one.finding.code == LOSSES_HELD_BACK.code for one in findings):
            return self
        sites = self.study.sites | {site: self._previous_groups(site, previous)}
        return replace(self, study=self.study.model_copy(update={"sites": sites}))

    def _previous_groups(self, site: str, previous: PreviousState) -> tuple[RecordingGroup, ...]:
        stored = previous.settings.sites if previous.settings else {}
        former_names = self.study.former_names(site)
        groups = next((stored[n] for n in (site, *former_names) if n in stored), None)
        return tuple(
            group.model_copy(update={"formerly": former_names})
            for group in groups or self.study.sites[site]
        )

    def _last_good(self, site: str, loss: Loss, previous: PreviousState) -> SiteInventory:
        last_good, gathered = previous.inventories[site], self.inventories[site]
        about_a_run = (LOSSES_HELD_BACK.code, SITE_UNREACHABLE.code)
        findings = (
            *(one for one in last_good.findings if one.finding.code not in about_a_run),
            *(one for one in gathered.findings if one.finding.code == SITE_UNREACHABLE.code),
            PlacedFinding(None, LOSSES_HELD_BACK.found(str(loss))),
        )
        return replace(
            last_good,
            reached=gathered.reached,
            last_contact_at=gathered.last_contact_at,
            findings=findings,
        )
