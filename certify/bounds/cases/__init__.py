"""Proofs by cases on where some jobs run. Start at bound.py."""
