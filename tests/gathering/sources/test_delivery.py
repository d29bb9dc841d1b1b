"""A site's page is delivered to a folder, an SFTP server or a bucket."""

import os
from functools import partial
from types import SimpleNamespace

import pytest

from tests.gathering.sources.conftest import opened, paths, write
from tests.servers import SFTP_PASSWORD
from upandgo.gathering.delivered_pages import is_delivered_page
from upandgo.operations.delivery import PAGE_MARK, deliver_site_page
from upandgo.schemas.study import Study

NAME = "upandgo-report-north.html"


@pytest.fixture
def deliver(tmp_path):
    """Deliver a page with some text for the site `north`, and give the warnings."""

    def deliver(text, **group):
        write(tmp_path, "output/reports/sites/north.html", PAGE_MARK + text)
        study = Study(
            name="A study",
            reference_cohort="HA",
            cohorts={"HA": {"name": "Healthy"}},
            output=tmp_path / "output",
            sites={
                "north": {"recordings": "{participant}.csv", "test": "tug", "path_m": 3} | group
            },
        )
        return deliver_site_page(study, "north")

    return deliver


@pytest.fixture(
    params=[
        "folder",
        *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("sftp", "plain sftp", "s3")),
    ]
)
def site(request, tmp_path):
    """A site with one file, whose page goes to the subfolder `from study` of its source."""
    if request.param == "folder":
        settings, put = {"source": str(tmp_path / "site")}, partial(write, tmp_path / "site")
    elif request.param == "s3":
        server = request.getfixturevalue("s3_server")
        settings, put = server.settings(), server.put
    else:
        server = request.getfixturevalue("sftp_server")
        server.writable, server.has_posix_rename = True, request.param == "sftp"
        settings, put = server.settings(), partial(write, server.folder)
    put("a.csv", b"own")

    def contents():
        with opened(settings) as source:
            files = {}
            for file in source.list_files():
                source.fetch(file.path, tmp_path / "copy")
                files[file.path] = (tmp_path / "copy").read_bytes()
        return files

    group = settings | {"reports_to": f"{settings['source']}/from study"}
    return SimpleNamespace(group=group, put=put, contents=contents)


def test_a_page_arrives_and_the_next_one_replaces_it_and_any_under_a_former_name(site, deliver):
    site.put("from study/upandgo-report-newcastle.html", PAGE_MARK + b"old")
    assert deliver(b"first" * 100_000, **site.group) == []
    assert deliver(b"second", **site.group, formerly=["newcastle", "tyne"]) == []
    assert site.contents() == {"a.csv": b"own", f"from study/{NAME}": PAGE_MARK + b"second"}


@pytest.mark.parametrize("own", [b"<p>Our notes", b""])
def test_a_sites_own_file_is_never_replaced_or_removed(site, deliver, own):
    for name in (NAME, "upandgo-report-newcastle.html"):
        site.put(f"from study/{name}", own)
    before = site.contents()
    [warning] = deliver(b"page", **site.group, formerly=["newcastle"])
    assert "was not written by upandgo" in warning
    assert site.contents() == before


def test_a_missing_subfolder_is_created(site, deliver):
    assert deliver(b"page", **site.group) == []
    assert [path for path in site.contents() if is_delivered_page(path)] == [f"from study/{NAME}"]


def test_a_new_outbox_is_created_but_a_missing_source_is_not(tmp_path, deliver):
    source = str(tmp_path / "not mounted")
    [warning] = deliver(b"page", source=source, reports_to=f"{source}/reports")
    assert "no such folder" in warning
    assert not (tmp_path / "not mounted").exists()
    assert deliver(b"page", source=source, reports_to=str(tmp_path / "outbox/north")) == []
    assert (tmp_path / "outbox/north" / NAME).read_bytes() == PAGE_MARK + b"page"


def test_whoever_may_read_the_folder_may_read_the_page(tmp_path, deliver):
    (outbox := tmp_path / "outbox").mkdir()
    outbox.chmod(0o750)
    before = os.umask(0o077)
    try:
        deliver(b"page", source="elsewhere", reports_to=str(outbox))
    finally:
        os.umask(before)
    assert (outbox / NAME).stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("address", ["{folder}/a.csv", "memory://outbox"])
def test_an_address_that_cannot_take_a_page_gives_a_warning(tmp_path, deliver, address):
    write(tmp_path, "a.csv")
    [warning] = deliver(b"page", source="elsewhere", reports_to=address.format(folder=tmp_path))
    assert warning.startswith("The page of north was not delivered")


@pytest.mark.slow
def test_a_read_only_server_or_a_broken_transfer_leaves_the_earlier_page_whole(
    sftp_server, deliver
):
    server, group = sftp_server, sftp_server.settings(retries=0) | {"reports_to": sftp_server.url}
    page = write(server.folder, NAME, PAGE_MARK + b"old")
    [denied] = deliver(b"new", **group)
    assert "Access is denied" in denied

    server.writable = True
    server.before = lambda kind, path: server.calls["write"] == 3 and server.drop_connections()
    [broken] = deliver(bytes(900_000), **group)
    assert SFTP_PASSWORD not in broken
    assert page.read_bytes() == PAGE_MARK + b"old"

    server.before = lambda kind, path: None
    assert deliver(b"new", **group) == []
    assert paths(server.settings()) == [NAME]


@pytest.mark.slow
def test_a_destination_on_another_server_has_its_own_credentials(sftp_server, s3_server, deliver):
    group = sftp_server.settings(credentials_env={"key": "TEST_S3_KEY", "secret": "TEST_S3_SECRET"})
    assert deliver(b"page", **group, reports_to=s3_server.url) == []
    assert "Credential=MADEUPDEFAULTKEY/" in s3_server.requests[-1][1]

    sftp_server.writable = True
    own = {
        "address": f"{sftp_server.url}/new/north",
        "connection": sftp_server.settings()["connection"],
    }
    assert deliver(b"page", **s3_server.settings(), reports_to=own) == []
    assert paths(sftp_server.settings()) == [f"new/north/{NAME}"]
