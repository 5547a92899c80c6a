def pytest_collectstart(collector):
    """nbval compares the printed numbers. Progress bars depend on the machine, so they are left out."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)
