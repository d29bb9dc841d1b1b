import io
import json
import pickle
import zipfile
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.trained import example, model_for, segment
from upandgo.readers.model_file import load_model, model_bytes
from upandgo.schemas.errors import UsageError
from upandgo.segmentation.methods import METHODS

pytestmark = pytest.mark.slow
SVM = ("window-svm", "tug", "lower-back")


def written(folder, content):
    path = folder / "model.zip"
    path.write_bytes(content)
    return path


def edited(content, member, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return buffer.getvalue()


def with_manifest(name, **changes):
    content = model_bytes(model_for(name))
    return edited(content, "model.json", lambda old: json.dumps(json.loads(old) | changes))


@pytest.mark.parametrize("name", [name for name, method in METHODS.items() if method.trained])
def test_a_model_read_back_answers_as_before_and_holds_no_pickle_or_id(name, tmp_path):
    model = model_for(name)
    path = written(tmp_path, model_bytes(model))
    read, trial = load_model(path, name, model.test, model.placement), example(model.test)
    assert METHODS[name].segment(trial.signal, trial.setup, read) == [segment(name, trial)]
    assert (read.card, read.people) == (model.card, model.people)
    with zipfile.ZipFile(path) as archive:
        assert {member.split(".")[-1] for member in archive.namelist()} <= {"json", "skops", "ubj"}
        assert not any(b"erson-0" in archive.read(member) for member in archive.namelist())


def test_a_missing_model_says_how_to_train_one(tmp_path):
    with pytest.raises(UsageError, match=r"no model file at .*upandgo train"):
        load_model(tmp_path / "absent", *SVM)


def with_a_bit_flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "a bit flipped": with_a_bit_flipped,
    "a pickle": lambda content: pickle.dumps({"method": "window-svm"}),
    "no manifest": lambda content: edited(content, "model.json", lambda old: b"[]"),
    "no estimator": lambda content: edited(content, "classifier.skops", lambda old: b"text"),
    "no members": lambda content: with_manifest("window-svm", members={}),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_model_is_called_so(damage, tmp_path):
    path = written(tmp_path, DAMAGE[damage](model_bytes(model_for("window-svm"))))
    with pytest.raises(UsageError, match=r"is damaged, or is not an upandgo model.*upandgo train"):
        load_model(path, *SVM)


def test_a_damaged_booster_is_called_so(tmp_path):
    content = model_bytes(model_for("window-xgb"))
    path = written(tmp_path, edited(content, "classifier.ubj", lambda old: b"no booster"))
    with pytest.raises(UsageError, match="is damaged"):
        load_model(path, "window-xgb", "tug", "lower-back")


def test_forests_without_their_settings_are_damaged(tmp_path):
    path = written(tmp_path, with_manifest("forest", settings={}))
    with pytest.raises(UsageError, match="is damaged"):
        load_model(path, "forest", "l-test", "lower-back")


def test_a_type_that_no_estimator_of_ours_holds_is_not_loaded(tmp_path):
    model = deepcopy(model_for("window-svm"))
    model.estimators["classifier"].extra = Fraction(1, 2)
    with pytest.raises(UsageError, match="Untrusted types"):
        load_model(written(tmp_path, model_bytes(model)), *SVM)


def test_a_tree_that_points_outside_itself_is_not_loaded(tmp_path):
    model = deepcopy(model_for("forest"))
    model.estimators["stand_up"].estimators_[0].tree_.children_left[0] = 10**6
    with pytest.raises(UsageError, match="points outside itself"):
        load_model(written(tmp_path, model_bytes(model)), "forest", "l-test", "lower-back")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"method": "window-rf"}, "is for window-rf on tug at lower-back, not for window-svm"),
        ({"placement": "pocket"}, "at pocket, not for window-svm on tug at lower-back"),
        ({"format_version": 99}, "has format version 99"),
        ({"scikit_learn": "0.24.1"}, "was trained with scikit-learn 0.24.1"),
    ],
)
def test_a_mismatched_model_says_what_it_is_for(changes, message, tmp_path):
    with pytest.raises(UsageError, match=message):
        load_model(written(tmp_path, with_manifest("window-svm", **changes)), *SVM)


def test_a_model_that_was_replaced_is_read_again(tmp_path):
    model = model_for("window-svm")
    load_model(written(tmp_path, model_bytes(model)), *SVM)
    path = written(tmp_path, model_bytes(replace(model, card={"new": True})))
    assert load_model(path, *SVM).card == {"new": True}
