"""A method that shared code or constants with the simulator would be scored against itself."""

import ast
from pathlib import Path

import pytest

import upandgo


def packages_imported_by(package):
    modules = set()
    for file in (Path(upandgo.__file__).parent / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{file} hides an import behind a relative name"
                modules |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
    return {name.split(".")[1] for name in modules if name.startswith("upandgo.")}


def test_the_simulator_takes_only_the_shared_types():
    assert packages_imported_by("simulation") == {"simulation", "schemas"}


@pytest.mark.parametrize(
    "package", ["readers", "harmonization", "segmentation", "features", "schemas"]
)
def test_nothing_that_measures_takes_anything_from_the_simulator(package):
    imported = packages_imported_by(package)
    assert "schemas" in imported
    assert "simulation" not in imported
