import contextlib
import threading
from itertools import count, islice

import pytest

from dagcert.solver.budget import Budget, Deadline
from dagcert.solver.threads import ThreadPool


def threads_of(threads, **settings):
    return contextlib.closing(ThreadPool(Budget(threads=threads, **settings)))


def test_alone_only_what_is_awaited_is_done():
    made = []
    with threads_of(1) as shared:
        items = shared.ahead(made.append(number) or number for number in count())
        assert made == []
        assert list(islice(items, 3)) == made == [0, 1, 2]


def test_time_that_is_set_aside_stays_so_for_every_copy_of_the_budget_and_leaves_a_fifth(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 0.0)
    budget = Budget(deadline=Deadline(10.0))
    copied, half = ThreadPool(budget).budget, budget.share(0.5)
    left = [budget.deadline.set_aside(seconds) or copied.seconds_left for seconds in (-1, 3, 2, 50)]
    assert (left, half.seconds_left) == (pytest.approx([10, 7, 7, 2]), pytest.approx(2))
    assert copied.has_time_for(1000)
    assert not copied.has_time_for(10**6)


def test_the_caller_and_a_helper_work_at_the_same_time():
    meeting = threading.Barrier(2, timeout=60)
    with threads_of(2) as shared:
        tasks = [shared.start(meeting.wait) for _ in range(2)]
        assert sorted(map(shared.result, tasks)) == [0, 1]


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_tasks_may_wait_for_tasks_and_an_error_reaches_the_caller(threads):
    before = threading.active_count()
    with threads_of(threads) as shared:

        def quotients():
            for divisor in (2, 1, 0):
                yield sum(map(shared.result, [shared.start(lambda n=n, d=divisor: n // d) for n in (2, 4, 6)]))

        items = shared.ahead(quotients())
        assert list(islice(items, 2)) == [6, 12]
        with pytest.raises(ZeroDivisionError):
            next(items)
    assert threading.active_count() == before


def test_the_users_functions_run_in_the_callers_thread_and_can_stop_a_helper():
    calls, started = [], threading.Event()

    def stop():
        calls.append(("stop", threading.current_thread()))
        return any(call == "busy" for call, _ in calls)

    with threads_of(2, stop=stop, report=lambda stage: calls.append((stage, threading.current_thread()))) as shared:

        def until_stopped():
            shared.budget.report("busy")
            started.set()
            while not shared.budget.over:
                pass
            return threading.current_thread()

        task = shared.start(until_stopped)
        assert started.wait(60)
        assert shared.result(task) is not threading.current_thread()
    assert {thread for _, thread in calls} == {threading.current_thread()}
