import pytest

from upandgo.core import code_version
from upandgo.core.code_version import code_digest, reachable_code
from upandgo.gathering.algorithm_version import MEASURING_CODE

MODULES = {
    "stage.py": 'def run():\n    """Run."""\n    from tool.shared import LIMIT\n    return LIMIT\n',
    "shared.py": "# Why.\nLIMIT = 1\n",
    "unrelated.py": "OTHER = 1\n",
}


def digest(folder, **changed):
    (folder / "tool").mkdir(exist_ok=True)
    for name, text in MODULES.items():
        (folder / "tool" / name).write_text(changed.get(name.removesuffix(".py"), text))
    return code_digest(["stage.py"], ["numpy", "not-installed"], folder / "tool")


@pytest.mark.parametrize(
    ("change", "counts"),
    [
        ({"shared": "# Another reason.\n\nLIMIT = (1)\n"}, False),
        ({"stage": MODULES["stage.py"].replace("Run.", "Run the stage.")}, False),
        ({"unrelated": "OTHER = 2\n"}, False),
        ({"shared": "LIMIT = 2\n"}, True),
    ],
)
def test_only_code_that_the_result_depends_on_counts(change, counts, tmp_path):
    assert (digest(tmp_path) != digest(tmp_path, **change)) == counts


def test_another_version_of_a_library_counts(tmp_path, monkeypatch):
    before = digest(tmp_path)
    monkeypatch.setattr(code_version, "version", lambda name: "0.1")
    assert digest(tmp_path) != before


def test_a_measurement_depends_on_every_stage_and_not_on_settings_pages_or_statistics():
    modules = reachable_code(MEASURING_CODE).keys()
    folders = {module.partition("/")[0] for module in modules}
    assert folders >= {"readers", "harmonization", "dsp", "segmentation", "features"}
    assert not folders & {"config", "reports", "analyses", "warehouse", "simulation", "cli"}
    assert "schemas/placements.py" in modules
    assert "schemas/study.py" not in modules
