"""When a failed request is made again, and how long to wait first.

urllib3's `Retry` repeats the request, counts the failures, doubles the wait and parses
the Retry-After header. This module adds only what that class cannot be told to do.
"""

import sys
from threading import Event
from time import monotonic
from typing import Any, Self

from tqdm import tqdm
from urllib3 import BaseHTTPResponse
from urllib3.exceptions import InvalidHeader, MaxRetryError
from urllib3.util import Retry

# The wait doubles after each failure, so a server has half a minute to recover.
_FIRST_WAIT_S = 1.0
_MOST_FAILURES = 6

# A postponement is a reply with a Retry-After header. It is no failure, since the
# server has only asked for patience.
_MOST_POSTPONEMENTS = 12

_LONGEST_WAIT_S = 3600
# A longer wait is announced, or the search would seem to have hung.
_LONGEST_SILENT_WAIT_S = 60

# The HTTP statuses of a server that may well answer later.
_BUSY_STATUSES = frozenset([408, 425, 429, 500, 502, 503, 504])


class FetchError(Exception):
    """The server refused, or what it sent is unusable."""


class NoAnswerError(FetchError):
    """The server is busy or out of reach, or the connection broke."""


class CutOffError(Exception):
    """A file stopped arriving before its end."""


class Pause:
    """The time before which a connection must make no request.

    urllib3 forgets a Retry-After once its request is over, but the header holds for
    every later request too. And urllib3 waits in `time.sleep`, which another thread
    cannot end. Here another thread ends the wait by setting ``stopped``.
    """

    def __init__(self) -> None:
        self.stopped = Event()
        self._until_s = 0.0

    def _remaining_s(self) -> float:
        return max(0.0, self._until_s - monotonic())

    def extend(self, duration_s: float) -> None:
        """Make the pause last for at least ``duration_s`` from this moment."""
        self._until_s = max(self._until_s, monotonic() + duration_s)

    def raise_if_stopped(self) -> None:
        if self.stopped.is_set():
            raise NoAnswerError("the download was stopped")

    def wait(self) -> None:
        """Wait until the pause is over. Raise if it is too long, or is stopped."""
        wait_s = self._remaining_s()
        if wait_s > _LONGEST_WAIT_S:
            raise NoAnswerError(
                f"the server asks for a pause of {wait_s / 3600:.1f} hours"
            )
        self._sleep(wait_s)
        self.raise_if_stopped()

    def wait_up_to_limit(self) -> None:
        """Wait until the pause is over, or for the longest wait allowed."""
        self._sleep(min(self._remaining_s(), _LONGEST_WAIT_S))

    def _sleep(self, wait_s: float) -> None:
        if wait_s > _LONGEST_SILENT_WAIT_S:
            notice = f"GWOSC asks for a pause. Waiting for {wait_s / 60:.1f} minutes."
            # Unlike print, this does not break into a progress bar.
            tqdm.write(notice, file=sys.stderr)
        self.stopped.wait(wait_s)


def describe_status(status: int) -> str:
    return f"the server answers with HTTP {status}"


def _describe_failure(
    response: BaseHTTPResponse | None, error: Exception | None
) -> str:
    if response is not None:
        return describe_status(response.status)
    if isinstance(error, CutOffError):
        return "the download was cut off"
    return f"the connection failed ({type(error).__name__})"


class PatientRetry(Retry):
    """A `Retry` that waits through a `Pause`, and counts postponements on their own.

    When no attempt is left, it raises `NoAnswerError` with the last cause.
    """

    # urllib3's own list includes 413, which is a refusal.
    RETRY_AFTER_STATUS_CODES = _BUSY_STATUSES

    def __init__(
        self,
        pause: Pause,
        most_postponements: int,
        postponements: int = 0,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self._pause = pause
        self._most_postponements = most_postponements
        self._postponements = postponements

    def new(self, **changes: Any) -> Self:
        """Copy this object, as urllib3 does after each attempt."""
        own = {
            "pause": self._pause,
            "most_postponements": self._most_postponements,
            "postponements": self._postponements,
        }
        return super().new(**own | changes)

    def parse_retry_after(self, retry_after: str) -> float:
        """Ignore a malformed header, for which urllib3 would fail the request."""
        try:
            return super().parse_retry_after(retry_after)
        except (InvalidHeader, ValueError):
            return 0.0

    def get_backoff_time(self) -> float:
        """Wait after the first failure too, which urllib3 would repeat at once."""
        return max(super().get_backoff_time(), self.backoff_factor)

    def sleep(self, response: BaseHTTPResponse | None = None) -> None:
        """Wait for the back-off, and for any Retry-After that `increment` noted."""
        self._pause.extend(self.get_backoff_time())
        self._pause.wait()

    def increment(
        self,
        method: str | None = None,
        url: str | None = None,
        response: BaseHTTPResponse | None = None,
        error: Exception | None = None,
        *arguments: Any,
        **options: Any,
    ) -> Self:
        """Count an attempt that gave a busy ``response`` or raised an ``error``."""
        cause = _describe_failure(response, error)
        attempts = len(self.history) + self._postponements + 1
        final_message = f"{cause}, after {attempts} attempts"

        if response is not None:
            # urllib3 would read the error page to its end, however long it is.
            response.close()
            response.release_conn()

            # urllib3 would count a postponement as a failure, and double the wait.
            if asked_wait_s := self.get_retry_after(response):
                self._pause.extend(asked_wait_s)
                postponements = self._postponements + 1
                if postponements >= self._most_postponements:
                    raise NoAnswerError(final_message)
                return self.new(postponements=postponements)

        try:
            return super().increment(
                method, url, response, error, *arguments, **options
            )
        except MaxRetryError:
            raise NoAnswerError(final_message) from None


def retry_policy(pause: Pause, persist: bool) -> PatientRetry:
    """The rules for one request. Without ``persist`` there is a single attempt."""
    return PatientRetry(
        pause,
        most_postponements=_MOST_POSTPONEMENTS if persist else 1,
        total=_MOST_FAILURES - 1 if persist else 0,
        backoff_factor=_FIRST_WAIT_S,
        status_forcelist=_BUSY_STATUSES,
        # urllib3 would shorten a long Retry-After. `Pause` refuses one, and says how
        # long it really is.
        retry_after_max=sys.maxsize,
    )
