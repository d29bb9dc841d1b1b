"""The manual's reference pages are fresh, its links lead somewhere, and its examples run."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import upandgo
from docs.generate import commands, reference_pages
from tests.studies import SmallStudy
from upandgo.readers.site_tables import read_site_table

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def blocks(language, page):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def pages_with(*languages):
    chosen = [page for page in PAGES if any(blocks(language, page) for language in languages)]
    # The tutorial's blocks build on each other, so it has a test of its own.
    chosen = [page for page in chosen if page.name != "tutorial.md"]
    assert chosen
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_reference_pages_are_what_make_docs_writes():
    assert [p.name for p, text in reference_pages().items() if p.read_text("utf-8") != text] == []


def test_every_link_leads_to_a_file_and_a_heading_and_every_page_is_linked_to():
    linked = set()
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), (page.name, link)
            assert not anchor or anchor in anchors(target), (page.name, link)
            linked.add(target)
    assert set(PAGES) - linked == set()


@pages_with("yaml")
def test_the_settings_are_valid(page, tmp_path):
    for number, block in enumerate(blocks("yaml", page)):
        study, given = SmallStudy(tmp_path / str(number)), YAML(typ="safe").load(block)
        study.change_settings(site="north", test="l-test", path_m=[7, 3])
        study.change_settings(**given)
        assert json.dumps(study.settings.model_dump(mode="json")).count(next(iter(given)))


@pages_with("csv")
def test_the_tables_are_read_without_a_finding(page, tmp_path):
    for block in blocks("csv", page):
        name = "corrections" if "action" in block else "participants"
        rows, findings = read_site_table(
            name, "a.csv", block.encode(), SmallStudy(tmp_path).settings
        )
        assert (len(rows), findings) == (block.count("\n") - 1, ())


@pytest.mark.slow
@pages_with("sql")
def test_the_queries_find_rows_in_the_demo(page, demo):
    with upandgo.connect(demo) as warehouse:
        for query in blocks("sql", page):
            assert warehouse.execute(query).fetchall(), query


@pytest.mark.slow
@pages_with("sh", "python")
def test_the_commands_and_programs_run(page, published, demo, cli, tmp_path, monkeypatch):
    published.copy_to(tmp_path / "my-study")
    if "demo" in "".join(blocks("sh", page) + blocks("python", page)):
        shutil.copytree(demo, tmp_path / "demo", ignore=shutil.ignore_patterns(".work", "archive"))
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks("sh", page)).replace("\\\n", " ").splitlines():
        program, name, *arguments = shlex.split(line, comments=True)
        if program == "make":
            assert f"\n{name}:" in (ROOT / "Makefile").read_text()
        elif name == "serve":
            # It never ends. A test of its own sees it fire.
            commands()[name].make_context(name, arguments)
        else:
            result = cli(name, *arguments)
            assert result.exit_code == 0, (line, result.output)
    for program in blocks("python", page):
        exec(program, {})
