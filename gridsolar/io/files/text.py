"""Text files as people save them."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from gridsolar.errors import InputError

__all__ = ["decode", "encoding_of", "first_bytes", "is_compressed", "opened", "plain", "read_bytes", "read_text"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
# An alphabet's commonest small letters, or the first bytes of the characters in everyday use.
_SCRIPTS: dict[str, str | Container[int]] = {
    "cp1251": "оеаинтсрвлкя",
    "cp1253": "αοιετσνηυρκςάίήό",
    "cp932": range(0x81, 0x99),
    "cp949": range(0xB0, 0xC9),
    "gbk": range(0xB0, 0xD8),
}


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("gridsolar.cp1252", _as_cp1252)


def decode(content: bytes, encoding: str = "") -> str:
    """Text in the `encoding` given, or else in that which `encoding_of` finds."""
    encoding = encoding or encoding_of(content)
    if encoding in ("utf-8", "cp1252"):  # a file may have been added to in the other of the two
        return content.decode("utf-8-sig", "gridsolar.cp1252")
    return content.decode(encoding, "replace")


def encoding_of(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Failing those, the likeliest code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 3:
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        if error.reason != "unexpected end of data" or content[: error.start].isascii():
            return _code_page(content[max(error.start - 200, 0) : error.start + 200_000])
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Western text has odd accents among plain letters. In other scripts, whole words are beyond ASCII."""
    words = [*dict.fromkeys(each for each in re.findall(rb"[@-\xff]+", content) if not each.isascii())][:500]
    words = [word for word in words if word.decode("utf-8", "ignore").encode() != word]
    sample = b" ".join(words)
    if sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample))) > 0.3 * len(re.findall(rb"[\x80-\xff]", sample)):
        texts = {encoding: sample.decode(encoding, "replace") for encoding in _SCRIPTS}
        return max(texts, key=lambda encoding: _share(texts[encoding], encoding))
    # Central European letters such as ł and ą come out as signs in the middle of Western words.
    return "cp1250" if re.search(rb"[\xb3\xb9\xbe\xa3\xa5\x9c\x9f][a-z\xf3]|[a-z]{2}\x9f", sample) else "cp1252"


def _share(text: str, encoding: str) -> float:
    """The share of a text's characters beyond ASCII that are among the commonest of the encoding's script."""
    foreign = [each for each in text if not each.isascii()]
    leads = _SCRIPTS[encoding]
    if isinstance(leads, str):
        return 1.2 * sum(each in leads for each in foreign) / max(len(foreign), 1)
    codes = [each.encode(encoding, "replace") for each in foreign]
    return 0.7 * sum(len(code) == 2 and code[0] in leads for code in codes) / max(len(foreign), 1)


def is_compressed(head: bytes) -> bool:
    return head.startswith(tuple(_COMPRESSIONS))


@contextmanager
def opened(path: str | Path, label: str, unpacked: bool = True) -> Iterator[BinaryIO]:
    """A file's bytes, unpacked if it is compressed."""
    try:
        with Path(path).open("rb") as file:
            unpack = next((unpack for mark, unpack in _COMPRESSIONS.items() if file.peek(8).startswith(mark)), None)
            yield unpack(file) if unpack and unpacked else file
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"Cannot read {label}: {getattr(error, 'strerror', None) or error}.") from None


def first_bytes(path: Path, label: str, unpacked: bool = False) -> bytes:
    with opened(path, label, unpacked) as file:
        return file.read(4096)


def read_bytes(path: str | Path, kind: str, megabytes: int) -> bytes:
    """A file's content, unless it is larger than any real file of its kind."""
    most = megabytes * 1_000_000
    with opened(path, f"the {kind} {path}") as file:
        pieces = iter(lambda: file.read(1_000_000), b"")
        content = b"".join(islice(pieces, megabytes + 1)) if Path(path).stat().st_size <= most else None
    if content is None or len(content) > most:
        raise InputError(f"{path} is larger than the {megabytes} MB that a {kind} may be.")
    return content


def plain(text: str) -> str:
    """Text with plain newlines and spaces."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "").replace("\0", "").rstrip("\x1a")


def read_text(path: str | Path, kind: str, megabytes: int) -> str:
    return plain(decode(read_bytes(path, kind, megabytes)))
