"""The views that count what was lost: files, people and values."""

from upandgo.analyses.tables.shared import (
    COHORT,
    CONDITION,
    PERSON,
    SITE,
    count,
    text,
)
from upandgo.schemas.columns import ResultTable

FILE_COUNTS = ResultTable(
    "file_counts",
    "How many of each site's files and trials were received, measured and analysed.",
    SITE
    | {
        "n_files_received": count(
            "Files other than site tables. A recording's folder counts as one file."
        ),
        "n_files_measured": count("Files with a trial that was not rejected."),
        "n_files_analysed": count("Files with a trial that enters the cross-sectional analyses."),
        "n_trials_received": count("Trials in the files that match the site's pattern."),
        "n_trials_measured": count("Trials that were not rejected."),
        "n_trials_analysed": count("Trials of a known cohort, at the person's baseline visit."),
    },
)
FILE_LOSSES = ResultTable(
    "file_losses",
    "Why the other files and trials were not analysed. Each file and each trial is counted once.",
    SITE
    | {
        "stage": text("`not measured`, or `not analysed` though measured."),
        "code": text("A finding's code; or unmatched, no_cohort, before_baseline or later_visit."),
        "reason": text("The reason, in words."),
        "n_files": count("Files in which no trial passed this stage."),
        "n_trials": count("Trials lost for this reason."),
    },
)

_VISIT = {"visit": text("The visit.")}
PARTICIPANT_FLOW = ResultTable(
    "participant_flow",
    "How many people were listed, recorded, measured and analysed, by cohort, site and visit.",
    COHORT
    | SITE
    | _VISIT
    | {
        "n_listed": count(
            "People in the site's participants table. It is the same number for every visit."
        ),
        "n_recorded": count("Those with a recording of this visit."),
        "n_measured": count("Those with a trial of this visit that was not rejected."),
        "n_analysed": count("Those for whom this visit is the baseline, or is compared with it."),
        "n_baseline": count("Those for whom this visit enters the comparisons of cohorts."),
        "n_baseline_lost": count(
            "People who have no measured trial at this visit, which is the baseline, but have one "
            "at another visit. With `baseline_visit` they are left out; without it, a later visit "
            "takes its place."
        ),
    }
    | CONDITION,
)
PARTICIPANT_OUTCOMES = ResultTable(
    "participant_outcomes",
    "One row per listed person and stratum: whether the person is in the comparisons of cohorts, "
    "and if not, why. The flow diagram is drawn from it.",
    PERSON
    | COHORT
    | {
        "outcome": text(
            "not_recorded, not_measured, no_cohort, baseline_lost (left out), baseline_replaced "
            "(analysed at a later visit) or analysed."
        ),
        "reason": text("Why no trial was measured, for not_measured; otherwise null."),
    }
    | CONDITION,
)
MISSINGNESS = ResultTable(
    "missingness",
    "The values that are missing and why, by cohort, site, visit and feature.",
    COHORT
    | SITE
    | _VISIT
    | {
        "feature": text("The feature; null where every trial of a person's visit was rejected."),
        "cause": text("The code of the finding that explains the loss, or unknown."),
        "reason": text("The cause, in words."),
        "n": count("People with a measured trial; where feature is null, with a recording."),
        "n_missing": count("Those who have no value. Each is counted under one cause."),
        "n_trials_missing": count("Measured trials that lack the feature for this cause."),
    }
    | CONDITION,
)
