from tests.analyses.studies import MadeUpStudy, row_of


def test_a_cohort_with_its_own_site_device_and_path_is_named_for_each():
    study = MadeUpStudy(("HA", "PD", "TFA"))
    study.cohort("HA", {"w_speed": [1] * 6})
    study.cohort("PD", {"w_speed": [1] * 3})
    study.cohort("PD", {"w_speed": [1] * 3}, site="east")
    study.cohort("TFA", {"w_speed": [1] * 6}, site="south", device="narrow range", path_m="7+3")
    table = study.run("confounds")["confounds"]
    assert list(table["cohort"]) == ["PD"] + ["TFA"] * 3
    assert list(table["factor"]) == ["site", "site", "device", "path"]
    assert list(table["degree"]) == ["partial"] + ["complete"] * 3
    path = row_of(table, factor="path")
    assert (path.levels, path.reference_levels, path.overlap) == ("7+3 m", "4+2 m", 0)
    assert path.message.startswith("TFA is confounded with path")


def test_one_shared_person_does_not_clear_a_cohort():
    study = MadeUpStudy()
    study.cohort("HA", {"w_speed": [1] * 9})
    study.cohort("HA", {"w_speed": [1]}, site="south")
    study.cohort("PD", {"w_speed": [1] * 10}, site="south")
    row = row_of(study.run("confounds")["confounds"])
    assert (row.factor, row.overlap) == ("site", 0.1)
    assert "strongly confounded" in row.message
