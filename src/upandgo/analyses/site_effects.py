"""Tests whether people of the same cohort differ between sites, or between devices."""

import numpy as np
import pandas as pd
from scipy import special

from upandgo.analyses.comparisons import across_groups
from upandgo.analyses.frames import ResultRows
from upandgo.analyses.losses import Losses, missing_warnings
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, listed
from upandgo.analyses.panels import Frames, Panel, person_panels, varies
from upandgo.analyses.ranks import stratified_kruskal_wallis
from upandgo.analyses.significance import p_value_columns
from upandgo.schemas.study import Study


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    effects, pooled = [], []
    for panel in person_panels(frames):
        pooled += _all_cohorts_together(panel, study)
        for cohort in panel.cohorts(study):
            untested = []
            for factor in ("site", "device"):
                sizes = cohort.rows[factor].value_counts().sort_index()
                levels = list(sizes.index[sizes >= MIN_GROUP_SIZE])
                if len(levels) >= 2:
                    test = across_groups(cohort, factor, levels, notes)
                    effects.append(test.results.assign(factor=factor))
                else:
                    untested.append(factor)
            if untested:
                notes.add(
                    cohort.where,
                    f"No test of {listed(untested)} effects in {cohort.where['cohort']}: that "
                    f"needs two {' or '.join(f'{factor}s' for factor in untested)} with "
                    f"{MIN_GROUP_SIZE} of its people each.",
                )
    return {"site_effects": effects, "site_effects_all_cohorts": pooled}


def _all_cohorts_together(panel: Panel, study: Study) -> list[pd.DataFrame]:
    """Test the sites once for each feature, which finds effects too small for any one cohort."""
    panel = panel.of_rows(panel.rows.groupby("site")["site"].transform("size") >= MIN_GROUP_SIZE)
    sites, names = pd.factorize(panel.rows["site"], sort=True)
    if len(names) < 2 or panel.columns.empty:
        return []
    test = stratified_kruskal_wallis(panel.values, sites, pd.factorize(panel.rows["cohort"])[0])
    tested = (test.degrees_of_freedom > 0) & (test.n >= 2 * MIN_GROUP_SIZE) & varies(panel.values)
    losses = {name: Losses.of(panel, sites == number) for number, name in enumerate(names)}
    warnings = np.array(missing_warnings(losses), object)
    panel, z = panel.of_columns(tested), test.z[:, tested]
    furthest = np.abs(z).round(9).argmax(axis=0)
    p_values = special.chdtrc(test.degrees_of_freedom[tested], test.statistic[tested])
    table = panel.results(
        n=test.n[tested],
        statistic=test.statistic[tested],
        degrees_of_freedom=test.degrees_of_freedom[tested],
        effect_size=test.effect_size[tested],
        **p_value_columns(p_values, panel.is_primary(study)),
        most_different_site=names[furthest],
        site_z=z[furthest, np.arange(z.shape[1])],
        missing_warning=warnings[tested],
    )
    return [table]
