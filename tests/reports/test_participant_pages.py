import pytest

from tests.reports.warehouses import MadeUpWarehouse, Published

pytestmark = pytest.mark.slow


def followed_study():
    """P1 does the test in two conditions at two visits. HA has done only the standard one."""
    made = MadeUpWarehouse(
        conditions=["standard", "dual_task"], statistics={"mdc95": {"w_speed": 0.3}}
    )
    made.cohort("HA", 12, features=("w_speed",))
    person = made.person("P1", "PD", score=7)
    speeds = {"standard": (0.5, 0.9), "dual_task": (0.4, 0.5)}
    for condition, by_visit in speeds.items():
        for visit, speed in zip("12", by_visit, strict=True):
            made.trial(person, {"w_speed": speed}, visit=visit, test_condition=condition)
    made.person("p1/..", "PD")
    return made


@pytest.fixture(scope="module")
def followed(made_once):
    return Published(made_once("followed-pages", lambda folder: followed_study().publish(folder)))


def test_a_page_has_each_visit_and_condition_the_scores_and_the_trials(followed):
    page = followed.page(followed.person("P1"))
    columns = ("Condition", "Visit", "Walking speed (m/s)")
    assert [tuple(map(row.get, columns)) for row in page.table("tug-lower-back-results")] == [
        ("standard", "1", "0.500"),
        ("standard", "2", "0.900"),
        ("dual task", "1", "0.400"),
        ("dual task", "2", "0.500"),
    ]
    assert list(page.table("scores")[0].values()) == ["1", "7"]
    assert sum(link.startswith("../recordings/") for link in page.links) == 4


def test_everybody_has_a_page_even_with_no_trial_or_an_awkward_id(followed):
    assert len(list(followed.reports.glob("participants/*"))) == 14
    assert "no measured trial yet" in followed.page(followed.person("p1/..")).text


def test_a_chart_judges_each_condition_by_its_own_range_and_detectable_change(tab, followed):
    tab.goto(followed.page(followed.person("P1")).path.as_uri())
    sentences = tab.locator(".chart > p").all_inner_texts()
    assert [" ".join(sentence.split()) for sentence in sentences] == [
        "standard: 0.900 m/s at 2, below the range, +0.400 m/s from 1 (a detectable change).",
        "dual task: 0.500 m/s at 2, +0.100 m/s from 1 (too small to detect).",
    ]
    assert tab.locator("svg .beyond").count() == 1
    assert tab.locator("svg .band").evaluate_all("all => all.map(b => b.classList.value)") == [
        "band",
        "band usual",
    ]


def test_a_new_person_in_the_reference_cohort_redraws_no_other_persons_page(followed, tmp_path):
    copy = followed.copy_to(tmp_path / "output")
    before, made = copy.files(), followed_study()
    made.trial(made.person("H99"), {"w_speed": 5.0})
    after = made.publish(copy.folder).files()
    redrawn = {name for name in after if after[name] != before.get(name)}
    assert "assets/ranges.js" in redrawn
    assert {n for n in redrawn if n.startswith("participants/")} == {f"{copy.person('H99')}.html"}
