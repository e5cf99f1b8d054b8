"""Machines, links and times per machine: as a file states them, and as options and their tables replace them."""
