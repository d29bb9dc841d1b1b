"""Whether one cohort's features differ from site to site, or from device to device."""

from upandgo.analyses.comparisons import across_groups
from upandgo.analyses.frames import ResultRows
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, listed
from upandgo.analyses.panels import Frames, person_panels
from upandgo.schemas.study import Study


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    effects = []
    for panel in person_panels(frames):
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
    return {"site_effects": effects}
