import duckdb
import pytest

from upandgo.reports.people import first_visit_values
from upandgo.reports.views import Views


@pytest.mark.slow
def test_a_plot_has_the_people_and_values_that_the_analyses_had(rich):
    with duckdb.connect(rich.folder / "warehouse.duckdb", read_only=True) as connection:
        views = Views(connection)
        (stratum,) = views.strata
        spreads = views.of_stratum("reference_values", stratum, "n > 0")
        plotted = first_visit_values(views, stratum, [(s["feature"], s["path_m"]) for s in spreads])
    assert len(spreads) == 12
    for spread in spreads:
        people = plotted[spread["feature"], spread["path_m"]]
        values = [person["value"] for person in people if person["cohort"] == spread["cohort"]]
        assert len(values) == spread["n"]
        assert sum(values) / len(values) == pytest.approx(spread["mean"])
