import pytest

from tests.gathering.sources.conftest import opened, paths
from tests.servers import LOOPBACK, S3_KEY, S3_SECRET
from upandgo.gathering.sources import SiteUnreachable
from upandgo.gathering.sources.s3_options import s3_options
from upandgo.schemas.connection import Connection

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


def minio_block(**client_parameters):
    """The fields of a `minio-credentials` block, as Prefect stores them."""
    unset = dict.fromkeys(("api_version", "verify_cert_path", "endpoint_url", "config"))
    return {
        "minio_root_user": "MADEUPMINIOUSER",
        "minio_root_password": S3_SECRET,
        "region_name": None,
        "aws_client_parameters": unset | {"use_ssl": True, "verify": True} | client_parameters,
    }


def test_a_blocks_credentials_go_to_its_own_server_only(server, silent_server, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://{LOOPBACK}:{silent_server.port}")
    connection = {"credentials_block": "minio-credentials/north", "retries": 0, "timeout_s": 20}
    block = minio_block(endpoint_url=server.endpoint_url, config={"signature_version": "s3"})
    assert paths({"source": server.url, "connection": connection}, lambda _: block) == ["a.csv"]
    assert server.requests[-1][1].startswith("AWS MADEUPMINIOUSER:")
    assert not silent_server.connections


def test_a_block_may_name_a_profile(server, tmp_path, monkeypatch):
    file = tmp_path / "credentials"
    file.write_text("[north]\naws_access_key_id=MADEUPPROFILEKEY\naws_secret_access_key=made-up\n")
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(file))
    settings = server.settings(credentials_env={}, credentials_block="aws-credentials/north")
    assert paths(settings, lambda _: {"profile_name": "north"}) == ["a.csv"]
    assert "Credential=MADEUPPROFILEKEY/" in server.requests[-1][1]


# The next two tests build no client, so nothing can be sent anywhere if they fail.
@pytest.mark.parametrize(
    ("block", "message"),
    [
        (minio_block(), "names no server"),
        (minio_block(proxy="x"), "sets proxy"),
        (minio_block(config={"speed": 1}), "sets speed"),
        ({"key": "k", "secret": "s", "assume_role_arn": "role"}, "sets assume_role_arn"),
    ],
)
def test_a_block_that_cannot_be_followed_in_full_is_refused(block, message, monkeypatch):
    monkeypatch.setattr("upandgo.gathering.sources.s3_options._ENDPOINT_VARIABLES", ())
    with pytest.raises(SiteUnreachable, match=message):
        s3_options(Connection(), block)


@pytest.mark.parametrize(
    ("parameters", "verify"),
    [({}, None), ({"verify": False}, False), ({"verify_cert_path": "site.pem"}, "site.pem")],
)
def test_a_block_decides_how_the_servers_certificate_is_checked(parameters, verify):
    block = minio_block(endpoint_url=f"https://{LOOPBACK}", **parameters)
    assert s3_options(Connection(), block)["client_kwargs"]["verify"] == verify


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
