"""Clause proofs: premises that fit a schema, and unit propagation from them to a contradiction."""
