"""A few threads that share tasks. No result depends on how many there are, since each is awaited in a fixed order.

The standard library's executor would not do: tasks here wait for other tasks, and one thread alone must be enough. So
whoever waits works on the queue meanwhile.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from dagcert.solver.budget import Budget

Value = TypeVar("Value")
LOOK_SECONDS = 0.05  # how often the waiting caller passes on progress, and asks whether to stop


class ThreadPool:
    """The caller is one of the `budget.threads` threads: it does tasks while it waits. Alone, it does just those that
    it waits for. Close the threads after use.

    Tasks use `budget`, which ends when they are closed, and calls the user's functions in the caller's thread only.
    """

    def __init__(self, budget: Budget) -> None:
        self._given, self._caller = budget, threading.current_thread()
        self.budget = replace(budget, stop=self._is_stopped, report=self._report)
        self._tasks: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._stages: deque[str] = deque()
        self._changed = threading.Condition()
        self._helpers: list[threading.Thread] = []
        self._stopped = self._closed = False

    def _is_stopped(self) -> bool:
        if threading.current_thread() is self._caller:
            while self._stages:
                self._given.report(self._stages.popleft())
            self._stopped = self._stopped or self._given.stop()
        return self._stopped

    def _report(self, stage: str) -> None:
        self._stages.append(stage)
        self._is_stopped()

    def close(self) -> None:
        """Stop the tasks that run, and drop the others."""
        with self._changed:
            self._stopped = self._closed = True
            self._changed.notify_all()
        for helper in self._helpers:
            helper.join()
        self._tasks.clear()

    def start(self, task: Callable[[], Value]) -> "Future[Value]":
        """Queue a task."""
        future: Future[Value] = Future()
        with self._changed:
            self._tasks.append((task, future))
            if len(self._helpers) < min(self._given.threads - 1, len(self._tasks)) and not self._closed:
                self._helpers.append(threading.Thread(target=self._work_until, args=[lambda: False], daemon=True))
                self._helpers[-1].start()
            self._changed.notify_all()
        return future

    def result(self, future: "Future[Value]") -> Value:
        """What a task returns or raises."""
        self._work_until(future.done)
        return future.result(timeout=0)

    def _work_until(self, is_done: Callable[[], bool]) -> None:
        while not is_done() and not self._closed:
            self._is_stopped()
            with self._changed:
                if not self._tasks:
                    self._changed.wait_for(lambda: self._tasks or self._closed or is_done(), LOOK_SECONDS)
                    continue
                task, future = self._tasks.popleft()
            try:
                future.set_result(task())
            except Exception as error:
                future.set_exception(error)
            with self._changed:
                self._changed.notify_all()

    def ahead(self, items: Iterator[Value]) -> Iterator[Value]:
        """The same items, which a free thread begins to work out at once."""
        return self._taken(self.start(partial(self._step, items)))

    def _step(self, items: Iterator[Value]) -> "tuple[Value, Future[Any]] | None":
        return next(((item, self.start(partial(self._step, items))) for item in items), None)

    def _taken(self, future: "Future[Any]") -> Iterator[Any]:
        while found := self.result(future):
            item, future = found
            yield item
