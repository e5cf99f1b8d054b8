import os
from typing import NamedTuple

import psutil
import pytest
from hypothesis import settings

from dagcert.certify.verifying import STRICT_VARIABLE
from dagcert.cli import run
from dagcert.gates.processes.worker import close_workers

os.environ[STRICT_VARIABLE] = "1"  # a bound of ours that the checker rejects fails the test, in subprocesses too
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session", autouse=True)
def no_subprocess_is_left():
    yield
    close_workers()  # those that judges keep for reuse, which would be closed at exit
    children = psutil.Process().children(recursive=True)
    assert [child.cmdline() for child in children if child.status() != psutil.STATUS_ZOMBIE] == []


@pytest.fixture
def cluster():
    """A Dask cluster in threads. One in processes would leave multiprocessing's resource tracker running."""
    from distributed import LocalCluster

    options = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as running:
        yield running


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder, and captures both file descriptors."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: Outcome(run([str(argument) for argument in arguments]), *capfd.readouterr())
