import pytest

from upandgo.reports.folder import ReportFolder, file_stem


def test_a_file_is_current_only_for_the_inputs_it_was_drawn_from(tmp_path):
    folder = ReportFolder(tmp_path)
    assert not folder.keep_if_current("a.html", "1")
    folder.write("a.html", "1", "text")
    assert folder.keep_if_current("a.html", "1")
    assert not folder.keep_if_current("a.html", "2")


def test_a_failed_write_leaves_the_old_page(tmp_path):
    folder = ReportFolder(tmp_path)
    folder.write("a.html", "1", "old")
    (tmp_path / "a.html.unfinished").symlink_to(tmp_path / "no-such-folder" / "a")
    with pytest.raises(FileNotFoundError):
        folder.write("a.html", "2", "new")
    assert (tmp_path / "a.html").read_text().startswith("old")
    assert [path.name for path in tmp_path.iterdir()] == ["a.html"]


def test_the_sweep_deletes_unwanted_pages_and_spares_a_users_own_file(tmp_path):
    for name in ("sites/kept.html", "sites/gone.html", "mine.txt"):
        ReportFolder(tmp_path).write(name, "1", "text")
    folder = ReportFolder(tmp_path)
    folder.keep_if_current("sites/kept.html", "1")
    folder.sweep("sites")
    assert {path.name for path in tmp_path.rglob("*.*")} == {"kept.html", "mine.txt"}


def test_names_that_no_file_can_have_get_distinct_plain_ones():
    assert file_stem("mobilise-d") == "mobilise-d"
    stems = {file_stem(name) for name in ("a/b", "a:b", "a_b", "../a", "x" * 300)}
    assert len(stems) == 5
    assert all(len(stem) < 100 and not set(stem) & set("/:.") for stem in stems)


def test_files_that_are_written_together_are_kept_until_one_is_lost_or_the_inputs_change(tmp_path):
    def was_written(digest):
        folder, calls = ReportFolder(tmp_path), []
        folder.write_together(
            "list", digest, lambda: calls.append(folder.write_if_changed("a/page.html", "text"))
        )
        folder.sweep("a")
        assert (tmp_path / "a/page.html").exists()
        return bool(calls)

    assert [was_written(digest) for digest in "112"] == [True, False, True]
    (tmp_path / "a/page.html").unlink()
    assert was_written("2")
