"""Measurements of speed and quality. Each module runs with `python -m benchmarks.NAME`."""

import os

os.environ["DAGCERT_STRICT"] = "1"  # a bound of ours that the checker rejects ends the measurement
