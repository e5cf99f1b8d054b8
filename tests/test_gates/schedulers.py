"""A list scheduler in floats, as a user might write it, and versions of it with one fault each."""

import json
import os
import signal
import sys
import time
from graphlib import TopologicalSorter


def correct(instance, delay=lambda edge: edge["delay"], speed=lambda machine: machine["speed"]):
    sizes = {job["name"]: job["size"] for job in instance["jobs"]}
    inputs = {job: [edge for edge in instance["edges"] if edge["to"] == job] for job in sizes}
    free, placed, copies = {machine["name"]: 0.0 for machine in instance["machines"]}, {}, []
    for job in TopologicalSorter({job: [edge["from"] for edge in inputs[job]] for job in sizes}).static_order():
        options = []
        for machine in instance["machines"]:
            name, start = machine["name"], free[machine["name"]]
            for edge in inputs[job]:
                host, end = placed[edge["from"]]
                start = max(start, end + (0 if host == name else delay(edge)))
            options.append((start + sizes[job] / speed(machine), start, name))
        end, start, name = min(options)
        free[name], placed[job] = end, (name, end)
        copies.append({"job": job, "machine": name, "start": start})
    return {"format": "dagcert-schedule/1", "copies": copies}


def ignores_delays(instance):
    return correct(instance, delay=lambda edge: 0)


def drops_a_job(instance):
    """It loses the first job that has two inputs."""
    targets = [edge["to"] for edge in instance["edges"]]
    lost = next((job for job in targets if targets.count(job) > 1), None)
    return {"copies": [copy for copy in correct(instance)["copies"] if copy["job"] != lost]}


def assumes_equal_speeds(instance):
    return correct(instance, speed=lambda machine: instance["machines"][0]["speed"])


def one_machine(instance):
    return correct(instance | {"machines": instance["machines"][:1]})


def moody(instance):
    """It fails in another way for each number of machines."""
    print("thinking")
    match len(instance["machines"]):
        case 2:
            sys.exit(0)
        case 3:
            return None
    return correct(instance)


def dies(instance):
    if len(instance["jobs"]) >= 3:
        os.kill(os.getpid(), signal.SIGKILL)
    return correct(instance)


def kills_its_worker(instance):
    import psutil

    if len(instance["jobs"]) == 3:
        keeper = psutil.Process().parent()
        keeper.parent().kill()
    return correct(instance)


def kills_its_parent(instance):
    if len(instance["jobs"]) == 3:
        os.kill(os.getppid(), signal.SIGKILL)
    return correct(instance)


def hangs(instance):
    time.sleep(1000)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](json.load(sys.stdin))))
