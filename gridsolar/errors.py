"""How gridsolar tells its user about bad input, doubts and assumptions."""

import importlib
import logging
import sys
import warnings
from collections.abc import Iterable, MutableMapping
from difflib import get_close_matches
from traceback import walk_stack
from types import ModuleType
from typing import Any

from gridsolar.spelling import spelled

__all__ = [
    "InputError",
    "InputWarning",
    "RunError",
    "doubt",
    "first_few",
    "in_notebook",
    "log",
    "note",
    "require",
    "unknown",
]

log = logging.getLogger("gridsolar")
_PACKAGE = __file__.removesuffix("errors.py")


class _Spelled(Exception):
    def __str__(self) -> str:
        return spelled(super().__str__())


class InputError(_Spelled, ValueError):
    """Bad input or usage. The message names the cause and the remedy."""


class RunError(_Spelled, RuntimeError):
    """A run stopped for a reason other than its input. The message says what was kept, and how to go on."""


class InputWarning(UserWarning):
    """The input is usable, but something about it looks wrong."""


def note(attrs: MutableMapping[Any, Any], text: str) -> None:
    """Log an assumption, or show it in a notebook, and keep it in the attributes so that it reaches the output."""
    if _record(attrs, "gridsolar_notes", text):
        log.info(spelled(text))
        if in_notebook() and not log.isEnabledFor(logging.INFO):
            print(f"Note: {spelled(text)}")


def doubt(attrs: MutableMapping[Any, Any], text: str) -> None:
    """Warn of something that looks wrong, and keep it in a dataset's attributes."""
    if _record(attrs, "gridsolar_warnings", text):
        # Shown at the caller's line, since one of ours would tell nothing.
        files = (frame.f_code.co_filename for frame, _ in walk_stack(sys._getframe()))
        depth = next((level for level, name in enumerate(files, 1) if not name.startswith(_PACKAGE)), 2)
        warnings.warn(spelled(text), InputWarning, stacklevel=depth)


def in_notebook() -> bool:
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def _record(attrs: MutableMapping[Any, Any], key: str, text: str) -> bool:
    lines = str(attrs.get(key, "")).splitlines()
    attrs[key] = "\n".join(dict.fromkeys([*lines, text]))
    return text not in lines


def first_few(names: Iterable[object]) -> str:
    """Five of the names for a message, and how many more there are."""
    texts = [*map(str, names)]
    return ", ".join(texts[:5]) + (f" and {len(texts) - 5} more" if len(texts) > 5 else "")


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among the choices."""
    choices = sorted(choices)
    close = get_close_matches(name.lower(), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices)}.")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module}, which is not installed. "
            f"In gridsolar's source folder, run: pip install '.[{extra}]'"
        ) from error
