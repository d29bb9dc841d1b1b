"""Says in a few sentences what the comparisons of one stratum found."""

from statistics import median

from upandgo.analyses.notes import MIN_GROUP_SIZE
from upandgo.reports import wording
from upandgo.reports.cohorts.adjusted import inseparable_cohorts
from upandgo.reports.people import feature_key
from upandgo.reports.plain_names import feature_words
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.views import grouped
from upandgo.schemas.columns import Row

GOOD_ICC = 0.75
_MAX_PRIMARY_FEATURES = 3


def findings(results: StratumResults) -> list[str]:
    """List the findings, the most important first. An analysis with no result gives none."""
    sentences = [
        " ".join(_primary_differences(results)) or _medians(results),
        _n_differing(results),
        _condition_effects(results),
        _change(results),
        _site_effects(results),
        reliability_finding(results),
    ]
    return [sentence for sentence in sentences if sentence]


def confounding(results: StratumResults) -> list[str]:
    """List what the comparisons with the reference cohort are confounded with."""
    compared = {row["cohort"] for row in results.rows("cohort_sizes") if row["n"] >= MIN_GROUP_SIZE}
    order = ["site", "device", "path"]
    by_finding: dict[tuple[bool, str], list[str]] = {}
    rows = [row | {"partly": row["degree"] == "partial"} for row in results.rows("confounds")]
    for (cohort, partly), own in grouped(rows, "cohort", "partly").items():
        if cohort in compared:
            factors = wording.listing(sorted((row["factor"] for row in own), key=order.index))
            by_finding.setdefault((partly, factors), []).append(cohort)
    return [
        f"{wording.listing(cohorts)} {'is' if len(cohorts) == 1 else 'are'} "
        f"{'partly ' * partly}confounded with {factors}."
        for (partly, factors), cohorts in sorted(by_finding.items())
    ]


def cautions(results: StratumResults) -> str:
    """Say what a reader must know before trusting the comparisons."""
    if not results.rows("group_tests"):
        return ""
    compared = results.rows("adjusted_differences") or results.rows("group_tests")
    uneven = {row["feature"] for row in compared if row["missing_warning"]}
    missing = (
        f"In {wording.count(len(uneven), 'feature')}, values are missing more often in some "
        "cohorts than in others."
    )
    sentences = [*confounding(results), inseparable_cohorts(results), missing * bool(uneven)]
    return " ".join(filter(None, sentences))


def lead_feature(results: StratumResults, rows: list[Row]) -> list[Row]:
    """Return the rows of the first primary feature, or of the main one that most rows share.

    The choice does not look at any p-value, so that the finding is not the best of many.
    """
    candidates = results.primary(rows)
    by_feature = grouped(candidates or results.main(rows), "feature", "path_m")
    if candidates:
        by_feature = {k: v for k, v in by_feature.items() if k[0] == candidates[0]["feature"]}
    most = max((sum(row["n"] for row in own) for own in by_feature.values()), default=0)
    return next((own for own in by_feature.values() if sum(r["n"] for r in own) >= 0.8 * most), [])


def _words(row: Row) -> str:
    return feature_words(row["feature"]) + (f" on {row['path_m']} m" if row["path_m"] else "")


def _medians(results: StratumResults) -> str:
    rows = lead_feature(results, results.rows("reference_values"))
    medians = [
        f"{results.amount(row, 'median')} in {row['cohort']} (n = {row['n']})" for row in rows
    ]
    return f"The median {_words(rows[0])} is {wording.listing(medians)}." if rows else ""


def _primary_differences(results: StratumResults) -> list[str]:
    by_feature = grouped(results.primary(results.rows("adjusted_differences")), "feature", "path_m")
    sentences = []
    for rows in list(by_feature.values())[:_MAX_PRIMARY_FEATURES]:
        name, reference = results.plain_name(rows[0]), rows[0]["reference_cohort"]
        found = [
            f"{row['cohort']} ({results.amount(row, 'difference', signed=True)})"
            for row in rows
            if wording.stars(row["p_adjusted"])
        ]
        sentences.append(
            f"{name} differs from {reference} in {wording.listing(found)}."
            if found
            else f"{name} does not differ significantly from {reference} in any cohort."
        )
    return sentences


def _n_differing(results: StratumResults) -> str:
    pooled = {
        cohort: sum(row["n_significant_across_features"] for row in own)
        for cohort, own in grouped(results.rows("significant_features"), "cohort").items()
    }
    counts, how, tested = pooled, "With no adjustment for covariates", results.rows("group_tests")
    if adjusted := [row for row in results.rows("adjusted_differences") if row["covariates"]]:
        counts = {
            c: len(wording.significant(own)) for c, own in grouped(adjusted, "cohort").items()
        }
        how, tested = "After adjustment", adjusted
    if not counts:
        return ""
    reference, n_tested = (
        results.views.study["reference_cohort"],
        len(set(map(feature_key, tested))),
    )
    found = [
        f"{wording.count(n, 'feature')} in {c}"
        for c, n in sorted(counts.items(), key=lambda item: -item[1])
        if n
    ]
    sentence = (
        f"{how}, the difference from {reference} is significant for {wording.listing(found)}, of "
        f"{n_tested} tested."
        if found
        else f"{how}, none of the {n_tested} features differs significantly from {reference}."
    )
    if only_pooled := [cohort for cohort, n in counts.items() if not n and pooled.get(cohort)]:
        sentence += f" In {wording.listing(only_pooled)}, features differ only before adjustment."
    return sentence


def _percent(row: Row) -> str:
    sign = "+" if row["percent_change"] > 0 else ""
    return f"{sign}{wording.number(row['percent_change'], 0)}%"


def _paired(results: StratumResults, row: Row) -> str:
    has_percent = row["percent_change"] is not None
    size = _percent(row) if has_percent else results.amount(row, "median_change", signed=True)
    return f"{size} in {row['cohort']} (n = {row['n']}, adjusted {wording.p_is(row['p_adjusted'])})"


def _condition_effects(results: StratumResults) -> str:
    rows = lead_feature(results, results.rows("condition_effects"))
    return " ".join(
        f"Compared with the condition {base.replace('_', ' ')}, {_words(own[0])} changes by "
        f"{wording.listing(_paired(results, row) for row in own)}."
        for base, own in grouped(rows, "base_condition").items()
    )


def _change(results: StratumResults) -> str:
    rows = lead_feature(results, results.rows("cohort_changes"))
    if not rows:
        return ""
    found = [row for row in rows if wording.stars(row["p_adjusted"])]
    row = min(found, key=lambda r: r["p_value"]) if found else max(rows, key=lambda r: r["n"])
    sentences = [
        f"From {row['first_visit']} to {row['visit']}, {_words(row)} changes by "
        f"{_paired(results, row)}."
    ]
    if len(rows) > 1:
        sentences.append(
            f"This is the clearest of {len(rows)} comparisons between visits."
            if found
            else f"None of the {len(rows)} comparisons between visits is significant."
        )
    return " ".join(filter(None, (*sentences, row["visit_order_note"])))


def _site_effects(results: StratumResults) -> str:
    found = [r for r in results.rows("site_effects_all_cohorts") if wording.stars(r["p_adjusted"])]
    if not found:
        return ""
    row = min(results.primary(found) or found, key=lambda row: row["p_value"])
    return (
        f"Within cohorts, the sites differ in {wording.count(len(found), 'feature')}: "
        f"{'for example, ' * (len(found) > 1)}{_words(row)} is "
        f"{'higher' if row['site_z'] > 0 else 'lower'} at {row['most_different_site']}."
    )


def reliability_finding(results: StratumResults) -> str:
    iccs = [
        median(row["icc"] for row in own)
        for own in grouped(results.reliability, "feature", "path_m").values()
    ]
    if not iccs:
        return ""
    return (
        f"The median ICC of the features is {wording.number(median(iccs), 2)}, and "
        f"{sum(icc >= GOOD_ICC for icc in iccs)} of {len(iccs)} reach {GOOD_ICC}."
    )
