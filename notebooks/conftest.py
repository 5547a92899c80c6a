import os
from pathlib import Path

# The O1 notebooks are checked where the real data are at hand. In CI they must be.
_O1 = Path(
    os.environ.get("CWBAYES_TEST_DATA", Path(__file__).parents[2] / "shared"),
    "data",
    "o1",
).resolve()
if _O1.is_dir() or os.environ.get("CI") == "true":
    os.environ["O1_DATA"] = str(_O1)
else:
    collect_ignore = ["figures/o1.ipynb", "tutorials/08_real_data.ipynb"]


def pytest_collectstart(collector):
    """nbval compares the printed numbers. Progress bars depend on the machine, so they are left out."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)
