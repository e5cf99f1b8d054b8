"""The paper's pipeline and transformations. Start at run.py."""
