"""Notes, warnings and progress, all on standard error."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from gridsolar.errors import InputWarning, log
from gridsolar.execution import progress

__all__ = ["reporting", "say"]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage() if record.name == progress.log.name else f"Note: {record.getMessage()}")


@contextmanager
def reporting() -> Iterator[None]:
    """Print the library's notes and doubts as plain lines, and each doubt once."""
    handler, level, say_once = _Notes(), log.level, cache(say)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: say_once(f"Warning: {message}")
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
