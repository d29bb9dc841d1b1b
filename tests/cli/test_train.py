import json

import pytest
from typer.testing import CliRunner

from tests.studies import GROUP, SmallStudy, tug
from upandgo.cli.app import app
from upandgo.simulation.trial import simulate_trial

pytestmark = pytest.mark.slow


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def add_people(study, seeds):
    """Each with one TUG and its references."""
    study.enrol("north", *(f"P{seed}" for seed in seeds))
    for seed in seeds:
        study.write(f"north/P{seed}_1.csv", tug(seed))
    study.table(
        "north/references",
        "participant_id,trial,phase,start_s,end_s,source",
        *(
            f"P{seed},1,{s.phase},{s.start_s:.3f},{s.end_s:.3f},simulated"
            for seed in seeds
            for s in simulate_trial(test="tug", seed=seed).truth[0].segments
        ),
    )
    return study


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """A study of five people with a model in it, and what training printed."""
    study = add_people(SmallStudy(tmp_path_factory.mktemp("trained")), range(5))
    model = study.folder / "models" / "svm.zip"
    return study, model, invoke("train", study.folder, "--method", "window-svm", "--model", model)


def test_training_writes_a_model_and_its_card_and_no_output(trained):
    study, model, result = trained
    assert result.exit_code == 0, result.output
    assert sorted(path.name for path in model.parent.iterdir()) == ["svm.zip", "svm.zip.card.md"]
    assert not (study.folder / "output").exists()
    assert "5 trials of 5 people" in result.stdout
    card = model.with_name("svm.zip.card.md").read_text("utf-8")
    assert "labels came from rules: they are model-labelled by adaptive" in card
    assert "## Phases, against references" in card


def test_analyze_takes_the_model(trained, tmp_path):
    (tmp_path / "new.csv").write_bytes(tug(50))
    options = ("--test", "tug", "--method", "window-svm", "--model", trained[1], "--json")
    turn = json.loads(invoke("analyze", tmp_path / "new.csv", *options).stdout)["segments"][2]
    truth = simulate_trial(test="tug", seed=50).truth[0]["turn_around"]
    assert (turn["start_s"], turn["end_s"]) == pytest.approx((truth.start_s, truth.end_s), abs=0.5)


def test_a_run_compares_methods_and_says_whom_the_model_was_trained_on(trained, night, tmp_path):
    study = add_people(trained[0].copy_to(tmp_path / "study"), range(7))
    compared = ["adaptive", "window-svm"]
    study.change_settings(compare_methods=compared, models={"window-svm": "models/svm.zip"})
    night(study)
    assert study.rows(
        "SELECT method, n, n_trained_on FROM agreement WHERE phase = 'turn_around' ORDER BY ALL"
    ) == [("adaptive", 7, 0), ("guided", 7, 0), ("window-svm", 7, 5)]
    pages = "".join(page.read_text("utf-8") for page in study.folder.glob("output/reports/*.html"))
    assert "window-svm was trained on 5 people scored here" in pages


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "adaptive"], "adaptive needs no training"),
        (["--method", "forrest"], "There is no method 'forrest'"),
        (["--method", "forest"], "forest is for l-test"),
        (["--method", "window-rf", "--placement", "pocket"], "It has tug at lower-back"),
        (["--method", "window-rf", "--full-grid"], "Only forest has a grid"),
        (["--method", "window-rf", "--model", "."], "is a folder"),
    ],
)
def test_wrong_usage_is_named_and_leaves_the_old_model(trained, options, message):
    study, model, _ = trained
    before = model.read_bytes()
    result = invoke("train", study.folder, "--model", model, *options)
    assert (result.exit_code, model.read_bytes()) == (2, before)
    assert message in " ".join(result.stderr.split())


def test_a_study_of_two_placements_must_name_one(tmp_path):
    study = SmallStudy(tmp_path, ("north", "south"))
    study.change_settings(site="south", **GROUP, placement="pocket")
    result = invoke("train", tmp_path, "--method", "window-rf", "--model", tmp_path / "model")
    assert result.exit_code == 2
    assert "Choose with --test and --placement" in " ".join(result.stderr.split())
