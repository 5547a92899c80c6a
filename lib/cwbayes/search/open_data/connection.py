"""Asking a busy server politely, over a connection that may fail."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import requests
from requests.adapters import HTTPAdapter

from cwbayes._atomic import atomic_file
from cwbayes._version import __version__
from cwbayes.search.open_data.retrying import (
    CutOffError,
    FetchError,
    Pause,
    describe_status,
    retry_policy,
)

_TIMEOUT_S = 60
_BLOCK_BYTES = 2**18

# What is raised when a reply breaks off after its headers.
_BROKEN_BODY_ERRORS = (
    CutOffError,
    requests.ConnectionError,
    requests.exceptions.ChunkedEncodingError,
)


def _read_into_memory(response: requests.Response) -> bytes:
    """Read the whole body, which the response then keeps."""
    return response.content


class Connection(requests.Session):
    """A session that repeats failed requests, and that the gwosc client can use.

    Only one thread makes requests, so one request is open at a time. Any thread may
    call `stop`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.headers["User-Agent"] = f"cwbayes/{__version__}"
        self._pause = Pause()
        self._adapter = HTTPAdapter()
        self.mount("http://", self._adapter)
        self.mount("https://", self._adapter)

    def _fetch(
        self,
        method: str,
        url: str,
        read_body: Callable[[requests.Response], object] = _read_into_memory,
        persist: bool = True,
        **options: Any,
    ) -> requests.Response:
        """Make a request and read its body, or raise `FetchError`.

        urllib3 repeats a request only until good headers arrive. So this loop asks
        again for a body that broke off, and counts that with the other failures.
        """
        options |= {"stream": True, "timeout": _TIMEOUT_S}
        retry = retry_policy(self._pause, persist)
        self._pause.wait()

        while True:
            self._adapter.max_retries = retry
            try:
                with self.request(method, url, **options) as response:
                    if not response.ok:
                        raise FetchError(describe_status(response.status_code))
                    retry = response.raw.retries  # holds the failures so far
                    read_body(response)
                    return response
            except _BROKEN_BODY_ERRORS as error:
                retry = retry.increment(method, url, error=error)
                retry.sleep()
            except requests.RequestException as error:
                kind = type(error).__name__
                raise FetchError(f"the request failed ({kind})") from None

    def get(self, url: str, **options: Any) -> requests.Response:
        """Fetch a page. The gwosc client calls this method."""
        return self._fetch("GET", url, **options)

    def answers(self, url: str) -> bool:
        """Whether a single attempt at a page succeeds."""
        try:
            self._fetch("GET", url, persist=False)
        except FetchError:
            return False
        return True

    def size(self, url: str) -> int | None:
        """A file's length in bytes, if the server gives it at the first attempt."""
        try:
            response = self._fetch("HEAD", url, persist=False)
            return int(response.headers["Content-Length"]) or None
        except (FetchError, KeyError, ValueError):
            return None

    def download(
        self, url: str, path: Path, most_bytes: int, on_bytes: Callable[[int], object]
    ) -> None:
        """Fetch a whole file to ``path``, or else leave nothing there.

        A file longer than ``most_bytes`` is refused. ``on_bytes`` is called with the
        length of each block that arrives.
        """

        def save(response: requests.Response) -> None:
            with atomic_file(path) as stream:
                try:
                    for block in response.iter_content(_BLOCK_BYTES):
                        self._pause.raise_if_stopped()
                        if stream.tell() + len(block) > most_bytes:
                            raise FetchError(
                                "it is far larger than its strain could be"
                            )
                        stream.write(block)
                        on_bytes(len(block))
                except requests.RequestException:
                    # This is an OSError, which atomic_file would blame on the disk.
                    raise CutOffError from None

        self._fetch("GET", url, save)

    def stop(self) -> None:
        """End the wait or the download that another thread has in progress."""
        self._pause.stopped.set()

    def finish(self) -> None:
        """Close, and wait out any Retry-After: the next connection will not know it."""
        self.close()
        self._pause.wait_up_to_limit()
