"""What goes wrong in a run. A run that meets a fault is a process of its own."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import duckdb
import psutil
import pytest

import upandgo
from tests.flows.traps import Trap, armed
from tests.nights import ended, upandgo_process, wait_until
from tests.studies import SmallStudy, add_two_trials, tug

pytestmark = pytest.mark.slow


def published_bytes(study):
    files = [study.output.warehouse, *study.output.reports.rglob("*.*")]
    return {path: path.read_bytes() for path in files}


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def being_written(path, content):
    stop = threading.Event()

    def write_slowly():
        with path.open("wb", buffering=0) as file:
            sent = 0
            while not stop.wait(0.2):
                sent += file.write(content[sent : sent + 20])
            file.write(content[sent:])

    writer = threading.Thread(target=write_slowly)
    writer.start()
    try:
        wait_until(path.exists)
        yield
    finally:
        stop.set()
        writer.join()


@pytest.fixture(scope="module")
def troubled(published, command, tmp_path_factory):
    """One run in which the sites do everything wrong at once."""
    study = published.copy_to(tmp_path_factory.mktemp("troubled") / "study")
    shutil.rmtree(study.path("south"))
    study.path("north/N-4711_2.csv").unlink()
    study.write("north/participants.csv", b"\x00\x01\x02 no table")
    study.path("north/N02_2.csv").write_bytes(tug(10))
    with being_written(study.path("north/N02_3.csv"), tug(11)):
        return study, command("run", study.folder)


def test_a_missing_site_keeps_its_data_and_makes_the_run_partial(troubled, published):
    study, result = troubled
    assert result.returncode == 3
    assert "south could not be reached" in result.stdout
    assert study.column("SELECT outcome FROM runs ORDER BY run_id") == ["complete", "partial"]
    assert set(published.values()["features"]) < set(study.values()["features"])
    assert "could not be reached" in (study.output.reports / "sites/south.html").read_text()


def test_a_file_that_has_gone_keeps_its_data(troubled):
    study, _ = troubled
    assert study.status("N-4711_2.csv") == "accepted"
    assert "file_gone" in study.codes("N-4711_2.csv")


def test_the_last_good_table_stays_in_force(troubled):
    study, _ = troubled
    assert "table_kept" in study.codes("participants.csv")
    assert len(study.rows("SELECT * FROM participants WHERE site = 'north'")) == 2


def test_a_file_just_copied_is_taken_now_and_one_being_written_later(troubled, night, tmp_path):
    study, _ = troubled
    assert study.measured_last() == {"N02_2.csv"}
    assert study.codes("N02_3.csv") == {"file_being_written"}
    later = study.copy_to(tmp_path / "later")
    night(later)
    assert later.measured_last() == {"N02_3.csv"}
    assert later.status("N02_3.csv") == "accepted"


def test_a_file_that_crashes_or_hangs_its_worker_is_rejected_alone(study, command, night, tmp_path):
    study.change_settings(file_timeout_s=15)
    for trial in range(2, 7):
        study.write(f"north/N02_{trial}.csv", tug(10 + trial))
    crash, hang = Trap(tmp_path, "crash", reading=tug(12)), Trap(tmp_path, "wait", reading=tug(14))
    assert command("run", study.folder, env=armed(crash, hang)).returncode == 0
    assert study.codes("N02_2.csv") == {"measuring_crashed"}
    assert study.codes("N02_4.csv") == {"measuring_timed_out"}
    rejected = study.column("SELECT source_path FROM recordings WHERE status = 'rejected'")
    assert sorted(rejected) == ["N02_2.csv", "N02_4.csv"]
    assert not is_alive(hang.sprung()[0])

    night(study)
    assert study.measured_last() == {"N02_2.csv", "N02_4.csv"}
    assert study.status("N02_2.csv") == "accepted"


def test_a_run_that_is_killed_again_and_again_loses_and_damages_nothing(
    study, command, night, prefect_api, undisturbed, tmp_path
):
    before = published_bytes(study)
    add_two_trials(study)

    pause = Trap(tmp_path, "wait", reading=study.path("south/S01_2.csv").read_bytes())
    first = upandgo_process(
        "run", study.folder, env=armed(pause) | {"PREFECT_API_URL": prefect_api}
    )
    worker, _ = pause.sprung(first)
    second = command("run", study.folder)
    assert (second.returncode, "under way" in second.stderr) == (1, True)
    assert "A run is under way" in command("status", study.folder).stdout
    first.kill()
    os.kill(worker, signal.SIGKILL)
    first.communicate()
    assert published_bytes(study) == before

    publishing = Trap(tmp_path, "kill", replacing="warehouse.duckdb")
    killed = command("run", study.folder, env=armed(publishing))
    assert killed.returncode == -signal.SIGKILL
    assert "Reusing 1 " in killed.stderr
    assert published_bytes(study) == before

    drawing = Trap(tmp_path, "kill", replacing="south.html")
    killed = command("run", study.folder, env=armed(drawing))
    assert "Reusing 2 " in killed.stderr
    assert "Nothing new to measure" in killed.stderr
    assert all("</html>" in page.read_text() for page in study.output.reports.rglob("*.html"))
    assert "older than the warehouse" in command("freeze", study.folder, "early").stderr

    assert night(study).outcome == "complete"
    assert study.values() == undisturbed
    assert "S01_2.csv" in (study.output.reports / "sites/south.html").read_text()
    assert study.column("SELECT outcome FROM runs ORDER BY run_id")[1:3] == ["failed", "failed"]


@pytest.mark.parametrize("room_bytes", [40_000, 1_000_000])
def test_a_full_disk_fails_the_run_and_the_next_one_recovers(
    study, command, night, undisturbed, room_bytes
):
    before = published_bytes(study)
    add_two_trials(study)

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))

    result = command("run", study.folder, preexec_fn=fill_disk)
    assert result.returncode == 1
    assert "space" in result.stderr
    assert published_bytes(study) == before
    assert "The last run failed" in command("status", study.folder).stdout
    night(study)
    assert study.values() == undisturbed


def test_an_analyst_with_the_warehouse_open_is_not_disturbed(study, night):
    count = "SELECT count(*) FROM recordings"
    program = f"""import duckdb, sys
connection = duckdb.connect(sys.argv[1])
for _ in sys.stdin:
    print(connection.execute("{count}").fetchone()[0], flush=True)"""
    arguments = [sys.executable, "-c", program, study.output.warehouse]
    with subprocess.Popen(arguments, stdin=-1, stdout=-1, text=True, bufsize=1) as analyst:

        def analysts_count():
            print(file=analyst.stdin)
            return int(analyst.stdout.readline())

        assert analysts_count() == 4
        add_two_trials(study)
        assert night(study).outcome == "complete"
        assert analysts_count() == 4
    assert study.column(count) == [6]


def test_connecting_again_in_one_process_shows_what_was_published_since(study, night):
    with upandgo.connect(study.folder) as early:
        add_two_trials(study)
        night(study)
        assert early.sql("SELECT count(*) FROM recordings").fetchall() == [(4,)]
        assert study.column("SELECT count(*) FROM recordings") == [6]


def test_a_forbidden_rename_is_explained_and_loses_nothing(
    study, command, night, undisturbed, tmp_path, caplog
):
    before = published_bytes(study)
    add_two_trials(study)
    denial = Trap(tmp_path, "deny", replacing="warehouse.duckdb")
    result = command("run", study.folder, env=armed(denial))
    assert result.returncode == 1
    assert "Close the programs that have it open" in result.stderr
    assert published_bytes(study) == before
    night(study)
    assert "Reusing 2 " in caplog.text
    assert study.values() == undisturbed


def test_a_newer_warehouse_is_refused_and_nothing_changes(study):
    with duckdb.connect(study.output.warehouse) as connection:
        connection.execute("UPDATE core.format SET format_version = format_version + 1")

    def everything():
        return {p: p.read_bytes() for p in study.output.root.rglob("*") if p.is_file()}

    before = everything()
    for arguments in (["run"], ["run", "--rebuild"], ["query", "SELECT 1"], ["export"], ["status"]):
        result = ended(upandgo_process(arguments[0], study.folder, *arguments[1:]))
        assert (result.returncode, "newer release" in result.stderr) == (1, True), arguments
    assert everything() == before


def test_a_killed_runs_own_prefect_server_ends_with_it(tmp_path):
    study = SmallStudy(tmp_path / "study")
    study.enrol("north", "N02")
    study.write("north/N02_1.csv", tug(2))
    pause = Trap(tmp_path, "wait", reading=tug(2))
    run = upandgo_process("run", study.folder, env=armed(pause))
    pause.sprung(run)
    children = [child.pid for child in psutil.Process(run.pid).children()]
    assert len(children) == 2
    run.kill()
    pause.release()
    run.communicate()
    wait_until(lambda: not any(map(is_alive, children)))


def test_ctrl_c_says_that_the_run_stopped_and_leaves_what_was_published(
    study, prefect_api, tmp_path
):
    before = published_bytes(study)
    add_two_trials(study)
    pause = Trap(tmp_path, "wait", reading=study.path("south/S01_2.csv").read_bytes())
    run = upandgo_process(
        "run",
        study.folder,
        env=armed(pause) | {"PREFECT_API_URL": prefect_api},
        # A shell's background job ignores the signal, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    pause.sprung(run)
    run.send_signal(signal.SIGINT)
    pause.release()
    stopped = ended(run)
    assert (stopped.returncode, "was stopped" in stopped.stderr) == (130, True)
    assert published_bytes(study) == before
