"""What the executor tells the code that it runs: how much memory a task may take, and when to give up."""

from concurrent.futures import CancelledError
from contextvars import ContextVar
from threading import Event

__all__ = ["STOP", "TASK_MEMORY", "heed_stop"]

# Bytes for one task's data. Read it while building a graph, and let it decide the size of chunks but never a value.
TASK_MEMORY: ContextVar[float] = ContextVar("task_memory", default=500e6)
STOP: ContextVar[Event | None] = ContextVar("stop", default=None)


def heed_stop() -> None:
    """A thread cannot be interrupted, so a long task calls this now and then."""
    if (stop := STOP.get()) is not None and stop.is_set():
        raise CancelledError
