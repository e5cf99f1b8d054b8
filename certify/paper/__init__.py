"""The evidence for the paper's lemmas. Start at evidence.py."""
