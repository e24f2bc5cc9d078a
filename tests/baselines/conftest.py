def pytest_collectstart(collector):
    """Each output's plain text holds its rounded numbers. Its HTML also embeds unrounded ones."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)
