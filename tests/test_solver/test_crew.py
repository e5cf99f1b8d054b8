import contextlib
import threading
from itertools import count, islice

import pytest

from dagcert.solver.budget import Budget
from dagcert.solver.crew import Crew


def crew_of(threads, **settings):
    return contextlib.closing(Crew(Budget(threads=threads, **settings)))


def test_alone_only_what_is_awaited_is_done():
    made = []
    with crew_of(1) as crew:
        items = crew.ahead(made.append(number) or number for number in count())
        assert made == []
        assert list(islice(items, 3)) == made == [0, 1, 2]


def test_time_that_is_set_aside_stays_so_and_leaves_a_fifth(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 0.0)
    with crew_of(1, deadline=10.0) as crew:
        left = [crew.set_aside(seconds) or crew.budget.seconds_left for seconds in (-1, 3, 2, 50)]
        assert left == pytest.approx([10, 7, 7, 2])
        assert crew.budget.has_time_for(1000)
        assert not crew.budget.has_time_for(10**6)


def test_the_caller_and_a_helper_work_at_the_same_time():
    meeting = threading.Barrier(2, timeout=60)
    with crew_of(2) as crew:
        tasks = [crew.start(meeting.wait) for _ in range(2)]
        assert sorted(map(crew.result, tasks)) == [0, 1]


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_tasks_may_wait_for_tasks_and_an_error_reaches_the_caller(threads):
    before = threading.active_count()
    with crew_of(threads) as crew:

        def quotients():
            for divisor in (2, 1, 0):
                yield sum(map(crew.result, [crew.start(lambda n=n, d=divisor: n // d) for n in (2, 4, 6)]))

        items = crew.ahead(quotients())
        assert list(islice(items, 2)) == [6, 12]
        with pytest.raises(ZeroDivisionError):
            next(items)
    assert threading.active_count() == before


def test_the_users_functions_run_in_the_callers_thread_and_can_stop_a_helper():
    calls, started = [], threading.Event()

    def stop():
        calls.append(("stop", threading.current_thread()))
        return any(call == "busy" for call, _ in calls)

    with crew_of(2, stop=stop, report=lambda stage: calls.append((stage, threading.current_thread()))) as crew:

        def until_stopped():
            crew.budget.report("busy")
            started.set()
            while not crew.budget.over:
                pass
            return threading.current_thread()

        task = crew.start(until_stopped)
        assert started.wait(60)
        assert crew.result(task) is not threading.current_thread()
    assert {thread for _, thread in calls} == {threading.current_thread()}
