import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.servers import S3_SECRET, SFTP_PASSWORD
from tests.studies import SmallStudy
from upandgo.schemas.errors import UpandgoError

pytestmark = pytest.mark.slow

WEBHOOK_SECRET = "made-up-webhook-token"


@pytest.fixture
def webhook(monkeypatch):
    """The messages that a server on loopback has been sent."""
    messages = []

    class Listener(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/{WEBHOOK_SECRET}"
        monkeypatch.setenv("TEST_WEBHOOK", url)
        yield messages
        server.shutdown()


def test_sftp_and_s3_sites_are_gathered_and_one_that_goes_down_is_reported(
    published, sftp_server, s3_server, webhook, command, tmp_path
):
    study = SmallStudy(tmp_path, ("north", "south"))
    for file in published.path("north").iterdir():
        (sftp_server.folder / file.name).write_bytes(file.read_bytes())
    for file in published.path("south").iterdir():
        s3_server.put(file.name, file.read_bytes())
    study.change_settings(site="north", **sftp_server.settings())
    study.change_settings(site="south", **s3_server.settings())
    study.change_settings(webhook_env="TEST_WEBHOOK")

    complete = command("run", study.folder)
    assert (complete.returncode, webhook) == (0, [])
    assert study.values() == published.values()

    sftp_server.stop()
    partial = command("run", study.folder)
    assert partial.returncode == 3
    assert study.values()["features"] == published.values()["features"]
    assert [(m["outcome"], m["unreached_sites"]) for m in webhook] == [("partial", ["north"])]

    said = complete.stdout + complete.stderr + partial.stdout + partial.stderr
    stored = b"".join(p.read_bytes() for p in study.output.root.rglob("*") if p.is_file())
    for secret in (SFTP_PASSWORD, S3_SECRET, WEBHOOK_SECRET):
        assert secret not in said
        assert secret.encode() not in stored


def test_pages_are_delivered_are_no_strays_and_lose_a_person_who_withdraws(
    study, sftp_server, night, cli
):
    sftp_server.writable = True
    remote = sftp_server.settings()
    study.change_settings(site="north", reports_to=str(study.path("north")))
    study.change_settings(
        site="south", reports_to={"address": remote["source"], "connection": remote["connection"]}
    )
    assert night(study).outcome == "complete"
    north = study.path("north") / "upandgo-report-north.html"
    south = sftp_server.folder / "upandgo-report-south.html"
    for site, page in (("north", north), ("south", south)):
        assert page.read_bytes() == (study.output.reports / f"sites/{site}.html").read_bytes()

    sftp_server.writable = False
    refused = cli("run", study.folder)
    assert refused.exit_code == 0
    assert "The page of south was not delivered" in refused.stdout + refused.stderr
    assert north.name not in north.read_text("utf-8")
    assert "N-4711" in north.read_text("utf-8")

    person = ("--site", "north", "--participant", "N-4711")
    assert cli("withdraw", study.folder, *person, "--yes").exit_code == 0
    assert "N-4711" not in north.read_text("utf-8")


def test_the_webhook_hears_of_a_failed_night(study, webhook, night):
    study.change_settings(webhook_env="TEST_WEBHOOK")
    study.output.warehouse.write_bytes(b"no warehouse" * 1000)
    with pytest.raises(UpandgoError, match="damaged"):
        night(study)
    assert [message["outcome"] for message in webhook] == ["failed"]
