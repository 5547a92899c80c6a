"""A few lines of progress for `make`, in place of Snakemake's own output."""

import re
import sys
import time

from tqdm import tqdm

_COLUMNS = 98

# The message of a notebook's rule, in workflow/notebooks.smk.
_NOTEBOOK_STARTED = re.compile(r"Running the notebook (\w+)")

# What audit.py prints after each trial.
_AUDITED = re.compile(r"Audited (\d+) of (\d+)")

# The message of the rule `reading`, in workflow/robustness.smk.
_READING_STARTED = "Reading the paper as"

# Without a terminal, a long step reports in a plain line this often.
_SECONDS_BETWEEN_LINES = 120

# The message of the first rule in workflow/reports.smk.
_REPORTS_STARTED = "Grading the statements"
_NOTHING_TO_DO = "Nothing to be done"


def _show(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)


class _Counter:
    """A bar on a terminal, and otherwise a plain line now and then."""

    def __init__(self, heading: str, total: int, unit: str) -> None:
        _show(f"{heading}\n")
        self._bar = tqdm(total=total, unit=unit, disable=None, leave=False)
        self._count = 0
        self._total = f"{total} {unit}s"
        self._last_line_s = time.monotonic()

    def advance(self) -> None:
        """Count one more."""
        self._count += 1
        self._bar.update()
        is_due = time.monotonic() > self._last_line_s + _SECONDS_BETWEEN_LINES
        if self._bar.disable and is_due:
            _show(f"  {self._count} of {self._total}\n")
            self._last_line_s = time.monotonic()

    def close(self) -> None:
        """Take the bar off the screen."""
        self._bar.close()


class Progress:
    """Names each notebook as it starts, and keeps the rest in case of a failure."""

    def __init__(self, reading_runs: int) -> None:
        self._reading_runs = reading_runs
        self._output: list[str] = []
        self._column = 0
        self._counter: _Counter | None = None

    def read(self, line: str) -> None:
        """Take one line of Snakemake's output."""
        if audited := _AUDITED.match(line):
            heading = f"Auditing {audited[2]} trials with lib/one_page.py."
            self._count_one(heading, int(audited[2]), "trial")
            return
        if _READING_STARTED in line:
            heading = "Running the figures' notebooks for each reading not yet done."
            self._count_one(heading, self._reading_runs, "run")

        self._output.append(line)
        if started := _NOTEBOOK_STARTED.search(line):
            self._name_notebook(started[1])
        elif _REPORTS_STARTED in line:
            self._end_line()
            _show("Grading the statements, and writing the reports.\n")
        elif _NOTHING_TO_DO in line:
            _show(f"{_NOTHING_TO_DO}: the results are up to date.\n")

    def finish(self, succeeded: bool) -> None:
        """End the last line. After a failure, show all that Snakemake said."""
        self._end_line()
        if not succeeded:
            _show("".join(self._output))

    def _count_one(self, heading: str, total: int, unit: str) -> None:
        if self._counter is None:
            self._end_line()
            self._counter = _Counter(heading, total, unit)
        self._counter.advance()

    def _name_notebook(self, name: str) -> None:
        if self._counter:
            self._counter.close()
        if self._column == 0:
            text = f"Running notebooks: {name}"
        elif self._column + len(name) + 3 > _COLUMNS:
            _show(",\n")
            self._column = 0
            text = f"  {name}"
        else:
            text = f", {name}"
        _show(text)
        self._column += len(text)

    def _end_line(self) -> None:
        if self._counter:
            self._counter.close()
        if self._column:
            _show(".\n")
        self._column = 0
