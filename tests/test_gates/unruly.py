"""Schedulers that leave processes behind. Each process notes its id in the file `started`, in the current folder."""

import ctypes
import json
import os
import signal
import sys
import time


def _note():
    with open("started", "a") as file:
        print(os.getpid(), file=file)


def _detach():
    """A daemon, by setsid and a double fork. It keeps every pipe open."""
    ready, tell = os.pipe()
    if os.fork() == 0:
        os.setsid()
        if os.fork() == 0:
            _note()
            os.write(tell, b".")
            time.sleep(100)
        os._exit(0)
    os.read(ready, 1)


def returns(instance):
    _detach()
    return {"copies": [{"job": "a", "machine": "m0", "start": 0}]}


def forks_a_child_that_exits(instance):
    if os.fork() == 0:
        sys.exit(7)
    assert os.waitstatus_to_exitcode(os.wait()[1]) == 7
    return returns(instance)


def aborts(instance):
    _detach()
    ctypes.CDLL(None).prctl(4, 0)  # no core file
    os.abort()


def kills_its_group(instance):
    _detach()
    os.killpg(0, signal.SIGKILL)


def hangs(instance):
    _detach()
    _note()
    time.sleep(100)


def holds_the_gil(instance):
    _detach()
    _note()
    ctypes.PyDLL(None).sleep(100)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](json.load(sys.stdin))))
