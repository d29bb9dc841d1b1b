import pytest


def test_the_text_tells_only_of_analyses_that_gave_a_result(small):
    text = small.page("methods").text
    assert "We analysed 6 people from 2 sites" in text
    assert "Of 36 trials received, 6 could be measured" in text
    assert "All data were simulated" in text
    for absent in ("Kruskal", "random forest", "Spearman", "ICC", "Benjamini", "Rashid"):
        assert absent not in text


def test_the_settings_and_versions_are_listed_without_the_sites_addresses(small):
    page = small.page("methods")
    north = page.row("settings", "sites.north")["Value"]
    assert north == "test: tug; placement: lower-back; path_m: 3"
    assert page.row("versions", "scipy")["Version"] == "1.2.3"


@pytest.mark.slow
def test_the_text_has_the_settings_and_a_reference_for_each_citation(rich):
    text = rich.page("methods").text
    paragraph, references = text.split(" References ")
    assert "stratified 5-fold cross-validation, repeated 5 times with seed 0" in paragraph
    assert "PD is confounded with path" in paragraph
    assert "upandgo 1.0" in paragraph
    for source in ("Rashid 2025", "Shrout and Fleiss 1979", "Bonett and Wright 2000"):
        assert source in paragraph
        assert f"{source}. doi:10." in references
