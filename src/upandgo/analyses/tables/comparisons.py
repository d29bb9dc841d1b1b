"""The views that compare the cohorts."""

from upandgo.analyses.tables.shared import (
    COHORT,
    CONDITION,
    CONFOUNDED,
    FEATURE,
    FEATURE_UNIT,
    MISSING_WARNING,
    PEOPLE,
    PRIMARY_APART,
    REFERENCE_COHORT,
    TEST,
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

NORMALITY_TESTS = ResultTable(
    "normality_tests",
    "Shapiro-Wilk tests of each feature within each cohort.",
    COHORT
    | FEATURE
    | PEOPLE
    | {"statistic": number("Shapiro-Wilk's W.")}
    | significance("the features of one cohort")
    | CONDITION,
)
_KRUSKAL = {
    "n_groups": count("The groups compared: those with at least 5 people who have the feature."),
    "statistic": number("Kruskal-Wallis H, corrected for ties."),
    "effect_size": share("Epsilon squared: H / (n - 1)."),
}
GROUP_TESTS = ResultTable(
    "group_tests",
    "One Kruskal-Wallis test across the cohorts for each feature.",
    TEST
    | FEATURE
    | PEOPLE
    | _KRUSKAL
    | significance("the features of one test, placement and condition")
    | MISSING_WARNING
    | CONDITION,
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
    | CONFOUNDED
    | {
        "p_adjusted_across_features": number(
            f"The p-value adjusted over the features of this pair of cohorts{PRIMARY_APART}."
        ),
        "significant_across_features": flag(
            "Whether it is significant, and p_adjusted_across_features is under 0.05 too."
        ),
    }
    | MISSING_WARNING
    | CONDITION,
)
SIGNIFICANT_FEATURES = ResultTable(
    "significant_features",
    "How many features of each phase differ between a cohort and the reference cohort.",
    COHORT
    | REFERENCE_COHORT
    | {
        "phase": text("The features' phase: StW, W, T1, T2, T3, TtS, or Total for the whole test."),
        "n_tested": count("Features tested between the two cohorts."),
        "n_significant": count("Those that are significant in pairwise_tests."),
        "n_significant_published": count(
            "The significant features that are among the 164 of the iL-test paper."
        ),
    }
    | CONFOUNDED
    | {"n_significant_across_features": count("Those that are significant_across_features.")}
    | CONDITION,
)
ADJUSTED_DIFFERENCES = ResultTable(
    "adjusted_differences",
    "Each cohort against the reference cohort, by linear regression with covariates and site.",
    COHORT
    | REFERENCE_COHORT
    | FEATURE
    | {
        "n": count("People of the cohort with the feature and the covariates."),
        "n_reference": count("People of the reference cohort with the feature and the covariates."),
        "covariates": text("What was adjusted for, such as `age, sex and site`; null if nothing."),
        "unadjusted_difference": amount(
            "The difference between the two cohorts' means, for the same people, without "
            "adjustment."
        ),
        "difference": amount("The cohort minus the reference cohort, adjusted."),
        **interval("difference", FEATURE_UNIT, ", from HC3 standard errors"),
        "effect_size": number(
            "The adjusted difference divided by the residual standard deviation."
        ),
    }
    | significance(f"the features of one cohort{PRIMARY_APART}")
    | CONFOUNDED
    | {
        "site_adjusted": flag("Whether site is among the covariates."),
        "inseparable_from": text(
            "The covariates in which the two cohorts barely overlap, so that the data cannot "
            "separate their effect from the cohort's; null if none."
        ),
    }
    | MISSING_WARNING
    | CONDITION,
)
SITE_EFFECTS = ResultTable(
    "site_effects",
    "Kruskal-Wallis tests across sites, and across devices, within one cohort.",
    COHORT
    | {"factor": text("site or device.")}
    | FEATURE
    | PEOPLE
    | _KRUSKAL
    | significance("the features of one cohort and factor")
    | MISSING_WARNING
    | CONDITION,
)
SITE_EFFECTS_ALL_COHORTS = ResultTable(
    "site_effects_all_cohorts",
    "One test across sites for each feature, on ranks that are taken within each cohort.",
    TEST
    | FEATURE
    | {
        "n": count("People of the cohorts that have the feature at two sites or more."),
        "statistic": number("The stratified Kruskal-Wallis statistic, with van Elteren's weights."),
        "degrees_of_freedom": count("The degrees of freedom of its chi-squared distribution."),
        "effect_size": number(
            "Epsilon squared: the statistic divided by (n minus the number of cohorts)."
        ),
    }
    | significance(f"the features of one test, placement and condition{PRIMARY_APART}")
    | {
        "most_different_site": text("The site whose ranks lie furthest from the others'."),
        "site_z": number("That site's z; positive where its values are higher."),
    }
    | MISSING_WARNING
    | CONDITION,
)
CONFOUNDS = ResultTable(
    "confounds",
    "Where a cohort's difference from the reference cohort may be caused by site, device or path.",
    COHORT
    | REFERENCE_COHORT
    | {
        "factor": text("site, device or path."),
        "levels": text("The cohort's sites, devices or paths."),
        "reference_levels": text("The reference cohort's sites, devices or paths."),
        "overlap": share(
            "How much the two cohorts overlap in their sites, devices or paths. 0 means no overlap."
        ),
        "message": text("The warning to show beside the cohort's results."),
        "degree": text("complete (no overlap), strong (under 0.25) or partial (under 0.75)."),
    }
    | CONDITION,
)

_FOLD_SCORES = {
    "accuracy": "share of held-out people classified correctly",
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
    | CONFOUNDED
    | {
        "auc_within_site": share(
            "The AUC over pairs of people from the same site and fold; null if the cohorts have "
            "too few people at shared sites."
        ),
        "auc_held_out_site": share(
            "The AUC over pairs from the same site, by forests that were not trained on that site."
        ),
        "n_held_out_sites": count("The sites that auc_held_out_site is calculated from."),
        "total_time_feature": text(
            "The feature that needs no sensor: the total time, or the distance of a timed walk."
        ),
        "auc_total_time": share("The AUC of that feature alone, in its better direction."),
        "auc_total_time_within_site": share("The same, over pairs of people from the same site."),
    }
    | CONDITION,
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
    }
    | CONDITION,
)
ROC_CURVES = ResultTable(
    "roc_curves",
    "Each classifier's ROC curve, averaged over its folds at fixed false positive rates.",
    COHORT
    | {
        "false_positive_rate": share(
            "Reference people classified as the cohort, in steps of 0.01."
        ),
        "true_positive_rate": share(
            "The cohort's people classified correctly: the mean over folds."
        ),
        "true_positive_rate_sd": number("Its SD over the folds."),
    }
    | CONDITION,
)
CLASSIFIER_FEATURES = ResultTable(
    "classifier_features",
    "How often elimination kept each feature. Features that it never kept have no row.",
    COHORT
    | FEATURE
    | {
        "n_chosen": count("The folds that kept it."),
        "share_chosen": share("The share of the folds that kept it."),
        "importance": share("Its mean impurity importance over all folds, 0 where not kept."),
        "rank": count("Its place by n_chosen, then importance, from 1."),
    }
    | CONDITION,
)
CLASSIFIER_EXCLUSIONS = ResultTable(
    "classifier_exclusions",
    "The features that a classifier was not offered, and why.",
    COHORT | {"feature": FEATURE["feature"], "reason": text("Why it was left out.")} | CONDITION,
)
