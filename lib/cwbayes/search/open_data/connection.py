"""Asking a busy server politely, over a connection that may fail."""

import contextlib
import email.utils
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import requests

from cwbayes._atomic import atomic_file
from cwbayes._version import __version__

ATTEMPTS = 6
FIRST_WAIT_S = (
    1.0  # doubled after each failure, so a server has half a minute to recover
)
_TIMEOUT_S = 60
_MOST_POSTPONEMENTS = (
    12  # by Retry-After, which is no failure: the server has only asked for patience
)
_LONGEST_WAIT_S = 3600
_BUSY = (408, 425, 429, 500, 502, 503, 504)


class FetchError(Exception):
    """The server refused, or what it sent is unusable."""


class NoAnswerError(FetchError):
    """The server is busy or out of reach, or the connection broke."""


class _TryAgainError(Exception):
    def __init__(self, cause: str, asked_wait_s: float = 0.0) -> None:
        self.cause, self.asked_wait_s = cause, asked_wait_s


def _asked_wait_s(response: requests.Response) -> float:
    """Retry-After, which is either seconds or a date."""
    text = response.headers.get("Retry-After", "").strip()
    with contextlib.suppress(ValueError):
        return (
            float(text)
            if text.isdecimal()
            else email.utils.parsedate_to_datetime(text).timestamp() - time.time()
        )
    return 0.0


class Connection(requests.Session):
    """A session that tries again, which the gwosc client can use. One thread uses it, so it has one request open."""

    def __init__(self) -> None:
        super().__init__()
        self.headers["User-Agent"] = f"cwbayes/{__version__}"
        self.stopped = (
            threading.Event()
        )  # another thread sets it to end a wait or a download
        self._not_before = (
            0.0  # a Retry-After holds for every later request, whatever it is for
        )

    def _ask_once(self, method: str, url: str, **options: Any) -> requests.Response:
        wait_s = self._not_before - time.monotonic()
        if wait_s > _LONGEST_WAIT_S:
            raise NoAnswerError(
                f"the server asks for a pause of {wait_s / 3600:.1f} hours"
            )
        if self.stopped.wait(wait_s):
            raise NoAnswerError("the download was stopped")
        try:
            response = self.request(method, url, **options | {"timeout": _TIMEOUT_S})
        except (
            requests.ConnectionError,
            requests.Timeout,
            requests.exceptions.ChunkedEncodingError,
        ) as error:
            raise _TryAgainError(
                f"the connection failed ({type(error).__name__})"
            ) from None
        except requests.RequestException as error:
            raise FetchError(f"the request failed ({type(error).__name__})") from None
        if response.ok:
            return response
        response.close()
        cause = f"the server answers with HTTP {response.status_code}"
        if response.status_code not in _BUSY:
            raise FetchError(cause)
        self._not_before = time.monotonic() + _asked_wait_s(response)
        raise _TryAgainError(cause, _asked_wait_s(response))

    def _persist(self, attempt: Callable[[], Any]) -> Any:
        failures = postponements = 0
        while True:
            try:
                return attempt()
            except _TryAgainError as error:
                postponements += error.asked_wait_s > 0
                failures += error.asked_wait_s <= 0
                if failures >= ATTEMPTS or postponements >= _MOST_POSTPONEMENTS:
                    raise NoAnswerError(
                        f"{error.cause}, after {failures + postponements} attempts"
                    ) from None
                self._not_before = max(
                    self._not_before,
                    time.monotonic() + FIRST_WAIT_S * 2 ** (failures - 1),
                )

    def get(self, url: str, **options: Any) -> requests.Response:
        return self._persist(lambda: self._ask_once("GET", url, **options))

    def answers(self, url: str) -> bool:
        with contextlib.suppress(FetchError, _TryAgainError):
            return self._ask_once("GET", url).ok
        return False

    def size(self, url: str) -> int | None:
        """A file's length in bytes, if the server says."""
        with contextlib.suppress(FetchError, _TryAgainError, KeyError, ValueError):
            return int(self._ask_once("HEAD", url).headers["Content-Length"]) or None
        return None

    def finish(self) -> None:
        """Close, and wait out any Retry-After, since the next connection will not know of it."""
        self.close()
        time.sleep(min(max(0, self._not_before - time.monotonic()), _LONGEST_WAIT_S))

    def download(
        self, url: str, path: Path, most_bytes: int, on_bytes: Callable[[int], object]
    ) -> None:
        """Fetch a whole file or nothing. ``on_bytes`` is called with the length of each block."""

        def attempt() -> None:
            with (
                self._ask_once("GET", url, stream=True) as response,
                atomic_file(path) as stream,
            ):
                try:
                    for block in response.iter_content(2**18):
                        if self.stopped.is_set():
                            raise NoAnswerError("the download was stopped")
                        if stream.tell() + len(block) > most_bytes:
                            raise FetchError(
                                "it is far larger than its strain could be"
                            )
                        stream.write(block)
                        on_bytes(len(block))
                except (
                    requests.RequestException
                ):  # an OSError, which atomic_file would blame on the disk
                    raise _TryAgainError("the download was cut off") from None

        self._persist(attempt)
