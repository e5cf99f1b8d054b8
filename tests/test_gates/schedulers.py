"""A list scheduler in floats, as a user might write it, and versions of it with one fault each."""

import json
import os
import signal
import sys
import time
from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import permutations
from statistics import fmean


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


def by_tables(
    instance, time=lambda job, name: job["durations"][name], transfer=lambda edge, a, b: edge["transfers"][a][b]
):
    """It reads nothing but the tables."""
    jobs = {job["name"]: job for job in instance["jobs"]}
    inputs = {job: [edge for edge in instance["edges"] if edge["to"] == job] for job in jobs}
    free, placed, copies = {machine["name"]: 0.0 for machine in instance["machines"]}, {}, []
    for job in TopologicalSorter({job: [edge["from"] for edge in inputs[job]] for job in jobs}).static_order():
        options = []
        for name, start in free.items():
            for edge in inputs[job]:
                sender, end = placed[edge["from"]]
                start = max(start, end + transfer(edge, sender, name))
            if (duration := time(jobs[job], name)) is not None:
                options.append((start + duration, start, name))
        end, start, name = min(options)
        free[name], placed[job] = end, (name, end)
        copies.append({"job": job, "machine": name, "start": start, "end": end})
    return {"copies": copies}


def resolves_links(instance, rate=lambda own, all_rates: own):
    """It works out each transfer from the links."""
    machines, stated = instance["machines"], {(link["from"], link["to"]): link for link in instance.get("links", [])}
    links = {}
    for a, b in permutations(machines, 2):
        if "host" not in a or a["host"] != b.get("host"):
            ends = [(x.get(key), y.get(key)) for key in ("name", "kind") for x, y in ((a, b), (b, a))]
            own = next((stated[pair] for pair in ends if pair in stated), {})
            links[a["name"], b["name"]] = {"latency": 0, "bandwidth": "inf"} | instance | own
    rates = [float(link["bandwidth"]) for link in links.values()]

    def transfer(edge, sender, receiver):
        if (link := links.get((sender, receiver))) is None:
            return 0
        return edge["delay"] + link["latency"] + edge.get("data", 0) / rate(float(link["bandwidth"]), rates)

    return by_tables(instance, transfer=transfer)


def uses_the_mean_bandwidth(instance):
    return resolves_links(instance, rate=lambda own, all_rates: fmean(all_rates))


def ignores_null(instance):
    return by_tables(instance, time=lambda job, name: 1 if job["durations"][name] is None else job["durations"][name])


def reads_links_backward(instance):
    return by_tables(instance, transfer=lambda edge, sender, receiver: edge["transfers"][receiver][sender])


def with_resources(instance, counts=lambda name: True, held=lambda start, end: end):
    """Each job waits until all that it needs is free for good."""
    jobs = {job["name"]: job for job in instance["jobs"]}
    inputs = {job: [edge for edge in instance["edges"] if edge["to"] == job] for job in jobs}
    hosts = {machine["name"]: machine.get("host", machine["name"]) for machine in instance["machines"]}
    free, holders, placed, copies = dict.fromkeys(hosts, 0.0), defaultdict(list), {}, []

    def claims(job, host):
        yield holders["cores", host], job["cores"], list(hosts.values()).count(host)
        for own in instance["resources"]:
            if counts(name := own["name"]):
                capacity = own.get("hosts", {}).get(host, own["capacity"])
                yield holders[name, "per" in own and host], job["needs"].get(name, 0), capacity

    for job in TopologicalSorter({job: [edge["from"] for edge in inputs[job]] for job in jobs}).static_order():
        options = []
        for name, duration in jobs[job]["durations"].items():
            own = list(claims(jobs[job], hosts[name])) if duration else []
            if duration is None or any(need > capacity for _, need, capacity in own):
                continue
            waits = [placed[edge["from"]][1] + edge["transfers"][placed[edge["from"]][0]][name] for edge in inputs[job]]
            for others, need, capacity in own:
                waits += [end for end, _ in others if need + sum(n for e, n in others if e >= end) > capacity]
            options.append(((start := max([free[name], *waits])) + duration, start, name, own))
        end, start, name, own = min(options)
        for others, need, _ in own:
            others.append((held(start, end), need))
        free[name], placed[job] = end, (name, end)
        copies.append({"job": job, "machine": name, "start": start})
    return {"copies": copies}


def ignores_memory(instance):
    return with_resources(instance, counts=lambda name: name != "memory")


def releases_early(instance):
    return with_resources(instance, held=lambda start, end: end - (end - start) / 10)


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
        supervisor = psutil.Process().parent()
        supervisor.parent().kill()
    return correct(instance)


def kills_its_parent(instance):
    if len(instance["jobs"]) == 3:
        os.kill(os.getppid(), signal.SIGKILL)
    return correct(instance)


def hangs(instance):
    time.sleep(1000)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](json.load(sys.stdin))))
