"""A place that upandgo writes a site's page to, with the time limits and retries of a source."""

from collections.abc import Callable
from contextlib import closing

from upandgo.gathering.sources.backend import Backend, Folder, SiteUnreachable
from upandgo.gathering.sources.deadline import Result
from upandgo.gathering.sources.source import RetriesExhausted, Source


class Outbox(Source):
    """A source that can also be written to. Its calls raise `SiteUnreachable`."""

    def require_folder(self) -> None:
        """Raise `SiteUnreachable` unless the folder exists and can be listed."""
        self._list(Folder())

    def read_start(self, path: str) -> bytes | None:
        """Return the first chunk of a file, or None if there is no such file."""

        def first_chunk(backend: Backend) -> bytes | None:
            try:
                with closing(backend.read(path)) as chunks:
                    return next(chunks, b"")
            except FileNotFoundError:
                return None

        return self._call(first_chunk)

    def write(self, path: str, content: bytes) -> None:
        """Create or replace a file, so that no reader ever sees only a part of it."""
        self._call(lambda backend: backend.write(path, content))

    def remove(self, path: str) -> None:
        self._call(lambda backend: backend.remove(path))

    def _call(self, call: Callable[[Backend], Result]) -> Result:
        try:
            return self._retried(lambda backend: self._timed(lambda: call(backend)))
        except PermissionError:
            cause = "Access is denied. The account needs the right to read and write there."
        except OSError:
            cause = "The address is not a folder, or a folder has the name of the page."
        except RetriesExhausted as error:
            cause = str(error)
        raise SiteUnreachable(cause)
