import os

import pytest

from tests.gathering.keeping import Keeping
from upandgo.gathering.sources import Source

FILE_COUNT = 20
MOMENT_S = 1_700_000_000


@pytest.fixture
def study(tmp_path, sftp_server):
    """A site on an SFTP server, whose files all have one size and one time."""
    study = Keeping(tmp_path / "study")
    study.change_settings(site="north", **sftp_server.settings())
    rows = "".join(f"P{number:02},HA\n" for number in range(FILE_COUNT))
    files = {f"P{number:02}_1.csv": f"of P{number:02}" for number in range(FILE_COUNT)}
    for name, content in (files | {"participants.csv": f"participant_id,cohort\n{rows}"}).items():
        (sftp_server.folder / name).write_text(content)
        os.utime(sftp_server.folder / name, (MOMENT_S, MOMENT_S))
    return study


@pytest.fixture
def fetched(monkeypatch):
    """The recordings that have been fetched. `fetched.before(path)` is called first."""

    class Fetched(list):
        def before(self, path):
            pass

    paths, fetch = Fetched(), Source.fetch

    def noting(source, path, target):
        if path != "participants.csv":
            paths.before(path)
            paths.append(path)
        fetch(source, path, target)

    monkeypatch.setattr(Source, "fetch", noting)
    return paths


def swap(folder, first, second):
    (folder / first).rename(folder / "spare")
    (folder / second).rename(folder / first)
    (folder / "spare").rename(folder / second)


def test_the_files_that_arrived_before_a_connection_broke_are_kept(study, sftp_server, fetched):
    fetched.before = lambda _: len(fetched) == FILE_COUNT - 1 and sftp_server.stop()
    assert len(study.run().contents()) == len(study.archived()) == FILE_COUNT - 1
    assert not study.inventories["north"].reached
    assert "site_unreachable" in study.site_findings()


@pytest.mark.slow
def test_each_run_reads_a_few_files_again_and_so_finds_two_that_swapped_names(
    study, sftp_server, fetched
):
    right = study.run().contents()
    fetched.clear()
    study.run()
    assert 0 < len(fetched) <= FILE_COUNT // 4
    swap(sftp_server.folder, "P11_1.csv", "P19_1.csv")
    swapped = right | {"P11_1.csv": b"of P19", "P19_1.csv": b"of P11"}
    states = [study.run().contents() for _ in range(3)]
    assert states[-1] == swapped
    assert all(state in (right, swapped) for state in states)
    study.withdraw("north", "P11")
    assert b"of P19" not in study.archived()


@pytest.mark.slow
def test_on_request_every_file_is_read_again(study, sftp_server):
    right = study.run().contents()
    swap(sftp_server.folder, "P18_1.csv", "P19_1.csv")
    assert study.run(rehash=True).contents()["P18_1.csv"] == b"of P19"
    swap(sftp_server.folder, "P18_1.csv", "P19_1.csv")
    assert study.run(rehash=True).contents() == right == study.run().contents()
