import duckdb
import pytest


@pytest.mark.slow
def test_only_a_rebuild_computes_an_analysis_again_whose_input_is_unchanged(study, night):
    medians = "SELECT median FROM reference_values WHERE feature = 'total_duration'"
    counts = "SELECT * FROM file_counts ORDER BY ALL"
    right = study.rows(counts), study.rows(medians)
    assert right[0]
    with duckdb.connect(study.output.warehouse) as warehouse:
        warehouse.execute("DELETE FROM analysis.file_counts; DELETE FROM analysis.reference_values")
    night(study)
    assert study.rows(counts) == []
    night(study, rebuild=True)
    assert (study.rows(counts), study.rows(medians)) == right
