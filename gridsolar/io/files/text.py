"""Text files as people save them."""

import codecs
from pathlib import Path
from typing import Any

from gridsolar.errors import InputError

__all__ = ["decode", "read_text"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("gridsolar.cp1252", _as_cp1252)


def decode(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, and the Western Windows code page for stray bytes."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 3:
            return content.decode(encoding, "replace")
    return content.decode("utf-8-sig", "gridsolar.cp1252")


def read_text(path: str | Path, kind: str, megabytes: int) -> str:
    """A file's text with plain newlines and spaces, unless it is larger than any real file of its kind."""
    try:
        if Path(path).stat().st_size > megabytes * 1e6:
            raise InputError(f"{path} is larger than the {megabytes} MB that a {kind} may be.")
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the {kind} {path}: {error.strerror}.") from None
    text = decode(content).replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
