"""Gathers the facts for the methods paragraph, which names only the analyses that gave a result."""

import json
from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.cohorts.adjusted import inseparable_cohorts
from upandgo.reports.cohorts.findings import confounding
from upandgo.reports.cohorts.flow import file_flow, flow_diagram
from upandgo.reports.plain_names import feature_words
from upandgo.reports.stratum_results import StratumResults
from upandgo.reports.tables import Table, prose, table, text
from upandgo.reports.views import Views
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import STRATUM_SQL
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.published_figures import ILTEST_PAPER, figures_of
from upandgo.schemas.signals import RATE_HZ

# Each with the view that must have a row for the paragraph to cite it, if any.
_SOURCES = (
    (ILTEST_PAPER.citation, ILTEST_PAPER.doi, None),
    ("Laidig and Seel 2023", "10.1016/j.inffus.2022.10.014", None),
    ("Zijlstra and Hof 2003", "10.1016/S0966-6362(02)00190-X", "stride_length"),
    ("Moe-Nilssen and Helbostad 2004", "10.1016/S0021-9290(03)00233-1", "regularity"),
    ("Menz et al. 2003", "10.1016/S0966-6362(02)00159-5", "regularity"),
    ("Benjamini, Krieger and Yekutieli 2006", "10.1093/biomet/93.3.491", "p_values"),
    ("Bland and Altman 2007", "10.1080/10543400701329422", "limits"),
    ("Bonett and Wright 2000", "10.1007/BF02294183", "correlations"),
    ("Shrout and Fleiss 1979", "10.1037/0033-2909.86.2.420", "icc"),
)
_P_VALUES = (
    "group_tests",
    "adjusted_differences",
    "site_effects",
    "correlations",
    "cohort_changes",
    "condition_effects",
    "change_models",
    "site_effects_all_cohorts",
)
_RESULTS = {
    **{view: f"FROM {view}" for view in (*_P_VALUES, "agreement")},
    **{view: f"FROM {view}" for view in ("reliability", "retest_reliability")},
    "feature_agreement": "FROM feature_agreement_pooled WHERE mae IS NOT NULL",
    "limits": "SELECT 1 FROM feature_agreement_pooled WHERE loa_lower IS NOT NULL UNION ALL "
    "SELECT 1 FROM agreement_by_method WHERE duration_mae_lower_s IS NOT NULL",
    "within_site_rho": "FROM correlations WHERE n_sites > 1 AND rho_within_site IS NOT NULL",
    "within_site_auc": "FROM classifiers WHERE auc_within_site IS NOT NULL",
    "held_out_sites": "FROM classifiers WHERE auc_held_out_site IS NOT NULL",
    "total_time_auc": "FROM classifiers WHERE auc_total_time IS NOT NULL",
    "model_with_site": "FROM change_models WHERE n_sites > 1",
    "percent_mdc": "FROM visit_changes WHERE mdc95_percent IS NOT NULL",
    "mdc": "FROM visit_changes WHERE mdc95 IS NOT NULL",
    "missing_values": "FROM missingness WHERE n_missing > 0",
    "guided_transfers": "FROM reference_values WHERE feature = 'stw_duration' "
    "AND placement = 'lower-back' AND (SELECT method FROM study) = 'guided'",
    "sides": "FROM steps WHERE side IS NOT NULL",
    "steady": "FROM reference_values WHERE feature = 'w_steady_cadence'",
    "regularity": "FROM reference_values WHERE feature = 'w_stride_regularity'",
    "stride_length": "FROM reference_values WHERE feature = 'w_stride_length' AND n > 0",
    "estimate": f"FROM reference_values WHERE feature = '{wording.ESTIMATED_FEATURE}' AND n > 0",
}


def methods_report(views: Views) -> dict[str, Any]:
    has = {name: bool(views.rows(f"{sql} LIMIT 1")) for name, sql in _RESULTS.items()}
    has["p_values"] = any(has[view] for view in _P_VALUES)
    has["icc"] = has["reliability"] or has["retest_reliability"]
    run = views.last_run or {}
    libraries = json.loads(run.get("libraries") or "{}")
    methods = [
        {"name": row["method"], "paper": next((f.paper for f in figures_of(row["method"])), None)}
        for row in views.rows(
            "SELECT method FROM method_summary GROUP BY method ORDER BY method <> ?, method",
            views.study["method"],
        )
    ]
    sources = {name: doi for name, doi, need in _SOURCES if need is None or has[need]}
    sources |= {m["paper"].citation: m["paper"].doi for m in methods if m["paper"]}
    strata = [StratumResults(views, stratum) for stratum in views.strata]
    # As on the cohorts' page, a stratum in which cohorts are compared comes first.
    strata.sort(key=lambda results: not results.rows("group_tests"))
    return {
        "has": has,
        "run_version": run.get("version"),
        "libraries": libraries,
        "rate_hz": round(RATE_HZ),
        "methods": methods,
        "statistics": views.settings["statistics"],
        "totals": file_flow(views)["totals"],
        "counts": _counts(views),
        "cohorts": views.rows(
            """SELECT cohort, name, count(DISTINCT (site, participant_id)) AS n
            FROM first_visits JOIN cohorts USING (cohort)
            GROUP BY cohort, name, cohort_order ORDER BY cohort_order"""
        ),
        "strata": _strata(views),
        "classifier": _classifier(views),
        "design": views.rows("SELECT baseline_visit, visit_order_note FROM study")[0],
        "n_baselines_lost": views.rows(
            """SELECT count(DISTINCT (site, participant_id)) AS n FROM participant_outcomes
            WHERE outcome IN ('baseline_lost', 'baseline_replaced')"""
        )[0]["n"],
        "primary": [feature_words(name) for name in views.primary_features],
        "adjustments": _adjustments(views),
        "limitations": [
            (results.label, sentences)
            for results in strata
            if results.rows("group_tests")
            and (
                sentences := " ".join([*confounding(results), inseparable_cohorts(results)]).strip()
            )
        ],
        "flow": [flow_diagram(r) for r in strata if r.rows("cohort_sizes")][:1],
        "sources": sorted(sources.items()),
        "settings": _settings(views),
        "features": table(
            "feature-dictionary",
            views.features.values(),
            [
                fields.feature(views),
                text("Name", "feature"),
                fields.unit(views),
                prose("Meaning", "description"),
            ],
        ),
        "versions": table(
            "versions",
            [
                {"name": name, "version": version}
                for name, version in {"upandgo": run.get("version"), **libraries}.items()
            ],
            [text("Software", "name"), text("Version", "version")],
        ),
    }


def _adjustments(views: Views) -> list[str]:
    """Say what each cohort's differences were adjusted for, as most of its features were."""
    rows = views.rows(
        f"""SELECT covariates, list(DISTINCT cohort ORDER BY cohort) AS cohorts FROM (
            SELECT cohort, covariates FROM adjusted_differences
            GROUP BY {STRATUM_SQL}, cohort, covariates
            QUALIFY row_number() OVER (
                PARTITION BY {STRATUM_SQL}, cohort ORDER BY count(*) DESC, covariates
            ) = 1
        ) GROUP BY covariates ORDER BY len(cohorts) DESC, covariates"""
    )
    return [
        (f"adjusted for {row['covariates']}" if row["covariates"] else "with no covariate")
        + f" ({', '.join(row['cohorts'])})" * (len(rows) > 1)
        for row in rows
    ]


def _counts(views: Views) -> Row:
    return views.rows(
        """SELECT count(DISTINCT site) AS n_sites,
            round(min(rate_hz))::INTEGER AS lowest_hz, round(max(rate_hz))::INTEGER AS highest_hz,
            count(*) FILTER (status = 'flagged') AS n_flagged,
            count(*) FILTER (stride_length_basis = 'path') AS n_by_path,
            count(*) FILTER (stride_length_basis = 'model') AS n_by_model,
            count(*) FILTER (
                recording_id IN (SELECT recording_id FROM segments WHERE corrected)
            ) AS n_corrected
        FROM recordings WHERE status <> 'rejected'"""
    )[0]


def _strata(views: Views) -> list[Row]:
    rows = views.rows(
        f"""SELECT {STRATUM_SQL}, list(DISTINCT path_m ORDER BY path_m) AS paths,
            coalesce(max(n_features), 0) AS n_features
        FROM recordings LEFT JOIN (
            SELECT {STRATUM_SQL}, count(DISTINCT feature) AS n_features
            FROM reference_values WHERE n > 0 GROUP BY ALL
        ) USING ({STRATUM_SQL})
        WHERE status <> 'rejected' GROUP BY {STRATUM_SQL} ORDER BY count(*) DESC, {STRATUM_SQL}"""
    )
    return [
        row
        | {
            "name": PROTOCOLS[row["test"]].label,
            "worn": PLACEMENTS[row["placement"]].label,
            "condition": row["test_condition"].replace("_", " ") if views.has_conditions else None,
        }
        for row in rows
    ]


def _classifier(views: Views) -> Row | None:
    """Read from the results how the cross-validation was run."""
    rows = views.rows(
        f"""SELECT max(fold) AS folds, max(repeat) AS repeats,
            (SELECT round(max(kept))::INTEGER FROM (
                SELECT sum(share_chosen) AS kept FROM classifier_features
                GROUP BY {STRATUM_SQL}, cohort
            )) AS features_kept
        FROM classifier_folds HAVING count(*) > 0"""
    )
    return rows[0] if rows else None


def _settings(views: Views) -> Table:
    """List the settings that affect a number. A site's address does not, and stays private."""
    settings = views.settings
    shown = {name: settings[name] for name in ("reference_cohort", "method", "compare_methods")}
    shown |= {name: settings.get(name) for name in ("visits", "baseline_visit", "conditions")}
    shown |= {f"statistics.{name}": value for name, value in settings["statistics"].items()}
    for code, cohort in settings["cohorts"].items():
        shown[f"cohorts.{code}"] = {"gait": cohort["gait"], "scales": cohort["scales"]}
    for site, groups in settings["sites"].items():
        for place, group in enumerate(groups, start=1):
            name = f"sites.{site}" + f", group {place}" * (len(groups) > 1)
            shown[name] = {key: group[key] for key in ("test", "placement", "path_m")}
            shown[name] |= {key: group.get(key) for key in ("condition", "duration_s")}
            shown[name] |= group["sensor"]
    return table(
        "settings",
        [{"name": name, "value": _in_words(value)} for name, value in shown.items()],
        [text("Setting", "name"), prose("Value", lambda row: row["value"] or None)],
    )


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {words}" for key, v in value.items() if (words := _in_words(v)))
    if isinstance(value, list):
        return ", ".join(map(_in_words, value))
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
