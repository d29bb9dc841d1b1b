import inspect
import re
import typing
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

import upandgo
from tests.studies import tug
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.segmentation.methods import METHODS

EXPORTED = {name: getattr(upandgo, name) for name in upandgo.__all__}


def test_the_literals_list_every_test_placement_and_method():
    assert set(typing.get_args(upandgo.TestName)) == set(PROTOCOLS)
    assert set(typing.get_args(upandgo.PlacementName)) == set(PLACEMENTS)
    assert set(typing.get_args(upandgo.MethodName)) == set(METHODS)


@pytest.mark.parametrize(
    "name", [name for name, one in EXPORTED.items() if is_dataclass(one) or inspect.isfunction(one)]
)
def test_every_parameter_and_field_is_documented(name):
    public = EXPORTED[name]
    if is_dataclass(public):
        parts = [field.name for field in fields(public)]
        text = "".join(base.__doc__ for base in public.__mro__)
    else:
        parts, text = inspect.signature(public).parameters, public.__doc__
    assert [part for part in parts if not re.search(rf"^ +\**{part}: \w", text, re.M)] == []


def classes_in(annotation):
    yield annotation
    for inner in typing.get_args(annotation):
        yield from classes_in(inner)


def test_every_type_that_a_result_holds_is_exported():
    held = {
        inner
        for public in filter(is_dataclass, EXPORTED.values())
        for annotation in typing.get_type_hints(public).values()
        for inner in classes_in(annotation)
        if is_dataclass(inner)
    }
    assert upandgo.Step in held
    assert held <= set(EXPORTED.values())


@pytest.mark.parametrize("path_m", [np.int64(3), np.float32(3), np.array([3]), (3,)])
def test_numpys_numbers_are_taken_as_lengths(path_m, tmp_path):
    (tmp_path / "a.csv").write_bytes(tug(0))
    (found,) = upandgo.analyze(tmp_path / "a.csv", "tug", path_m=path_m, height_cm=np.int64(170))
    assert found.features["w_path_speed"] == pytest.approx(6 / found.features["w_duration"])
