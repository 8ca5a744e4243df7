"""Messages are written with flags, such as `--per step`. A Python caller reads them as keywords: `per="step"`."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

__all__ = ["KEYWORDS", "Keyword", "command_line", "spelled"]


class Keyword(NamedTuple):
    name: str
    is_switch: bool
    words: Collection[str]  # that it allows


KEYWORDS: dict[str, Keyword] = {}  # by flag; each settings class enters its own

# A whole command in backticks stays as it is. A word after a flag is its value if it cannot be prose.
_FLAG = re.compile(
    r"""`[^`-][^`]*`|(?<![^\s(`])(--[a-z][a-z0-9-]*)(?: (?!--|\()('[^']*'|"[^"]*"|[^\s;)`]*[^\s;)`.,:]))?"""
)
_VALUE = re.compile(r"""['"].*|.*[\d=/].*|[A-Z][A-Z,|._]+[a-z]*|\w+\.[a-z]+|.*\w[_,]\w.*""")
_WORDS = {"none", "start", "day", "month", "season", "year", "optimal", "terrain", "dmy", "mdy"}
_WORDS |= {"solar", "mean-solar", "true-solar", "solar-zones", "ghi", "bhi", "dhi", "dni", "gti", "kt", "pv"}

_as_flags = False


@contextmanager
def command_line() -> Iterator[None]:
    global _as_flags
    before, _as_flags = _as_flags, True
    try:
        yield
    finally:
        _as_flags = before


def spelled(message: str) -> str:
    return message if _as_flags else _FLAG.sub(_as_keyword, message)


def _as_keyword(found: re.Match[str]) -> str:
    flag, word = found.groups()
    if flag is None:
        return found[0]
    name, is_switch, words = KEYWORDS.get(flag) or (flag[2:].replace("-", "_"), False, ())  # its class is not imported
    if word and not is_switch and (word in words or word in _WORDS or _VALUE.fullmatch(word)):
        return f"{name}={word}" if re.fullmatch(r"""['"].*|-?[\d.]+""", word) else f'{name}="{word}"'
    rest = f" {word}" if word else ""
    return f"{name}=True{rest}" if is_switch else f"`{name}`{rest}"
