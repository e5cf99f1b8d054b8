"""What lies between a job and each of its latest ancestors.

The work and the longest path between a fork and a join show whether cases on that fork are likely to pay. One walk back
from the join finds both for all ancestors: each hands its predecessors the set of jobs behind it, as a row of bits.
"""

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import compiled


@compiled
def _survey(job: int, edges: Ints, first: Ints, times: Floats, members: Ints, later: Ints, facts: Floats) -> int:
    """Walk down the numbers from the job. `later` has a row of bits per job, for those found between it and the job."""
    work, path, count = facts[0], facts[1], 0
    path[job] = 0.0
    for other in range(job, -1, -1):
        if path[other] >= 0 and count < len(members):
            members[count] = other
            for index in range(1, count):
                work[other] += times[members[index]] * (later[other, index >> 5] >> (index & 31) & 1)
            for edge in range(first[other], first[other + 1]):
                source = edges[edge, 0]
                path[source] = max(path[source], path[other] + times[other] * (other != job))
                later[source, count >> 5] |= 1 << (count & 31)
                for word in range((count >> 5) + 1):
                    later[source, word] |= later[other, word]
            count += 1
    return count


def survey_ancestors(job: int, edges: Ints, first: Ints, times: Floats, most: int) -> tuple[Ints, Floats, Floats]:
    """The job and its latest ancestors in rising order; and for each, the work and the longest path between the two.

    The edges into a job are those from first[job] up to first[job + 1].
    """
    members, facts = np.empty(most, np.int64), np.zeros((2, job + 1))
    facts[1] = -1
    count = _survey(job, edges, first, times, members, np.zeros((job + 1, most // 32 + 1), np.int64), facts)
    members = members[:count][::-1].copy()
    return members, facts[0, members], facts[1, members]
