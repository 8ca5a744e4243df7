"""How far the work is: a bar in a terminal or a notebook, and a line now and then in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import Any, Self

from gridsolar.errors import in_notebook

__all__ = ["Progress", "Reporter", "log"]

Progress = Callable[[int, int], None]

log = logging.getLogger("gridsolar.progress")

_PATIENCE = 1.0  # seconds before anything is shown
_LOG_EVERY = 30.0  # seconds between lines where there is no screen
_REDRAW = 0.2


class Reporter:
    """Call it with `(done, total)`, within a `with` block. `title` may change from one phase to the next."""

    def __init__(self, title: str = "Computing") -> None:
        self.title, self._began = title, time.monotonic()
        self._due = self._began + _PATIENCE
        self._display: _Terminal | _Notebook | _Log | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        if self._display:
            self._display.close("")

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() >= self._due and (done < total or self._display):
            self._display = self._display or _display()
            if isinstance(self._display, _Log) and not total <= 100 * done < 100 * total:
                return  # "0%" would tell nothing, and put off the next line
            self._display.show(self.title, done / max(total, 1))
            self._due = time.monotonic() + (_LOG_EVERY if isinstance(self._display, _Log) else _REDRAW)

    def wrote(self, paths: Iterable[Any]) -> None:
        """End with what was written."""
        names = ", ".join(f"{path} ({_size(Path(path))})" for path in paths)
        text = f"Wrote {names} in {_duration(time.monotonic() - self._began)}."
        if self._display:
            self._display.close("" if log.isEnabledFor(logging.INFO) else text)
            self._display = None
        log.info(text)


def _size(path: Path) -> str:
    size = float(sum(each.stat().st_size for each in (path.rglob("*") if path.is_dir() else [path]) if each.is_file()))
    unit, factor = next((each for each in (("GB", 1e9), ("MB", 1e6)) if size >= each[1]), ("kB", 1e3))
    return f"{size / factor:.1f} {unit}"


def _duration(seconds: float) -> str:
    unit, factor = next((each for each in (("h", 3600), ("min", 60)) if seconds >= 2 * each[1]), ("s", 1))
    return f"{seconds / factor:.1f} {unit}"


def _display() -> "_Terminal | _Notebook | _Log":
    return _Notebook() if in_notebook() else _Terminal() if sys.stderr and sys.stderr.isatty() else _Log()


class _Log:
    def show(self, title: str, share: float) -> None:
        log.info(f"{title}: {share:.0%}")

    def close(self, text: str) -> None:
        pass


class _Terminal:
    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import Progress

        self._bar = Progress(console=Console(stderr=True), transient=True)
        self._task = self._bar.add_task("", total=1.0)
        self._bar.start()

    def show(self, title: str, share: float) -> None:
        self._bar.update(self._task, description=title, completed=min(share, 0.999))  # a further phase may follow

    def close(self, text: str) -> None:
        self._bar.stop()
        if text:
            print(text, file=sys.stderr)


class _Notebook:
    """Plain HTML, which needs no widgets."""

    def __init__(self) -> None:
        self._handle = sys.modules["IPython.display"].display({"text/plain": ""}, raw=True, display_id=True)

    def show(self, title: str, share: float) -> None:
        self._put(f"{title}: {share:.0%}", f'<progress value="{share:.3f}"></progress> ')

    def close(self, text: str) -> None:
        self._put(text)

    def _put(self, text: str, bar: str = "") -> None:
        self._handle.update({"text/plain": text, "text/html": bar + escape(text)}, raw=True)
