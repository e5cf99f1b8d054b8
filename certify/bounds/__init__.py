"""Lower bounds from heads, tails and the room between them. docs/proofs/bounds.md proves the rules."""
