import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.gathering.sources.conftest import opened, write
from tests.servers import LOOPBACK


@pytest.mark.slow
def test_a_file_with_no_sign_of_change_is_read_on_every_visit(tmp_path):
    write(tmp_path, "site/p1/a.csv", b"1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer((LOOPBACK, 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        settings = {"source": f"http://{LOOPBACK}:{server.server_port}/site/"}
        with opened(settings) as tonight, opened(settings) as tomorrow:
            (file,) = tonight.list_files()
            tonight.fetch(file.path, tmp_path / "copy")
            assert (file.path, file.size_bytes) == ("p1/a.csv", 1)
            assert tonight.describe(file.path) == file
            assert tomorrow.describe(file.path).fingerprint != file.fingerprint
        server.shutdown()
    assert (tmp_path / "copy").read_bytes() == b"1"


def test_a_chained_url_reads_a_zip_as_a_source(tmp_path):
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        archive.writestr("p1/a.csv", "1")
    with opened({"source": f"zip://::file://{tmp_path}/site.zip"}) as source:
        assert [file.path for file in source.list_files()] == ["p1/a.csv"]
        source.fetch("p1/a.csv", tmp_path / "copy")
    assert (tmp_path / "copy").read_text() == "1"
