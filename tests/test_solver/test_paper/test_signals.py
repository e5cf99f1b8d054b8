"""CBC installs signal handlers for the whole process. Those of the caller must still get their signals."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import mip
import pytest

import dagcert
from tests.support import EXAMPLE, ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's struct sigaction")

ACTIONS = """
import ctypes, signal, sys, dagcert

def action(number):
    raw = ctypes.create_string_buffer(512)
    ctypes.CDLL(None).sigaction(number, None, raw)
    return raw[:16], int.from_bytes(raw[136:140], sys.byteorder) & ~0x04000000  # libc adds SA_RESTORER by itself

before = [action(number) for number in range(1, 32)], signal.pthread_sigmask(signal.SIG_BLOCK, ())
dagcert.solve(sys.argv[1], algorithm="paper")
assert ([action(number) for number in range(1, 32)], signal.pthread_sigmask(signal.SIG_BLOCK, ())) == before
"""


@pytest.fixture
def ctrl_c_in_the_lp(monkeypatch):
    """A slow solve that treats SIGINT as CBC does, with another thread to receive it."""
    library, optimize, ended = ctypes.CDLL(None), mip.Model.optimize, threading.Event()
    library.signal.restype, library.signal.argtypes = ctypes.c_void_p, (ctypes.c_int, ctypes.c_void_p)
    swallow = ctypes.cast(library.getpid, ctypes.c_void_p).value

    def handler():
        library.sigaction(signal.SIGINT, None, action := (ctypes.c_void_p * 64)())
        return action[0]

    def slow(model, **options):
        monkeypatch.setattr(mip.Model, "optimize", optimize)
        saved, deadline = library.signal(signal.SIGINT, swallow), time.monotonic() + 2
        try:
            while handler() == swallow and time.monotonic() < deadline:
                time.sleep(0.001)
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(0.1)
        finally:
            library.signal(signal.SIGINT, saved)
        return mip.OptimizationStatus.TRUNCATED

    monkeypatch.setattr(mip.Model, "optimize", slow)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=ended.wait).start()
    yield
    ended.set()
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_in_the_lp_interrupts_the_caller(ctrl_c_in_the_lp):
    with pytest.raises(KeyboardInterrupt):
        dagcert.solve(EXAMPLE, algorithm="paper")


def test_ctrl_c_reaches_the_main_thread_while_another_solves(ctrl_c_in_the_lp):
    with ThreadPoolExecutor(1) as thread, pytest.raises(KeyboardInterrupt):
        thread.submit(dagcert.solve, EXAMPLE, algorithm="paper").result()


def test_ctrl_c_in_the_lp_stops_the_command_gently_and_no_budget_is_blamed(cli, ctrl_c_in_the_lp):
    status, _, err = cli("solve", EXAMPLE, "--algorithm", "paper")
    assert status == 0
    assert "before the run was stopped" in err
    assert "budget" not in err


def test_solving_leaves_every_signal_as_it_was():
    subprocess.run([sys.executable, "-c", ACTIONS, EXAMPLE], cwd=ROOT, check=True)
