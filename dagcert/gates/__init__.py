"""`fuzz` and `regress` for anybody's scheduler: running it, judging its answers, and keeping the results."""
