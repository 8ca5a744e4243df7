"""Recipes: a job's settings in a TOML file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from gridsolar.errors import InputError
from gridsolar.io.files.text import read_text

__all__ = ["read_recipe"]

_FORMAT = 1
_MEGABYTES = 4  # room for 30,000 inputs listed by name


def read_recipe(path: str | Path) -> dict[str, Any]:
    """The recipe's keys and values, for `Settings.of` to check."""
    text = read_text(path, "recipe", _MEGABYTES)
    try:
        written = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"The recipe {path} is not valid TOML: {error}.{_advice(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"The recipe {path} nests its brackets too deeply.") from None
    recipe = {key.strip().lower().replace("-", "_"): value for key, value in written.items()}
    if len(recipe) < len(written):
        raise InputError(f"The recipe {path} gives one key in two spellings. Keep one.")
    if (version := recipe.pop("format", _FORMAT)) not in (_FORMAT, str(_FORMAT)):
        raise InputError(
            f"The recipe {path} is in format {version!r}, and this gridsolar reads format {_FORMAT}. "
            "Upgrade gridsolar, or correct the line."
        )
    for key, value in recipe.items():
        if any(isinstance(each, str) and re.search(r"[\x00-\x1f]", each) for each in _items(value)):
            raise InputError(f"In the recipe {path}, {key} holds a control character. {_BACKSLASH}")
    return recipe


_BACKSLASH = "Write a path with forward slashes, or in 'single quotes'."


def _items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _advice(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    if not found:
        return ""
    line = text.split("\n")[int(found[1]) - 1].strip()
    remedy = 'Write key = "text", key = 0.2 or key = true.'
    if re.search("[“”„‘’]", line):
        remedy = "Use straight quotes."
    elif "\\" in line:
        remedy = _BACKSLASH
    elif "overwrite a value" in message:
        remedy = "Give each key once, with a list for several values."
    return f" The line reads: {line[:80]}  {remedy}"
