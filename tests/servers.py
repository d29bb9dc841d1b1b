"""Real servers on loopback, and their fixtures."""

import logging
import os
import socket
import threading
import uuid
from collections import Counter
from contextlib import suppress
from pathlib import Path

import paramiko
import pytest

LOOPBACK = "127.0.0.1"
SFTP_USER = "coordinator"
SFTP_PASSWORD = "made-up-sftp-password"
S3_KEY = "MADEUPACCESSKEY"
S3_SECRET = "made-up-s3-secret"

_QUIET_LOG = logging.getLogger("tests.servers")
_QUIET_LOG.addHandler(logging.NullHandler())
_QUIET_LOG.propagate = False


class SilentServer:
    """Accepts connections and never says a word."""

    def __init__(self):
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port = self._listener.getsockname()[1]
        self.connections = []
        self.stopped = threading.Event()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                connection, _ = self._listener.accept()
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.connections.append(connection)
                self.serve(connection)

    def serve(self, connection):
        pass

    def drop_connections(self):
        for connection in self.connections:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def stop(self):
        """After this, connections are refused."""
        self.stopped.set()
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.drop_connections()
        for connection in self.connections:
            connection.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class SftpServer(SilentServer):
    """Serves `folder`, read-only, as /data and as the user's home.

    `calls` counts requests by kind. `before(kind, path)` runs ahead of each, to plant a fault.
    """

    def __init__(self, home):
        super().__init__()
        self.home = home.resolve()
        self.folder = self.home / "data"
        self.folder.mkdir(parents=True)
        self.host_key = paramiko.ECDSAKey.generate()
        self.client_key = paramiko.ECDSAKey.generate()
        self.url = f"sftp://{SFTP_USER}@{LOOPBACK}:{self.port}/data"
        self.known_hosts = self.home / "known_hosts"
        self.known_hosts.write_text(self.known_hosts_line(self.host_key))
        self.calls = Counter()
        self.before = lambda kind, path: None

    def known_hosts_line(self, key):
        return f"[{LOOPBACK}]:{self.port} {key.get_name()} {key.get_base64()}\n"

    def settings(self, **connection):
        """A group's `source` and `connection`."""
        defaults = {
            "known_hosts": str(self.known_hosts),
            "credentials_env": {"password": "TEST_SFTP_PASSWORD"},
            "retry_delay_s": 0,
        }
        return {"source": self.url, "connection": defaults | connection}

    def serve(self, connection):
        transport = paramiko.Transport(connection)
        transport.set_log_channel(_QUIET_LOG.name)
        transport.add_server_key(self.host_key)
        transport.set_subsystem_handler("sftp", paramiko.SFTPServer, _Files, self)
        transport.start_server(threading.Event(), _Login(self))

    def note(self, kind, path=""):
        self.calls[kind] += 1
        self.before(kind, path)


class _Login(paramiko.ServerInterface):
    def __init__(self, server):
        self.server = server

    def get_allowed_auths(self, username):
        return "password,publickey"

    def _verdict(self, username, is_right):
        self.server.note("login")
        return (
            paramiko.AUTH_SUCCESSFUL if username == SFTP_USER and is_right else paramiko.AUTH_FAILED
        )

    def check_auth_password(self, username, password):
        return self._verdict(username, password == SFTP_PASSWORD)

    def check_auth_publickey(self, username, key):
        return self._verdict(username, key == self.server.client_key)

    def check_channel_request(self, kind, chanid):
        return paramiko.OPEN_SUCCEEDED


class _OpenFile(paramiko.SFTPHandle):
    def __init__(self, server, path):
        super().__init__()
        self.server, self.path, self.readfile = server, path, path.open("rb")

    def stat(self):
        return paramiko.SFTPAttributes.from_stat(os.fstat(self.readfile.fileno()))

    def read(self, offset, length):
        self.server.note("read", self.path.name)
        return super().read(offset, length)


class _Files(paramiko.SFTPServerInterface):
    def __init__(self, login, server):
        self.server = server

    def _answer(self, kind, path, call):
        try:
            self.server.note(kind, path)
            return call(self.server.home / path.lstrip("/"))
        except OSError as error:
            return paramiko.SFTPServer.convert_errno(error.errno)

    def canonicalize(self, path):
        real = Path(os.path.realpath(self.server.home / path.lstrip("/")))
        return "/" + "/".join(real.relative_to(self.server.home).parts)

    def list_folder(self, path):
        facts = paramiko.SFTPAttributes.from_stat
        return self._answer("list", path, lambda p: [facts(f.lstat(), f.name) for f in p.iterdir()])

    def stat(self, path):
        return self._answer("stat", path, lambda p: paramiko.SFTPAttributes.from_stat(p.stat()))

    def open(self, path, flags, attr):
        if flags & (os.O_WRONLY | os.O_RDWR):
            return paramiko.SFTP_PERMISSION_DENIED
        return self._answer("open", path, lambda p: _OpenFile(self.server, p))


class S3Server:
    """moto's S3 with one new bucket. `requests` has each request's method and signature."""

    def __init__(self):
        import boto3
        from moto.moto_server.werkzeug_app import create_backend_app
        from werkzeug.serving import make_server

        moto = create_backend_app("s3")
        self.requests = []
        self.refusals = []

        def app(environ, start_response):
            self.requests.append((environ["REQUEST_METHOD"], environ.get("HTTP_AUTHORIZATION", "")))
            if not self.refusals:
                return moto(environ, start_response)
            status, code = self.refusals.pop()
            start_response(f"{status} Refused", [("Content-Type", "application/xml")])
            return [f"<Error><Code>{code}</Code><Message>{code}</Message></Error>".encode()]

        self._server = make_server(LOOPBACK, 0, app, threaded=True)
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        self.endpoint_url = f"http://{LOOPBACK}:{self._server.port}"
        self.bucket = f"study-{uuid.uuid4().hex}"
        self.url = f"s3://{self.bucket}/north"
        self.client = boto3.client(
            "s3",
            "us-east-1",
            endpoint_url=self.endpoint_url,
            aws_access_key_id=S3_KEY,
            aws_secret_access_key=S3_SECRET,
        )
        self.client.create_bucket(Bucket=self.bucket)

    def put(self, path, content):
        self.client.put_object(Bucket=self.bucket, Key=f"north/{path}", Body=content)

    def settings(self, **connection):
        """A group's `source` and `connection`."""
        defaults = {
            "endpoint_url": self.endpoint_url,
            "region": "us-east-1",
            "credentials_env": {"key": "TEST_S3_KEY", "secret": "TEST_S3_SECRET"},
            "retry_delay_s": 0,
        }
        return {"source": self.url, "connection": defaults | connection}

    def stop(self):
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def silent_server():
    with SilentServer() as server:
        yield server


@pytest.fixture
def sftp_server(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TEST_SFTP_PASSWORD", SFTP_PASSWORD)
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    with SftpServer(tmp_path_factory.mktemp("sftp")) as server:
        yield server


@pytest.fixture
def s3_server(monkeypatch):
    """Also cuts the process and its children off from any real AWS account."""
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in {
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ACCESS_KEY_ID": "MADEUPDEFAULTKEY",
        "AWS_SECRET_ACCESS_KEY": "made-up-default-secret",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "TEST_S3_KEY": S3_KEY,
        "TEST_S3_SECRET": S3_SECRET,
    }.items():
        monkeypatch.setenv(name, value)
    server = S3Server()
    monkeypatch.setenv("AWS_ENDPOINT_URL", server.endpoint_url)
    yield server
    server.stop()
