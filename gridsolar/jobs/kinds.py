"""Kinds of setting that several commands have. This module must stay quick to import."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from gridsolar.settings import CommaSeparated

__all__ = ["Names", "Texts", "Years"]


def _years(value: Any) -> Any:
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    found = re.fullmatch(r"\s*(\d{1,4})(?:\s*[-–:,/]\s*(\d{1,4}))?\s*", text)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise ValueError(f"{value!r} is not a span of years. Write it like 1991-2020.")
    return int(found[1]), int(found[2] or found[1])


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Years = Annotated[tuple[int, int], BeforeValidator(_years)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Names = Annotated[tuple[str, ...], CommaSeparated]
