"""Limits on input, set well above real use, so that a hostile or damaged file is refused at once."""

FILE_BYTES = 2**28
NESTING = 200
JOBS = 100_000
EDGES = 2_000_000
MACHINES = 100_000
RESOURCES = 1_000
SPELLED_LINKS = 1_000_000  # pairs of machines that links between a name and a kind stand for
COPIES = 2_000_000
DIGITS = 1_000
EXPONENT = 400
CLOCK_DIGITS = 20_000  # of the common denominator of all durations and transfers
AMOUNT_DIGITS = 2_000  # of the common denominator of all amounts of one resource
TIME_DIGITS = 25_000  # of a time in a schedule, which may be a multiple of the finest tick
