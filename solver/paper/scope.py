"""Which instances the paper's theorems are about."""

from dagcert.solver.model import Instance


def outside_the_paper(instance: Instance) -> str | None:
    """Why the paper's theorems do not cover an instance in its simplest form, or None if they do.

    Hosts and links are covered, since the largest and the least transfer stand in for the paper's one delay.
    """
    if instance.uses_only("kinds", "hosts", "links"):
        return None
    if "times" not in instance.features:
        return (
            "the paper assumes that a job holds one machine and nothing else, but this instance has resources or cores"
        )
    job = min(instance.times)
    barred = any(instance.duration(job, machine) is None for machine in range(len(instance.machines)))
    fault = "may not run on every machine" if barred else "has its own times per machine"
    return f"the paper assumes that a job takes size / speed on any machine, but {instance.jobs[job]!r} {fault}"
