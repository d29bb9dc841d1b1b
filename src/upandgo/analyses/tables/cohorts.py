"""The views that describe the cohorts and compare them."""

from upandgo.analyses.tables.shared import (
    COHORT,
    CONFOUNDED,
    FEATURE,
    FEATURE_UNIT,
    PEOPLE,
    RECORDING,
    REFERENCE_COHORT,
    SITE,
    STRATUM,
    amount,
    count,
    flag,
    interval,
    number,
    share,
    significance,
    text,
)
from upandgo.schemas.columns import ResultTable

FILE_COUNTS = ResultTable(
    "file_counts",
    "How many of each site's files and trials were received, measured and analysed.",
    SITE
    | {
        "n_files_received": count("Files other than site tables; a recording's folder is one."),
        "n_files_measured": count("Files with a trial that was not rejected."),
        "n_files_analysed": count("Files with a trial that enters the cross-sectional analyses."),
        "n_trials_received": count("Trials in the files that match the site's pattern."),
        "n_trials_measured": count("Trials that were not rejected."),
        "n_trials_analysed": count("Trials of a known cohort, at the person's first visit."),
    },
)
FILE_LOSSES = ResultTable(
    "file_losses",
    "Why the rest were not analysed. Each file and each trial is counted once.",
    SITE
    | {
        "stage": text("`not measured`, or `not analysed` though measured."),
        "code": text("A finding's code; or unmatched, no_cohort or later_visit."),
        "reason": text("The reason, in words."),
        "n_files": count("Files none of whose trials got further."),
        "n_trials": count("Trials lost for this reason."),
    },
)
COHORT_SIZES = ResultTable(
    "cohort_sizes",
    "The people with a measured trial, by cohort.",
    COHORT
    | PEOPLE
    | {
        "n_female": count("Those whose sex is F."),
        "n_male": count("Those whose sex is M."),
        "n_sites": count("The number of sites that they come from."),
    },
)
_OWN_UNIT = "the characteristic's"
COHORT_CHARACTERISTICS = ResultTable(
    "cohort_characteristics",
    "Age, height, weight and first-visit scores of the people in cohort_sizes.",
    COHORT
    | {
        "characteristic": text("age_years, height_cm, weight_kg, or a scale's code."),
        "characteristic_order": count("Its place in a table, from 1."),
        "n": count("The number of people for whom it is known."),
        "mean": number("The mean.", _OWN_UNIT),
        "sd": number("The standard deviation.", _OWN_UNIT),
        "median": number("The median.", _OWN_UNIT),
        "min": number("The lowest value.", _OWN_UNIT),
        "max": number("The highest value.", _OWN_UNIT),
    },
)
REFERENCE_VALUES = ResultTable(
    "reference_values",
    "Each feature's distribution in each cohort, over people at their first visit.",
    COHORT
    | FEATURE
    | PEOPLE
    | {
        "mean": amount("The mean."),
        "sd": amount("The standard deviation; null under 5 people."),
        "min": amount("The lowest value."),
        "p5": amount("The 5th percentile; null under 5 people."),
        "q1": amount("The lower quartile; null under 5 people."),
        "median": amount("The median."),
        "q3": amount("The upper quartile; null under 5 people."),
        "p95": amount("The 95th percentile; null under 5 people."),
        "max": amount("The highest value."),
    },
)
OUTLIERS = ResultTable(
    "outliers",
    "Trials with a value far from the rest of their cohort's. They stay in every analysis.",
    RECORDING
    | COHORT
    | FEATURE
    | {
        "value": amount("The trial's value."),
        "cohort_median": amount("The median of the cohort's trials."),
        "robust_z": number(
            "The distance from that median in scaled MADs; for a positive feature, the lesser of "
            "that and the same on a log scale."
        ),
    },
)

NORMALITY_TESTS = ResultTable(
    "normality_tests",
    "Shapiro-Wilk tests of each feature within each cohort.",
    COHORT
    | FEATURE
    | PEOPLE
    | {"statistic": number("Shapiro-Wilk's W.")}
    | significance("the features of one cohort"),
)
_KRUSKAL = {
    "n_groups": count("The groups compared: those with at least 5 people who have the feature."),
    "statistic": number("Kruskal-Wallis H, corrected for ties."),
    "effect_size": share("Epsilon squared: H / (n - 1)."),
}
GROUP_TESTS = ResultTable(
    "group_tests",
    "One Kruskal-Wallis test across the cohorts for each feature.",
    STRATUM
    | FEATURE
    | PEOPLE
    | _KRUSKAL
    | significance("the features of one test, placement and condition"),
)
PAIRWISE_TESTS = ResultTable(
    "pairwise_tests",
    "Dunn's test for each pair of cohorts, once a pair, for each feature of group_tests.",
    COHORT
    | {"other_cohort": text("The second cohort; the reference cohort, if it is in the pair.")}
    | FEATURE
    | {
        "n": count("The number of people in cohort."),
        "n_other": count("The number of people in other_cohort."),
        "median": amount("The median of cohort."),
        "median_other": amount("The median of other_cohort."),
        "z": number("Dunn's z; positive where cohort ranks higher."),
        "effect_size": number("Cliff's delta, -1 to 1; positive where cohort is higher."),
    }
    | significance("the pairs of one feature")
    | {"significant": flag("Whether this and the feature's group test have p_adjusted < 0.05.")}
    | CONFOUNDED,
)
SIGNIFICANT_FEATURES = ResultTable(
    "significant_features",
    "How many features of each phase set a cohort apart from the reference cohort.",
    COHORT
    | REFERENCE_COHORT
    | {
        "phase": text("The features' phase: StW, W, T1, T2, T3, TtS, or Total for the whole test."),
        "n_tested": count("Features tested between the two cohorts."),
        "n_significant": count("Those that are significant in pairwise_tests."),
        "n_significant_published": count("Those of them among the iL-test's 164."),
    }
    | CONFOUNDED,
)
ADJUSTED_DIFFERENCES = ResultTable(
    "adjusted_differences",
    "Each cohort against the reference cohort, by linear regression with age and sex.",
    COHORT
    | REFERENCE_COHORT
    | FEATURE
    | {
        "n": count("People of the cohort with the feature and the covariates."),
        "n_reference": count("The same, of the reference cohort."),
        "covariates": text("What was adjusted for: age, sex or both."),
        "unadjusted_difference": amount("The difference of the same people's means."),
        "difference": amount("The cohort minus the reference cohort, adjusted."),
        **interval("difference", FEATURE_UNIT, ", from HC3 standard errors"),
        "effect_size": number("The adjusted difference over the residual standard deviation."),
    }
    | significance("the features of one cohort")
    | CONFOUNDED,
)
SITE_EFFECTS = ResultTable(
    "site_effects",
    "Kruskal-Wallis tests across sites, and across devices, within one cohort.",
    COHORT
    | {"factor": text("site or device.")}
    | FEATURE
    | PEOPLE
    | _KRUSKAL
    | significance("the features of one cohort and factor"),
)
CONFOUNDS = ResultTable(
    "confounds",
    "Where a cohort's difference from the reference cohort may be one of site, device or path.",
    COHORT
    | REFERENCE_COHORT
    | {
        "factor": text("site, device or path."),
        "levels": text("The cohort's sites, devices or paths."),
        "reference_levels": text("The reference cohort's."),
        "overlap": share("How far the two spreads over those levels overlap; 0 is not at all."),
        "message": text("The warning to show beside the cohort's results."),
    },
)

_FOLD_SCORES = {
    "accuracy": "share of held-out people classed rightly",
    "f1": "F1 score of the cohort",
    "auc": "area under the ROC curve",
}
CLASSIFIERS = ResultTable(
    "classifiers",
    "A random forest for each cohort against the reference cohort, in nested cross-validation.",
    COHORT
    | REFERENCE_COHORT
    | {
        "n": count("The number of people in the cohort."),
        "n_reference": count("The number of people in the reference cohort."),
        "n_features": count("The features that elimination started from."),
        "search": text("The study's classifier_search: quick or full."),
    }
    | {name: share(f"The mean {what}, over 25 folds.") for name, what in _FOLD_SCORES.items()}
    | {f"{name}_sd": number(f"The SD of {name} over the folds.") for name in _FOLD_SCORES}
    | {"chance_accuracy": share("The accuracy of always naming the larger class.")}
    | CONFOUNDED,
)
CLASSIFIER_FOLDS = ResultTable(
    "classifier_folds",
    "Each classifier's scores on each held-out fold, and what its grid search chose.",
    COHORT
    | {"repeat": count("The repetition, 1 to 5."), "fold": count("The fold, 1 to 5.")}
    | {name: share(f"The {what}.") for name, what in _FOLD_SCORES.items()}
    | {
        "n_trees": count("The number of trees chosen."),
        "min_leaf": count("The fewest people in a leaf, as chosen."),
    },
)
ROC_CURVES = ResultTable(
    "roc_curves",
    "Each classifier's ROC curve, averaged over its folds at fixed false positive rates.",
    COHORT
    | {
        "false_positive_rate": share("Reference people classed as the cohort, in steps of 0.01."),
        "true_positive_rate": share("The cohort's people classed rightly: the mean over folds."),
        "true_positive_rate_sd": number("Its SD over the folds."),
    },
)
CLASSIFIER_FEATURES = ResultTable(
    "classifier_features",
    "How often elimination kept each feature. Features that it never kept have no row.",
    COHORT
    | FEATURE
    | {
        "n_chosen": count("The folds that kept it."),
        "share_chosen": share("That, as a share of the folds."),
        "importance": share("Its mean impurity importance over all folds, 0 where not kept."),
        "rank": count("Its place by n_chosen, then importance, from 1."),
    },
)
CLASSIFIER_EXCLUSIONS = ResultTable(
    "classifier_exclusions",
    "The features that a classifier was not offered, and why.",
    COHORT | {"feature": FEATURE["feature"], "reason": text("Why it was left out.")},
)
