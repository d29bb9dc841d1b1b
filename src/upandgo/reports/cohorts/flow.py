"""Shows what was lost on the way to the analyses: files, people and values."""

from collections import Counter
from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.charts.flow import FlowDiagram, Stage
from upandgo.reports.plain_names import capitalized
from upandgo.reports.rendering import site_href
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.tables import prose, table, text, whole
from upandgo.reports.views import IN_STRATUM, Views, grouped
from upandgo.schemas.columns import Row

_FILE_STAGES = ("received", "measured", "analysed")
_MAX_REASONS = 4
_MAX_FEATURES_NAMED = 3


def file_flow(views: Views) -> dict[str, Any]:
    counts = views.rows("SELECT * FROM file_counts ORDER BY site")
    losses = views.rows("SELECT * FROM file_losses ORDER BY stage DESC, n_trials DESC, site, code")
    names = [f"n_{what}_{stage}" for what in ("files", "trials") for stage in _FILE_STAGES]
    site = text("Site", "site", href=lambda row: site_href(row["site"]))
    return {
        "totals": {name: sum(row[name] for row in counts) for name in names},
        "counts": table(
            "file-counts",
            counts,
            [site, *(whole(capitalized(name[2:].replace("_", " ")), name) for name in names)],
        ),
        "losses": table(
            "file-losses",
            losses,
            [
                site,
                text("Stage", "stage"),
                prose("Reason", "reason"),
                whole("Files", "n_files"),
                whole("Trials", "n_trials"),
            ],
        ),
    }


def flow_diagram(results: StratumResults) -> FlowDiagram:
    """Draw how many people were listed, recorded, measured and analysed, and why not."""
    people = results.rows("participant_outcomes")
    with_outcome = Counter(person["outcome"] for person in people)
    reasons = Counter(
        p["reason"] or "Another cause" for p in people if p["outcome"] == "not_measured"
    )
    rejected = [f"– {reason}: {n}" for reason, n in reasons.most_common(_MAX_REASONS)]
    if n_other := sum(n for _, n in reasons.most_common()[_MAX_REASONS:]):
        rejected.append(f"– Other causes: {n_other}")
    steps = {
        "Listed": {},
        "Recorded": {"not_recorded": "No recording of this test"},
        "Measured": {"not_measured": "Every trial was rejected"},
        "Analysed": {
            "no_cohort": "Not in a cohort of the study",
            "baseline_lost": "No measured baseline",
        },
    }
    stages = []
    for title, lost in steps.items():
        people = [person for person in people if person["outcome"] not in lost]
        by_cohort = grouped(people, "cohort").items()
        detail = ", ".join(
            f"{code or 'no cohort'}\N{NO-BREAK SPACE}{len(own)}" for code, own in by_cohort
        )
        losses = [
            f"{why}: {with_outcome[name]}" for name, why in lost.items() if with_outcome[name]
        ]
        if title == "Analysed" and (n := with_outcome["baseline_replaced"]):
            detail += f". For {n}, a later visit replaces a missing baseline."
        losses += rejected if title == "Measured" else []
        stages.append(Stage(f"{title}: {wording.people(len(people))}", detail, losses))
    return FlowDiagram(title="Participant flow", subtitle=results.label, stages=stages)


def participant_flow(results: StratumResults) -> dict[str, Any]:
    views = results.views
    order = {row["visit"]: row["visit_order"] for row in views.rows("FROM visits")}
    rows = sorted(results.rows("participant_flow"), key=lambda row: order.get(row["visit"], 0))
    stages = ("listed", "recorded", "measured", "analysed")
    return {
        "chart": flow_diagram(results),
        "table": results.table(
            "participant-flow",
            rows,
            [
                text("Visit", "visit"),
                fields.cohort(views),
                text("Site", "site"),
                *(whole(stage.capitalize(), f"n_{stage}") for stage in stages),
                whole("Baseline missing", "n_baseline_lost"),
            ],
        ),
        "notes": results.notes("participant_flow"),
    }


def missing_values(results: StratumResults) -> dict[str, Any]:
    """Sum the view `missingness` over visits and features, which leaves a line for each cause."""
    views = results.views
    rows = views.rows(
        f"""WITH by_feature AS (
            SELECT cohort, site, reason, feature, sum(n_missing)::INTEGER AS n_missing
            FROM missingness WHERE {IN_STRATUM} AND n_missing > 0 GROUP BY ALL
        ), visits AS (
            SELECT cohort, site, sum(n_recorded)::INTEGER AS n_visits
            FROM participant_flow WHERE {IN_STRATUM} GROUP BY ALL
        )
        SELECT cohort, site, reason, n_visits, max(n_missing) AS n_missing,
            list(feature ORDER BY n_missing DESC, feature) AS features
        FROM by_feature JOIN visits USING (cohort, site)
        GROUP BY cohort, site, reason, n_visits, feature IS NULL
        ORDER BY max(n_missing) / n_visits DESC, cohort, site, reason, features""",
        *results.stratum,
        *results.stratum,
    )

    def affected(row: Row) -> str:
        if row["features"] == [None]:
            return "All: every trial was rejected"
        names = [views.feature_label({"feature": f}) for f in row["features"][:_MAX_FEATURES_NAMED]]
        n_more = len(row["features"]) - len(names)
        return "; ".join(names) + (f"; and {n_more} more" if n_more else "")

    return {
        "table": results.table(
            "missing-values",
            rows,
            [
                fields.cohort(views),
                text("Site", "site"),
                prose("Cause", "reason"),
                whole("Visits affected", "n_missing"),
                whole("Visits recorded", "n_visits"),
                prose("Features", affected),
            ],
        ),
        "notes": results.notes("missingness"),
    }
