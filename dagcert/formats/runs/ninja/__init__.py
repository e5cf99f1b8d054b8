"""A Ninja build: its times are in the log, and its edges and pools in the build files."""
