"""The wording of maps, tables and the page, in English or as a file translates it. wording/en.toml holds it all."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from gridsolar.errors import InputError, unknown
from gridsolar.io.files.text import read_text

__all__ = ["Words", "printable"]

_FORMAT = 1
_SHIPPED = ("en", "de")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_BLANK = re.compile(r"\{(\w+)\}")


class Words:
    """`words("periods.total", when=...)` is a phrase. Phrases are only ever filled in, never evaluated."""

    def __init__(self, language: str | os.PathLike[str] | None = None) -> None:
        self.file = None if language is None or language in _SHIPPED else os.fspath(language)
        own = _read(self.file) if self.file else _shipped(str(language or "en"))
        # A file that names a language that gridsolar ships need only hold what it changes.
        layers = [_shipped("en"), _shipped(own["language"]) if own.get("language") in _SHIPPED else {}, own]
        self._entries = {key: value for layer in layers for key, value in layer.items()}
        self._met: dict[str, str] = {}

    def __call__(self, key: str, /, **values: object) -> str:
        return _BLANK.sub(lambda found: str(values.get(found[1], found[0])), self._entries[key])

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def list(self, key: str) -> list[str]:
        return list(self._entries[key])

    def section(self, name: str) -> dict[str, str]:
        return {key.partition(".")[2]: text for key, text in self._entries.items() if key.startswith(f"{name}.")}

    def name(self, text: str) -> str:
        """Text that comes from data, such as a town, a unit or a note. In a key, # stands for any number."""
        numbers = (each.replace(".", self("decimal")) for each in _NUMBER.findall(text))
        general = re.sub("#", lambda _: next(numbers, "#"), self._entries.get(f"names.{_NUMBER.sub('#', text)}", ""))
        found = self._entries.get(f"names.{text}") or general or printable(text)
        return self._met.setdefault(text, found) if text else ""

    def number(self, value: float, places: int | None = None) -> str:
        """With so many decimal places, or as few as it needs."""
        if not np.isfinite(value):
            return self("map.no_data")
        text = f"{value + 0.0:.10g}" if places is None else f"{round(float(value), places) + 0.0:.{places}f}"
        return text.replace(".", self("decimal"))

    def degrees(self, value: float, *, north: bool) -> str:
        """Such as 12.5°E."""
        value = round(float(value) if abs(value) <= 180.0 else (float(value) + 180.0) % 360.0 - 180.0, 4)
        side = "" if abs(value) in (0.0, 180.0) else self.list("sides")[(not north) + 2 * (value < 0)]
        return f"{self.number(abs(value))}°{side}"

    def as_file(self) -> str:
        """All of it, and the names that were asked for, for a translator to start from."""
        sections: dict[str, dict[str, Any]] = {"": {"format": _FORMAT}}
        for key, value in self._entries.items():
            section, _, name = key.partition(".") if "." in key else ("", "", key)
            sections.setdefault(section, {})[name] = value
        sections["names"] = {printable(text): name for text, name in self._met.items()}
        lines = [
            "# The wording of this atlas. Translate what stands right of each =, and pass the file with --language."
        ]
        for section, entries in sections.items():
            lines += [f"\n[{section}]"] * bool(section)
            lines += [
                f"{_quoted(key) if section == 'names' else key} = {_quoted(each)}" for key, each in entries.items()
            ]
        return "\n".join(lines) + "\n"


def printable(text: str) -> str:
    """Without control characters and halves of surrogate pairs, which no font or file can hold."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+", " ", text)


def _quoted(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


@cache
def _shipped(language: str) -> dict[str, Any]:
    return _flat(tomllib.loads((files(__package__) / "wording" / f"{language}.toml").read_text("utf-8")))


def _flat(content: Mapping[str, Any]) -> dict[str, Any]:
    entries = {key: value for key, value in content.items() if key != "format" and not isinstance(value, dict)}
    for section, table in content.items():
        entries |= {f"{section}.{key}": value for key, value in table.items()} if isinstance(table, dict) else {}
    return entries


def _read(path: str) -> dict[str, Any]:
    if re.fullmatch(r"[a-z]{2,3}", path) and not os.path.exists(path):  # noqa: PTH110
        raise InputError(
            f"gridsolar ships the languages {' and '.join(_SHIPPED)}, but not {path}. "
            "Translate the wording.toml of any atlas, and pass that file with --language."
        )
    try:
        content = tomllib.loads(read_text(path, "file of wording", 2))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f'{path} is not valid TOML ({error}). Write each line as key = "text".') from None
    if content.get("format", _FORMAT) != _FORMAT:
        raise InputError(f"{path} is in format {content['format']!r}, and this gridsolar reads format {_FORMAT}.")
    entries = _flat(content)
    for key, value in entries.items():
        _check(key, value, path)
    return {
        key: list(map(printable, each)) if isinstance(each, list) else printable(each) for key, each in entries.items()
    }


def _check(key: str, value: Any, path: str) -> None:
    english = _shipped("en")
    if key not in english and not key.startswith(("names.", "variables.", "meanings.")):
        section = key.partition(".")[0]
        near = [each for each in english if each.startswith(f"{section}.")] or {e.partition(".")[0] for e in english}
        raise InputError(f"In {path}: {unknown('key', key, near)}")
    model = english.get(key, "")
    if isinstance(model, list):
        if not (isinstance(value, list) and len(value) == len(model) and all(isinstance(e, str) for e in value)):
            raise InputError(f"In {path}, {key} must be a list of {len(model)} texts.")
    elif not isinstance(value, str) or len(value) > 2000:
        raise InputError(f"In {path}, {key} must be a text in quotes, of up to 2000 characters.")
    elif key in english and (strange := {*_BLANK.findall(value)} - {*_BLANK.findall(model)}):
        raise InputError(f"In {path}, {key} has nothing to fill {{{min(strange)}}} with. In English it is: {model}")
