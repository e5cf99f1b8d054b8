"""The exact stage: a SAT solver finds a shorter schedule, or a clause proof that there is none."""
