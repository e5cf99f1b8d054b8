"""However a scheduler or a run ends, nothing that was started for it stays alive."""

import json
import shlex
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from dagcert.fuzz.trials import Example
from dagcert.gates import executors
from dagcert.gates.judges import SchedulerJudge
from dagcert.gates.scheduler import name_scheduler
from tests.support import document, instance

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands orphans to an ancestor")

FILE = Path(__file__).with_name("unruly.py")
ONE = Example(instance({"a": 1}), True, 0)
REGRESS = "regress", "corpus", "--baseline", "baseline.json", "--update", "--effort", "quick"


@pytest.fixture(autouse=True)
def corpus(cli):
    Path("corpus").mkdir()
    for name in ("first", "second"):
        Path(f"corpus/{name}.json").write_text(json.dumps(document({"a": 1})))
    Path("started").touch()


def started():
    return [int(word) for word in Path("started").read_text().split()]


def alive():
    assert started()
    return [number for number in started() if psutil.pid_exists(number)]


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def command(function, *before):
    return shlex.join([*before, sys.executable, "-S", str(FILE), function])


def finding(function=None, program=None, seconds=20):
    return SchedulerJudge(name_scheduler(function and f"{FILE}:{function}", program), seconds)(ONE).finding


@pytest.mark.parametrize(("function", "number"), [("aborts", 6), ("kills_its_group", 9)])
def test_a_crash_beside_a_detached_child_is_a_crash(function, number):
    assert finding(function)[:2] == ("crash", f"the process ended with signal {number}")
    assert alive() == []


def test_a_command_is_judged_when_it_ends_though_its_child_has_the_pipe():
    assert finding(program=command("aborts"))[:2] == ("crash", "the command ended with signal 6")
    assert finding(program=command("returns")) is None


def test_a_command_may_print_through_a_child_that_ends_later():
    assert (
        finding(program=shlex.join(["sh", "-c", f"{command('returns')} > answer; (sleep 0.1; cat answer) &"])) is None
    )


def test_a_forked_child_never_answers_for_the_scheduler():
    assert finding("forks_a_child_that_exits") is None


@pytest.mark.parametrize("scheduler", [{"function": "holds_the_gil"}, {"program": command("hangs", "timeout", "100")}])
def test_nothing_outlives_the_time_limit(scheduler):
    assert finding(**scheduler, seconds=1).kind == "hang"
    assert alive() == []


@pytest.mark.parametrize("option", [("--scheduler", f"{FILE}:returns"), ("--command", command("returns"))])
def test_nothing_outlives_a_run_that_passes_and_other_processes_are_spared(cli, option):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as other:
        assert cli("fuzz", "--replay", "corpus/first.json", *option).status == 0
        assert (alive(), other.poll()) == ([], None)


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGINT, 2), (signal.SIGTERM, 1), (signal.SIGKILL, 1)])
def test_a_scheduler_that_holds_the_gil_ends_with_dagcert(number, workers):
    program = "import signal, dagcert.cli; signal.signal(2, signal.default_int_handler); dagcert.cli.main()"
    options = "--scheduler", f"{FILE}:holds_the_gil", "--workers", str(workers)
    with subprocess.Popen([sys.executable, "-c", program, *REGRESS, *options]) as run:
        try:
            wait_until(lambda: len(started()) == 2 * workers)
        finally:
            run.send_signal(number)
    assert run.returncode == (130 if number == signal.SIGINT else -number)
    wait_until(lambda: alive() == [])


def test_a_run_ends_once_all_dask_workers_have_left(cli, cluster, monkeypatch):
    monkeypatch.setattr(executors, "LOOK_SECONDS", 0.1)
    monkeypatch.setattr(executors, "RETURN_SECONDS", 0.2)

    def leave():
        wait_until(lambda: len(started()) == 2)
        cluster.sync(cluster.workers[0].close)

    (thread := threading.Thread(target=leave)).start()
    status, _, err = cli(*REGRESS, "--scheduler", f"{FILE}:hangs", "--dask", cluster.scheduler_address)
    thread.join()
    assert status == 2
    assert "all workers have left" in err
    wait_until(lambda: alive() == [])


def test_a_run_that_is_given_up_leaves_nothing_on_the_cluster(cli, cluster, monkeypatch):
    def interrupt(*_):
        wait_until(lambda: len(started()) == 2)
        raise KeyboardInterrupt

    monkeypatch.setattr(executors, "_result", interrupt)
    assert cli(*REGRESS, "--scheduler", f"{FILE}:hangs", "--dask", cluster.scheduler_address).status == 130
    wait_until(lambda: alive() == [])
