"""The rules for lower bounds. Start at entry.py; each function has the name of its step in the docs' proofs."""
