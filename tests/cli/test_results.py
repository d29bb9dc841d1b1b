import csv
import json

import duckdb
import openpyxl
import pytest

pytestmark = pytest.mark.slow

PEOPLE = "SELECT participant_id, height_cm, age_years FROM participants ORDER BY 1 LIMIT 1"
FORMULA = "=HYPERLINK(A1);'--"


def test_query_gives_a_table_csv_or_json(cli, published):
    def answer(*options):
        return cli("query", published.folder, PEOPLE, *options).stdout

    assert answer().split()[-2:] == ["N-4711", "170"]
    assert answer("--format", "csv") == "participant_id,height_cm,age_years\nN-4711,170.0,\n"
    assert json.loads(answer("--json")) == {
        "participant_id": "N-4711",
        "height_cm": 170,
        "age_years": None,
    }


@pytest.mark.parametrize("sql", ["DROP VIEW features", "SELECT * FROM recording", ""])
def test_a_query_that_is_wrong_or_would_write_is_refused(cli, published, sql):
    assert cli("query", published.folder, sql).exit_code == 2
    assert published.rows("SELECT * FROM features")


def test_exports_hold_every_view_and_a_sites_text_stays_text(cli, study, night):
    study.table(
        "north/corrections", "participant_id,trial,action,reason", f"N02,1,exclude,{FORMULA}"
    )
    night(study)
    for format in ("csv", "parquet", "xlsx"):
        assert cli("export", study.folder, "--format", format).exit_code == 0
    exports = study.output.exports
    views = {"data_dictionary", "visits_wide_dictionary", *study.column("SHOW TABLES")}
    workbook = openpyxl.load_workbook(exports / "xlsx/warehouse.xlsx", read_only=True)
    assert {p.stem for p in exports.glob("csv/*")} == {p.stem for p in exports.glob("parquet/*")}
    assert {p.stem for p in exports.glob("csv/*")} == set(workbook.sheetnames) == views
    assert workbook.sheetnames[:2] == ["visits_wide", "visits_wide_dictionary"]

    def as_csv(view):
        return list(csv.DictReader((exports / f"csv/{view}.csv").read_text().splitlines()))

    assert as_csv("corrections")[0]["reason"] == f"'{FORMULA}"
    cell = {name.value: cell for name, cell in zip(*workbook["corrections"].rows, strict=False)}[
        "reason"
    ]
    assert (cell.value, cell.data_type) == (FORMULA, "s")
    features = duckdb.read_parquet(str(exports / "parquet/features.parquet")).fetchall()
    assert features == study.values()["features"]
    units = {(row["view"], row["column"]): row["unit"] for row in as_csv("data_dictionary")}
    assert units["features_wide", "w_speed"] == "m/s"


def test_an_export_of_the_main_view_has_its_dictionary_in_the_same_order(cli, published, tmp_path):
    result = cli("export", published.folder, "--view", "visits_wide", "--to", tmp_path)
    assert "Start with visits_wide.csv" in result.stderr
    tables = {p.stem: list(csv.DictReader(p.read_text().splitlines())) for p in tmp_path.iterdir()}
    assert set(tables) == {"visits_wide", "visits_wide_dictionary", "data_dictionary"}
    assert [row["column"] for row in tables["visits_wide_dictionary"]] == [
        *tables["visits_wide"][0]
    ]
    refused = cli("export", published.folder, "--view", "visit_wide", "--to", tmp_path / "b")
    assert (refused.exit_code, "Did you mean 'visits_wide'" in refused.stderr) == (2, True)


def test_an_export_never_overwrites_a_folder_of_the_users(cli, published):
    result = cli("export", published.folder, "--to", published.path("north"))
    assert (result.exit_code, "not empty" in result.stderr) == (2, True)
