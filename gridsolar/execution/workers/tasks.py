"""Hand out tasks a few at a time, each to one run only, and record those that finish."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any, NamedTuple

from filelock import BaseFileLock

from gridsolar.execution.progress import Progress
from gridsolar.execution.workers.pools import Pool
from gridsolar.io.writing.scratch import try_lock

__all__ = ["Progress", "Task", "carry_out"]

_POLL = 0.5  # seconds between looks at tasks that another run holds


class Task(NamedTuple):
    """Work that leaves its result in a file. Nothing of it is built until it is sent."""

    lock: Path
    done: Callable[[], bool]
    build: Callable[[], Callable[[], Any]]
    then: Callable[[], Iterable[Any]] = list  # tasks that may have become ready


def carry_out(tasks: Sequence[Task], pool: Pool, progress: Progress) -> None:
    """Return when every task is done, here or by another run. A failure is raised once running tasks end."""
    waiting, elsewhere = deque(tasks), list[Task]()
    running: dict[Future[Any], tuple[Task, BaseFileLock]] = {}
    failure: BaseException | None = None
    left = {task.lock for task in tasks}

    def finished(task: Task) -> None:
        left.discard(task.lock)
        progress(len(tasks) - len(left), len(tasks))
        waiting.extendleft(task.then())

    try:
        while running or ((waiting or elsewhere) and failure is None):
            room = 0 if failure else 2 * max(pool.capacity(), 1)  # one at work and one at hand for each worker
            while waiting and len(running) < room:
                task = waiting.popleft()
                lock = None if task.done() else try_lock(task.lock)
                if task.done():
                    _release(lock)
                    finished(task)
                elif lock is None:
                    elsewhere.append(task)
                else:
                    running[pool.executor.submit(task.build())] = task, lock
            if not running and elsewhere and failure is None:
                time.sleep(_POLL)
                waiting, elsewhere = deque(elsewhere), []
            pool.watch()
            for future in wait(running, _POLL, FIRST_COMPLETED).done:
                task, lock = running.pop(future)
                _release(lock)
                failure = failure or future.exception()
                if future.exception() is None:
                    finished(task)
    finally:
        for future, (_, lock) in running.items():
            future.cancel()
            _release(lock)
    if failure is not None:
        raise failure


def _release(lock: BaseFileLock | None) -> None:
    if lock is not None:
        lock.release()
