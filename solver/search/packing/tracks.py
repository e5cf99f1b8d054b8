"""What is left of the capacities over time, in compiled code.

Limits with the same scopes are packed side by side into one integer, each under a guard bit that is set. Subtracting a
job's packed needs clears a guard just where there is too little, so one subtraction tests them all. Such a group of
limits is a layer, and what is left of it in one scope is a track: a step function, as sorted moments and their rooms.
A project with four resources has one track, and a cluster has one per host and one for all that is shared.
"""

from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner
from dagcert.solver.search.graph import NEVER
from dagcert.solver.search.packing.problem import WORD, Capacities, binding

AMPLE_SCOPES = 16  # with more, a track has room for so many times its share of the jobs, and then forgets its past


class Layers(NamedTuple):
    """The packed limits."""

    needs: Ints  # per job and layer
    guards: Ints  # per layer
    tracks: Ints  # per machine and layer
    capacities: Ints  # per track, with the guards
    offsets: Ints  # the steps of track t may lie from offsets[t] up to offsets[t + 1]


class Tracks(NamedTuple):
    """All tracks, end to end. Each has a last moment of NEVER, at `lasts`."""

    moments: Floats
    rooms: Ints
    lasts: Ints


def packed(limits: Capacities) -> Layers:
    """Put each limit into the first layer that has its scopes, and bits to spare."""
    needs, scopes, capacities = binding(limits)
    widths = [int(own.max()).bit_length() + 1 for own in capacities.T]
    groups: list[list[int]] = []
    for limit, width in enumerate(widths):
        alike = (group for group in groups if (scopes[:, group[0]] == scopes[:, limit]).all())
        if group := next((own for own in alike if sum(widths[other] for other in own) + width <= WORD + 1), None):
            group.append(limit)
        else:
            groups.append([limit])
    words, tracks = np.zeros((len(needs), len(groups)), np.int64), np.zeros((len(scopes), len(groups)), np.int64)
    guards, full, lengths = np.zeros(len(groups), np.int64), list[int](), [0]
    for layer, group in enumerate(groups):
        examples, shift = np.unique(scopes[:, group[0]], return_index=True)[1], 0
        rooms = np.zeros(len(examples), np.int64)
        for limit in group:
            words[:, layer] |= np.minimum(needs[:, limit], capacities[:, limit].max()) << shift
            rooms |= capacities[examples, limit] << shift
            shift += widths[limit]
            guards[layer] |= 1 << shift - 1
        tracks[:, layer] = len(full) + scopes[:, group[0]]
        full += (rooms | guards[layer]).tolist()
        lengths += [min(2 * len(needs), 2 * len(needs) * AMPLE_SCOPES // len(rooms) + 64) + 8] * len(rooms)
    return Layers(words, guards, tracks, np.array(full, np.int64), np.cumsum(lengths))


def make_tracks(layers: Layers) -> Tracks:
    """Room for one schedule."""
    steps = layers.offsets[-1]
    return Tracks(np.empty(steps), np.empty(steps, np.int64), np.empty(len(layers.capacities), np.int64))


@inner
def clear(layers: Layers, tracks: Tracks) -> None:
    """Make all of each capacity free."""
    for track in range(len(tracks.lasts)):
        first = layers.offsets[track]
        tracks.moments[first], tracks.moments[first + 1] = 0.0, NEVER
        tracks.rooms[first], tracks.lasts[track] = layers.capacities[track], first + 1


@inner
def _step_at(moments: Floats, low: int, last: int, time: float) -> int:
    """The step that holds a time, by a bisection without branches."""
    count = last - low
    while count > 1:
        half = count >> 1
        low += half * (moments[low + half] <= time)
        count -= half
    return low


@inner
def first_fit(
    layers: Layers, tracks: Tracks, job: int, bank: int, start: float, time: float, latest: float, steps: Ints
) -> tuple[float, int]:
    """The first start from `start` on with room for a job, or one from `latest` on; and the steps that were walked.

    `steps` gets the step of each layer in which the job starts.
    """
    moments, rooms, count = tracks.moments, tracks.rooms, len(layers.guards)
    layer, agreed, walked = 0, 0, 0
    while agreed < count and start < latest:
        need, guards = layers.needs[job, layer], layers.guards[layer]
        agreed += 1
        if need:
            track = layers.tracks[bank, layer]
            found = _step_at(moments, layers.offsets[track], tracks.lasts[track], start)
            first, step, end = found, found, start + time
            while True:
                step += 1
                if (rooms[step - 1] - need) & guards != guards:
                    first, end = step, moments[step] + time
                    if moments[step] >= latest:
                        break
                elif moments[step] >= end:
                    break
            steps[layer], walked = first, walked + step - found + 8
            if first > found:
                start, agreed = moments[first], 1
        layer = layer + 1 if layer + 1 < count else 0
    return start, walked


@inner
def _cut(tracks: Tracks, track: int, step: int, time: float) -> int:
    """Make a step begin at a time that lies in the given one, and return it."""
    moments, rooms = tracks.moments, tracks.rooms
    if moments[step] == time:
        return step
    place = tracks.lasts[track]
    tracks.lasts[track] = place + 1
    while place > step:
        moments[place + 1], rooms[place + 1] = moments[place], rooms[place]
        place -= 1
    moments[step + 1], rooms[step + 1] = time, rooms[step]
    return step + 1


@inner
def _forget(layers: Layers, tracks: Tracks, track: int, layer: int) -> None:
    """Make the first half of a track one step without room."""
    first = layers.offsets[track]
    dropped = (tracks.lasts[track] - first) >> 1
    tracks.lasts[track] -= dropped
    tracks.rooms[first] = layers.guards[layer]
    for step in range(first + 1, tracks.lasts[track] + 1):
        tracks.moments[step], tracks.rooms[step] = tracks.moments[step + dropped], tracks.rooms[step + dropped]


@inner
def take(layers: Layers, tracks: Tracks, job: int, bank: int, start: float, end: float, steps: Ints) -> int:
    """Hold what a job needs, from the start and the steps that `first_fit` has found. Returns the work of shifting."""
    moments, rooms, shifted = tracks.moments, tracks.rooms, 0
    for layer in range(len(layers.guards)):
        need, track = layers.needs[job, layer], layers.tracks[bank, layer]
        if need:
            step = _cut(tracks, track, steps[layer], start)
            while moments[step + 1] < end:
                rooms[step] -= need
                step += 1
            if moments[step + 1] > end:
                _cut(tracks, track, step, end)
            rooms[step] -= need
            shifted += tracks.lasts[track] - step
            if tracks.lasts[track] + 3 > layers.offsets[track + 1]:
                _forget(layers, tracks, track, layer)
    return shifted >> 2
