"""Shares work out among local processes or a Dask cluster. A lost worker costs only the item that it had."""

import contextlib
import importlib.metadata
import queue
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any, Protocol, TypeVar

from dagcert.errors import InputError
from dagcert.gates.processes.worker import Lost, Worker

Item = TypeVar("Item")
Value = TypeVar("Value")
CONNECT_SECONDS = 10
WORKER_SECONDS = 120  # for the first worker to join
RETURN_SECONDS = 30  # for one to come back after all have left
LOOK_SECONDS = 3  # how often to ask whether any is left


class Deserted(InputError):
    """All workers have left the cluster."""


class Executor(Protocol):
    """Maps a function over items, and yields the results in the items' order."""

    def __call__(
        self, function: Callable[[Item], Value], items: Sequence[Item]
    ) -> Generator[Value | Lost, None, None]: ...


def _attempt(worker: Worker, function: Callable[[Item], Value], item: Item) -> Value | Lost:
    try:
        return worker.call(function, item)
    except Lost as lost:
        return lost


@contextlib.contextmanager
def _local(count: int) -> Iterator[Executor]:
    def run(function: Callable[[Item], Value], items: Sequence[Item]) -> Generator[Value | Lost, None, None]:
        workers = [Worker() for _ in range(min(count, len(items)))]
        idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for worker in workers:
            idle.put(worker)

        def attempt(item: Item) -> Value | Lost:
            worker = idle.get()
            try:
                return _attempt(worker, function, item)
            finally:
                idle.put(worker)

        threads = ThreadPoolExecutor(count)
        futures = [threads.submit(attempt, item) for item in items]
        try:
            for future in futures:
                yield future.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            while running := [future for future in futures if future.running()]:
                for worker in workers:
                    worker.kill()
                with contextlib.suppress(TimeoutError):
                    running[0].exception(0.1)
            for worker in workers:
                worker.close()

    yield run


def _alone(function: Callable[[Item], Value], item: Item) -> Value | Lost:
    """A Dask task. It works in a process of its own, so that no crash or stale module stays in the cluster.

    Dask lets a cancelled task run on, so this one looks for itself whether it is still wanted.
    """
    import distributed

    node = distributed.get_worker()
    task = node.state.tasks[node.get_current_task()]
    with contextlib.closing(Worker()) as worker, ThreadPoolExecutor(1) as thread:
        future = thread.submit(_attempt, worker, function, item)
        while not wait([future], 0.1).done:
            if task.state == "cancelled" or node.status.name in ("closing", "closed"):
                worker.kill()
        return future.result()


def _result(client: Any, future: Any, address: str) -> Any:
    """Wait for a task's result for as long as the cluster has a worker."""
    while True:
        with contextlib.suppress(TimeoutError):
            return future.result(LOOK_SECONDS)
        if future.status == "error":  # the task's own TimeoutError
            return future.result()
        try:
            if not client.nthreads():  # a worker that has paused for lack of memory is still there
                client.wait_for_workers(1, timeout=RETURN_SECONDS)
        except TimeoutError:
            raise Deserted(
                f"--dask {address}: all workers have left, and none joined in {RETURN_SECONDS} seconds; "
                "start one, and run this again"
            ) from None
        except OSError as error:
            raise Deserted(f"--dask {address}: the cluster went away ({error}); restart it") from None


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("--dask needs Dask; install it with: pip install 'dask[distributed]'") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--dask {address}: cannot connect ({error}); give the address of a running scheduler"
        ) from None

    def run(function: Callable[[Item], Value], items: Sequence[Item]) -> Generator[Value | Lost, None, None]:
        futures: list[Any] = [client.submit(_alone, function, item, pure=False) for item in items]
        try:
            for future in futures:
                try:
                    yield _result(client, future, address)
                except distributed.KilledWorker:
                    yield Lost("crash", "every Dask worker that took this up has died")
                except CancelledError:
                    yield Lost("crash", "the Dask cluster cancelled this, or went away")
        finally:
            client.cancel(futures)

    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"--dask {address}: no worker joined in {WORKER_SECONDS} seconds; start one") from None
        own = importlib.metadata.version("dagcert")
        for worker, version in client.run(importlib.metadata.version, "dagcert", on_error="return").items():
            if version != own:
                raise InputError(f"--dask {address}: the worker {worker} lacks dagcert {own}; install it there")
        yield run


def open_executor(workers: int | None, dask: str | None) -> contextlib.AbstractContextManager[Executor]:
    """So many local processes, one by default, or the cluster at an address."""
    if dask is not None and workers is not None:
        raise InputError("--workers and --dask are both given; keep one, since a cluster has its own workers")
    return _local(workers or 1) if dask is None else _cluster(dask)
