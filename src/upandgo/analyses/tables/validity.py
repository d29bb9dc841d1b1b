"""The views of technical validity: methods against a site's references."""

from upandgo.analyses.tables.shared import (
    COHORT,
    CONDITION,
    FEATURE,
    METHOD,
    RECORDING,
    SITE,
    TEST,
    amount,
    count,
    flag,
    interval,
    number,
    seconds,
    share,
    text,
)
from upandgo.schemas.columns import ResultTable

WHOLE_WALK = "whole_walk"
WHOLE_TEST = "whole_test"

_BY_PEOPLE = ", from resampling people; null under 5 people"
_PHASE = {
    "phase": text(
        f"The phase; or {WHOLE_WALK}, from the first walk's start to the last walk's end; or "
        f"{WHOLE_TEST}, whose duration is the total time."
    ),
    "phase_order": count("The phase's place in the test, from 1; the two wholes come last."),
    "kind": text("transfer, turn or walk; or whole, for a span of several phases."),
}
_TRAINED_ON = {"trained_on": flag("Whether the method's model was trained on these people.")}
_N_PEOPLE = {"n_people": count("The number of people who gave those trials.")}
_SCORES = {
    "n": count("Trials with a reference for the phase, those the method failed on included."),
    "n_failed": count("Those of the n trials in which the method did not find the phase."),
    **_N_PEOPLE,
    "n_start": count(
        "Trials used for the errors of the start: the phase was found, and the reference has a "
        "start."
    ),
    "n_end": count(
        "Trials used for the errors of the end: the phase was found, and the reference has an end."
    ),
    "n_duration": count(
        "Trials used for the errors of the duration: the phase was found, and the reference has "
        "both times."
    ),
    "start_mae_s": seconds("The mean absolute error of the start."),
    "end_mae_s": seconds("The mean absolute error of the end."),
    "start_bias_s": seconds("The mean error of the start; positive is late."),
    "end_bias_s": seconds("The mean error of the end; positive is late."),
    "jaccard": share(
        "The mean Jaccard index (overlap divided by union); a failed trial counts as 0."
    ),
    "jaccard_found": share(
        "The mean Jaccard index (overlap divided by union), where the phase was found."
    ),
    "duration_mae_s": seconds("The mean absolute error of the duration."),
    **interval("duration_mae_s", "s", _BY_PEOPLE),
    "duration_bias_s": seconds("The mean error of the duration; positive is too long."),
    **interval("duration_bias_s", "s", _BY_PEOPLE),
    "accuracy": share("Samples of the recordings labelled correctly, with a 0.06 s tolerance."),
    "sensitivity": share("Samples of the phase that were found, with a 0.06 s tolerance."),
    "specificity": share("Samples outside the phase that were left out, with that tolerance."),
    "precision": share("Samples given to the phase that belong to it, with that tolerance."),
    "start_accuracy_ad": share(
        "Starts within the person's mean step time. A failed trial counts as a miss."
    ),
    "end_accuracy_ad": share(
        "Ends within the person's mean step time. A failed trial counts as a miss."
    ),
    "accuracy_ad": share("AccuracyAD over starts and ends together."),
}

AGREEMENT = ResultTable(
    "agreement",
    "Each method's automatic segments against the references, by site, test, cohort and phase.",
    SITE
    | COHORT
    | METHOD
    | _PHASE
    | _SCORES
    | {"n_trained_on": count("Those of the n trials by people whom the model was trained on.")}
    | CONDITION,
)
AGREEMENT_BY_COHORT = ResultTable(
    "agreement_by_cohort",
    "As agreement, pooled over sites. People whom a model was trained on have rows of their own.",
    COHORT | METHOD | _TRAINED_ON | _PHASE | _SCORES | CONDITION,
)
AGREEMENT_BY_METHOD = ResultTable(
    "agreement_by_method",
    "As agreement_by_cohort, pooled over cohorts too.",
    TEST | METHOD | _TRAINED_ON | _PHASE | _SCORES | CONDITION,
)
AGREEMENT_TRIALS = ResultTable(
    "agreement_trials",
    "Each referenced phase of each trial, beside each method's automatic segment.",
    RECORDING
    | COHORT
    | METHOD
    | _TRAINED_ON
    | _PHASE
    | {
        "found": flag("Whether the method found the phase."),
        "reference_start_s": seconds("The reference's start; null if unknown."),
        "reference_end_s": seconds("The reference's end; null if unknown."),
        "start_s": seconds("The method's start."),
        "end_s": seconds("The method's end."),
        "start_error_s": seconds("The method's start minus the reference's."),
        "end_error_s": seconds("The method's end minus the reference's."),
        "duration_error_s": seconds("The method's duration minus the reference's."),
        "jaccard": share(
            "The Jaccard index (overlap divided by union); 0 if not found; null if a time is "
            "unknown."
        ),
        "step_time_s": seconds("The person's mean step time in this test, from w_cadence."),
    }
    | CONDITION,
)
METHOD_SUMMARY = ResultTable(
    "method_summary",
    "The methods side by side: failures and speed on all trials, errors on those with references.",
    TEST
    | METHOD
    | _TRAINED_ON
    | {
        "n": count("Trials that the method was given, with or without a reference."),
        "n_failed": count("Those of the n trials that it gave no segments for."),
        **_N_PEOPLE,
        "median_elapsed_s": seconds("The median time that segmenting took, where it succeeded."),
        "n_referenced": count("Those of the n trials that have a reference."),
        "n_referenced_failed": count("Trials with a reference that it gave no segments for."),
        "boundary_mae_s": seconds(
            "The mean absolute error over the starts and ends of transfers and turns."
        ),
        "transfer_mae_s": seconds("The same, over stand_up and sit_down."),
        "turn_mae_s": seconds("The same, over the turns."),
        "walk_mae_s": seconds("The same, over the start and end of the whole walk."),
        "transfer_jaccard": share("The mean Jaccard index of the transfers; a failure is 0."),
        "turn_jaccard": share("The same, of the turns."),
        "walk_jaccard": share("The same, of the whole walk."),
        "accuracy_ad": share("AccuracyAD over the starts and ends of transfers and turns."),
        "total_time_mae_s": seconds("The mean absolute error of the total time."),
        **interval("total_time_mae_s", "s", _BY_PEOPLE),
    }
    | CONDITION,
)
CONDITION_RATES = ResultTable(
    "condition_rates",
    "How often each method's segments pass each logical condition. It needs no references.",
    SITE
    | COHORT
    | METHOD
    | {
        "condition": text("C1 to C4, or C3.1 to C3.5."),
        "n": count("Trials that the method was given; an unreadable file passes nothing."),
        "n_passed": count("Those that pass."),
        "pass_rate": share("n_passed divided by n."),
    }
    | CONDITION,
)

_SOURCE = {"source": text("What gave the reference value, such as a stopwatch.")}
_FEATURE_SCORES = {
    "n": count("Trials with a reference value, those with no measured value included."),
    "n_failed": count("Those of the n trials with no measured value."),
    "n_corrected": count("Those of the n trials whose segments a reviewer corrected."),
    "n_people": count("The number of people with both values."),
    "reference_mean": amount("The mean reference value, where both values are known."),
    "mae": amount("The mean absolute error."),
    "bias": amount("The mean of measured minus reference."),
    "difference_sd": amount("The SD of the differences, allowing for a person's repeated trials."),
    "loa_lower": amount("The lower Bland-Altman 95% limit of agreement; null under 5 people."),
    "loa_upper": amount("The upper Bland-Altman 95% limit of agreement; null under 5 people."),
    "icc": number("ICC(2,1) of measured and reference values over trials; null under 8 people."),
}
FEATURE_AGREEMENT = ResultTable(
    "feature_agreement",
    "The study's features against reference values, by site, test and cohort.",
    SITE | COHORT | FEATURE | _SOURCE | _FEATURE_SCORES | CONDITION,
)
FEATURE_AGREEMENT_POOLED = ResultTable(
    "feature_agreement_pooled",
    "As feature_agreement, pooled over sites and cohorts.",
    TEST | FEATURE | _SOURCE | _FEATURE_SCORES | CONDITION,
)
FEATURE_AGREEMENT_TRIALS = ResultTable(
    "feature_agreement_trials",
    "Each reference value beside the measured one: the points of a Bland-Altman plot.",
    RECORDING
    | COHORT
    | FEATURE
    | _SOURCE
    | {
        "reference_value": amount("The reference value."),
        "value": amount("The measured value; null if there is none."),
        "difference": amount("Measured minus reference."),
        "corrected": flag("Whether a reviewer corrected the trial's segments."),
    }
    | CONDITION,
)
