"""The trials that can be reviewed on a site's page, and as many of their plots as fit in it."""

from typing import Any

from upandgo.reports import fields
from upandgo.reports.folder import ReportFolder
from upandgo.reports.recording_pages import drawn_plot
from upandgo.reports.rendering import recording_href, render
from upandgo.reports.review import REVIEW_COLUMNS, editable_phases, review_subject, reviews_table
from upandgo.reports.tables import Table, text
from upandgo.reports.trial_states import TRIALS
from upandgo.reports.views import Views, grouped
from upandgo.schemas.columns import Row

# More plots than this start folded, which keeps the page short and quick to open.
_MOST_UNFOLDED = 12
_LEFT_OUT = (
    '<div class="note warning"><p>To keep this page small enough to send, it shows only the newest '
    "{shown:,} of {troubled:,} flagged and rejected trials, with those that need attention first. "
    "The others will appear when you have fixed or reviewed these. The data manager has a page "
    "for every trial.</p></div>"
)


def trial_link(row: Row) -> str | None:
    """Link to a trial's page. The script leads to its review instead, if this page has that."""
    return recording_href(row["recording_id"], "../")


class SiteTrials:
    """A site's trials: those that need attention first, and within each kind the newest first."""

    def __init__(self, views: Views, site: str, findings: list[Row]) -> None:
        self._views, self._site = views, site
        self._findings = grouped(findings, "source_path", "recording_id")
        self._reviews = views.rows(
            f"""SELECT {REVIEW_COLUMNS}, recording_id, participant_id, visit, trial, test,
                test_condition
            FROM recording_corrections WHERE site = ? ORDER BY reviewed_on DESC, COLUMNS(*)""",
            site,
        )
        self._reviews_of = grouped(self._reviews, "recording_id")
        trials = views.rows(
            f"""SELECT t.* EXCLUDE (settings) FROM {TRIALS} t
            LEFT JOIN files f USING (site, source_path) WHERE site = ?
            ORDER BY coalesce(f.run_id, t.run_id) DESC, recorded_on DESC, modified_at DESC,
                source_path, trial, recording_id""",
            site,
        )
        self.all = sorted(
            trials, key=lambda t: (not self._needs_attention(t), t["status"] == "accepted")
        )
        troubled = [trial for trial in self.all if trial["status"] != "accepted"]
        self._troubled = sorted(troubled, key=lambda trial: trial["signal_path"] is None)

    def findings_of(self, trial: Row) -> list[Row]:
        """List a trial's own findings, and those of its file."""
        places = dict.fromkeys((trial["source_path"], key) for key in (trial["recording_id"], None))
        return [finding for place in places for finding in self._findings.get(place, [])]

    def _needs_attention(self, trial: Row) -> bool:
        return any(finding["is_open"] for finding in self.findings_of(trial))

    def subjects(self) -> list[Row]:
        """Describe every trial to the page's script."""
        return [
            review_subject(
                trial,
                self._views.trial_name(trial),
                self.findings_of(trial),
                len(self._reviews_of.get(trial["recording_id"], ())),
            )
            for trial in self.all
        ]

    def reviews(self) -> Table:
        """Show every review of the site, the latest first."""
        names = {trial["recording_id"]: self._views.trial_name(trial) for trial in self.all}

        def name(review: Row) -> str:
            return names.get(review["recording_id"]) or fields.trial_in_site(review)

        return reviews_table(
            self._reviews, text("Trial", name, href=trial_link, kind="prose short")
        )

    def cards(self, folder: ReportFolder, room_bytes: int) -> str:
        """Draw the flagged and rejected trials in their order, until the room is used up."""
        segments = grouped(
            self._views.rows(
                """SELECT recording_id, phase_order, phase, start_s, end_s FROM segments
                SEMI JOIN (SELECT * FROM recordings WHERE site = ? AND status <> 'accepted')
                    USING (recording_id, method)
                ORDER BY ALL""",
                self._site,
            ),
            "recording_id",
        )
        cards: list[str] = []
        for trial in self._troubled:
            recording_id = trial["recording_id"]
            context: dict[str, Any] = {
                "trial": trial,
                "name": self._views.trial_name(trial),
                "href": trial_link(trial),
                "findings": [f for f in self.findings_of(trial) if f["severity"] != "info"],
                "plot": drawn_plot(folder, recording_id) if trial["signal_path"] else "",
                "editable": editable_phases(trial["test"], segments.get(recording_id, [])),
            }
            is_urgent = context["plot"] and self._needs_attention(trial)
            context["is_unfolded"] = is_urgent and len(cards) < _MOST_UNFOLDED
            card = render("site_trial.html", context)
            if (room_bytes := room_bytes - len(card.encode(errors="replace"))) < 0:
                note = _LEFT_OUT.format(shown=len(cards), troubled=len(self._troubled))
                return "".join([note, *cards])
            cards.append(card)
        return "".join(cards)
