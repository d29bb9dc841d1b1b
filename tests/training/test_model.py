from dataclasses import replace

import pytest

from tests.trained import PEOPLE, examples, model_for
from upandgo.schemas.errors import UsageError
from upandgo.segmentation.methods import METHODS
from upandgo.training.card import card_text
from upandgo.training.forest import FULL_GRID, Grid, fit_forests
from upandgo.training.model import choose_labels, fit_method, label_trials, train_model

TRAINED = [name for name, method in METHODS.items() if method.trained]
pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "test", "placement", "labels"),
    [
        ("forest", "l-test", "lower-back", "references"),
        ("window-rf", "tug", "lower-back", "rules"),
        ("window-rf", "tug", "pocket", "references"),
    ],
)
def test_labels_are_by_default_the_papers_where_they_can_be(name, test, placement, labels):
    assert choose_labels(METHODS[name], test, placement, None) == labels


def test_rules_cannot_label_a_pocket():
    with pytest.raises(UsageError, match="--labels references"):
        choose_labels(METHODS["window-rf"], "tug", "pocket", "rules")


def test_many_trials_of_two_people_are_too_few():
    with pytest.raises(UsageError, match=r"at least 3 people.*people in those: 2"):
        train_model(METHODS["window-svm"], examples("tug")[:2] * 5, "references")


@pytest.mark.parametrize(("name", "lack"), [("forest", "stand_up"), ("window-svm", "class stand")])
def test_a_phase_that_nobody_has_a_reference_for_is_named(name, lack):
    trials = [replace(t, references=t.references[2:]) for t in examples(METHODS[name].tests[0])]
    with pytest.raises(UsageError, match=lack):
        train_model(METHODS[name], trials, "references")


def with_first_person_mislabelled(trials):
    late = {phase: (start + 0.4, end + 0.4) for phase, (start, end) in trials[0].labels.items()}
    return [replace(trials[0], labels=late), *trials[1:]]


def test_a_persons_own_labels_have_no_part_in_the_forests_that_judge_them():
    trials = label_trials(METHODS["forest"], examples("l-test"), "references")
    grid = Grid(trees=(5,), features=(10,), folds=2, most_frames=None)
    honest, spoilt = (
        fit_forests(some, grid, 0, lambda step: None).held_out
        for some in (trials, with_first_person_mislabelled(trials))
    )
    assert honest[0] is not None
    assert honest[0] == spoilt[0]
    assert honest[1:] != spoilt[1:]


def test_no_window_is_judged_by_a_classifier_that_saw_its_person():
    # Each person is twice in the data, and one alone has walking and turning swapped.
    trials = label_trials(METHODS["window-xgb"], examples("tug"), "references")
    labels = trials[0].labels
    swapped = labels | {"walk_1": labels["turn_around"], "turn_around": labels["walk_1"]}
    trials[0] = replace(trials[0], labels=swapped)
    found = fit_method(METHODS["window-xgb"], trials * 2).held_out[0]
    assert found["turn_around"].start_s == pytest.approx(labels["turn_around"][0], abs=0.5)


def test_the_full_grid_is_the_papers():
    assert Grid((50, 100, 250, 500, 750, 1000), (5, 10, 15, 25, 50, 75, 82), 5, None) == FULL_GRID


def test_each_forest_has_its_own_share_in_the_order_of_the_test():
    shares = [settings["share"] for settings in model_for("forest").settings.values()]
    assert len(shares) == 6
    assert shares == sorted(shares)
    assert all(end - start < 0.4 for start, end in shares)


def test_the_window_classifiers_have_the_papers_hyperparameters():
    forest, svm, boosted = (
        model_for(f"window-{kind}").estimators["classifier"] for kind in ("rf", "svm", "xgb")
    )
    assert (len(forest.estimators_), forest.min_samples_leaf, forest.min_samples_split) == (
        500,
        3,
        6,
    )
    assert (svm[-1].estimator.C, svm[-1].estimator.kernel) == (5, "rbf")
    assert (boosted.n_estimators, boosted.max_depth, boosted.learning_rate) == (300, 4, 0.08)


@pytest.mark.parametrize("name", TRAINED)
def test_a_model_knows_its_people_however_they_are_spelt(name):
    model = model_for(name)
    assert len(model.people) == PEOPLE[model.test]
    assert model.was_trained_on("north", "person-0")
    assert not model.was_trained_on("south", "Person-0")
    assert not model.was_trained_on("north", "Person-100")


@pytest.mark.parametrize("name", TRAINED)
def test_the_card_gives_every_measure_of_the_papers(name):
    text = card_text({"study": "Some", "simulated": True, **model_for(name).card})
    for words in (
        "simulated study",
        "The labels came from the study's references",
        "AccuracyAD, start",
        "Sensitivity",
        "Specificity",
        "macro-F1",
        "weighted F1",
        "confusion matrix",
        "ROC-AUC",
        "Brier score",
        "McNemar p",
        "Bowker p",
        "Permutation importance within trials",
        "accelerometer alone",
        "gyroscope alone",
        "The paper's own figures",
    ):
        assert words in text
    assert "unknown" not in text
