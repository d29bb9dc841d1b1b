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
    """Serves `folder` as /data and as the user's home. It is read-only unless `writable` is set.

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
        self.writable = False
        self.has_posix_rename = True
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
        transport.set_subsystem_handler("sftp", _Sftp, _Files, self)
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


class _Sftp(paramiko.SFTPServer):
    def _send_server_version(self):
        """Announce OpenSSH's renaming, which paramiko supports but does not announce."""
        self._read_packet()
        answer = paramiko.Message()
        answer.add_int(3)
        if self.server.server.has_posix_rename:
            answer.add("posix-rename@openssh.com", "1")
        self._send_packet(paramiko.sftp.CMD_VERSION, answer)


class _OpenFile(paramiko.SFTPHandle):
    def __init__(self, server, path, mode="rb"):
        super().__init__()
        self.server, self.path = server, path
        self.readfile = self.writefile = path.open(mode)

    def write(self, offset, data):
        self.server.note("write", self.path.name)
        return super().write(offset, data)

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
            return self._change("create", path, lambda p: _OpenFile(self.server, p, "xb"))
        return self._answer("open", path, lambda p: _OpenFile(self.server, p))

    def _change(self, kind, path, call):
        if not self.server.writable:
            return paramiko.SFTP_PERMISSION_DENIED
        result = self._answer(kind, path, call)
        return result if isinstance(result, int | _OpenFile) else paramiko.SFTP_OK

    def mkdir(self, path, attr):
        return self._change("mkdir", path, Path.mkdir)

    def remove(self, path):
        return self._change("remove", path, Path.unlink)

    def posix_rename(self, old, new):
        return self._change("rename", old, lambda p: p.replace(self.server.home / new.lstrip("/")))

    def rename(self, old, new):
        if (self.server.home / new.lstrip("/")).exists():
            return paramiko.SFTP_FAILURE
        return self.posix_rename(old, new)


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
    with SftpServer(tmp_path_factory.mktemp("sftp")) as server:
        yield server


@pytest.fixture(scope="session", autouse=True)
def no_real_accounts():
    """Cut every test and its child processes off from AWS and from the developer's SSH agent.

    AWS's default endpoint becomes a port on loopback that is held, and refuses connections.
    """
    with pytest.MonkeyPatch.context() as patch, socket.socket() as closed:
        closed.bind((LOOPBACK, 0))
        for name in [name for name in os.environ if name.startswith(("AWS_", "SSH_AUTH_"))]:
            patch.delenv(name)
        for name, value in {
            "AWS_ENDPOINT_URL": f"http://{LOOPBACK}:{closed.getsockname()[1]}",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_ACCESS_KEY_ID": "MADEUPDEFAULTKEY",
            "AWS_SECRET_ACCESS_KEY": "made-up-default-secret",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        }.items():
            patch.setenv(name, value)
        yield


@pytest.fixture
def s3_server(monkeypatch):
    """A server that is also AWS's default endpoint while the test runs."""
    monkeypatch.setenv("TEST_S3_KEY", S3_KEY)
    monkeypatch.setenv("TEST_S3_SECRET", S3_SECRET)
    server = S3Server()
    monkeypatch.setenv("AWS_ENDPOINT_URL", server.endpoint_url)
    yield server
    server.stop()
