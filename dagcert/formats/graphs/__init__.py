"""The readers of graphs. Each fills a `Draft`."""
