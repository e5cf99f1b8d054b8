"""The readers of what tools record of a run. Schedules and `--times` both use them."""
