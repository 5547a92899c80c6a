"""A long step shows progress on a terminal, and never animates a redirected stream."""

import io
import threading
import time

import pytest

from cwbayes import _progress


class Stream(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.isatty = lambda: is_terminal


def written_by_a_step(monkeypatch, is_terminal, **options):
    """What a step writes, if it counts nothing for long enough to be shown."""
    stream = Stream(is_terminal)
    monkeypatch.setattr("sys.stderr", stream)
    for name in ("DELAY_S", "SECONDS_BETWEEN_REDRAWINGS", "SECONDS_BETWEEN_LOG_LINES"):
        monkeypatch.setattr(_progress, f"_{name}", 0.01)
    with _progress.progress("scanning", **options):
        for _ in range(100):
            if not stream.getvalue():
                time.sleep(0.01)
    return stream.getvalue()


@pytest.mark.parametrize("total", [None, 10])
def test_a_terminal_sees_a_step_that_has_nothing_to_count_yet(monkeypatch, total):
    assert "\rscanning" in written_by_a_step(monkeypatch, True, total=total)


def test_a_redirected_stream_gets_nothing_or_plain_lines(monkeypatch):
    assert written_by_a_step(monkeypatch, False, total=10) == ""
    logged = written_by_a_step(monkeypatch, False, total=10, logged=True)
    assert logged.startswith("scanning") and logged.endswith("\n")
    assert not set(logged) & set("\r\x1b|")


def test_threads_keep_the_order_and_start_no_more_within_themselves():
    def squares_and_threads(start):
        found = _progress.in_threads(
            lambda n: (n * n, threading.get_ident()), range(start, start + 3)
        )
        squares, threads = zip(*found, strict=True)
        return squares, set(threads) == {threading.get_ident()}

    found = _progress.in_threads(squares_and_threads, [0, 3])
    assert found == [((0, 1, 4), True), ((9, 16, 25), True)]
