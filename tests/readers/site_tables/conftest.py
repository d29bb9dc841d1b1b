from upandgo.readers.site_tables import read_site_table
from upandgo.schemas.study import Study

STUDY = Study(
    name="Tables",
    reference_cohort="HA",
    cohorts={
        "HA": {"name": "Healthy adults"},
        "PD": {"name": "Parkinson"},
        "NA": {"name": "Nerve"},
    },
    sites={},
    visits=["baseline", "Month 6"],
)


def read(table, saved, study=STUDY, **options):
    """The rows as tuples with None for null, and each finding's message by its code."""
    data = saved if isinstance(saved, bytes) else saved.encode()
    frame, findings = read_site_table(table, f"{table}.csv", data, study, **options)
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    messages = {}
    for finding in findings:
        messages[finding.code] = messages.get(finding.code, "") + finding.message
    return list(rows), messages
