import pytest

from tests.gathering.sources.conftest import opened, paths
from tests.servers import LOOPBACK, S3_KEY, S3_SECRET
from upandgo.gathering.sources import SiteUnreachable

pytestmark = pytest.mark.slow


@pytest.fixture
def server(s3_server):
    s3_server.put("a.csv", b"1")
    s3_server.requests.clear()
    return s3_server


def test_listing_takes_one_call_a_page_and_keeps_to_its_folder(server, monkeypatch):
    monkeypatch.setattr("upandgo.gathering.sources.s3.PAGE_SIZE", 5)
    keys = [f"p{number}/visit/1.csv" for number in range(10)]
    for key in [*keys, "marker/"]:
        server.put(key, b"")
    server.client.put_object(Bucket=server.bucket, Key="north-east/b.csv", Body=b"")
    server.requests.clear()
    assert paths(server.settings()) == ["a.csv", *keys]
    assert [method for method, _ in server.requests] == ["GET"] * 3


def test_the_fingerprint_follows_the_content(server):
    with opened(server.settings()) as source:
        first = source.describe("a.csv").fingerprint
        server.put("a.csv", b"1")
        assert source.describe("a.csv").fingerprint == first
        server.put("a.csv", b"2")
        assert source.describe("a.csv").fingerprint != first


def test_requests_are_signed_with_the_credentials_that_the_settings_name(server):
    block = {"aws_access_key_id": "MADEUPBLOCKKEY", "aws_secret_access_key": S3_SECRET}
    for connection, key in (
        ({}, S3_KEY),
        ({"credentials_env": {}, "credentials_block": "aws-credentials/north"}, "MADEUPBLOCKKEY"),
        ({"credentials_env": {}}, "MADEUPDEFAULTKEY"),
    ):
        assert paths(server.settings(**connection), lambda _: block) == ["a.csv"]
        assert f"Credential={key}/" in server.requests[-1][1]


def test_half_of_the_credentials_is_refused(server):
    with pytest.raises(SiteUnreachable, match="both `key` and `secret`"):
        paths(server.settings(credentials_env={"key": "TEST_S3_KEY"}))


def test_a_missing_bucket_is_unreachable(server):
    with pytest.raises(SiteUnreachable, match="no such folder"):
        paths(server.settings() | {"source": "s3://no-such-bucket/north"})


def test_a_busy_server_is_asked_again_but_a_refusal_is_final(server):
    server.refusals = [(503, "SlowDown"), (500, "InternalError")]
    assert paths(server.settings()) == ["a.csv"]
    server.refusals = [(403, "InvalidAccessKeyId")]
    with pytest.raises(SiteUnreachable, match="Access is denied"):
        paths(server.settings())
    assert len(server.requests) == 4


def test_a_server_that_accepts_and_hangs_times_out(server, silent_server):
    endpoint_url = f"http://{LOOPBACK}:{silent_server.port}"
    with pytest.raises(SiteUnreachable, match="2 times") as caught:
        paths(server.settings(endpoint_url=endpoint_url, timeout_s=1.5, retries=1))
    assert silent_server.connections
    assert S3_SECRET not in str(caught.value)
