"""The countries and towns that gridsolar ships. world/README.md gives their sources."""

import io
import lzma
import re
import unicodedata
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridsolar.io.shapes.features import Feature

__all__ = ["closest_country", "countries", "find_country", "towns"]


@cache
def countries() -> list[Feature]:
    """Their shapes are not checked: pass one through `shapely.make_valid` before measuring it."""
    stored = np.load(_file("outlines.npz.xz"))
    points = (stored["steps"].cumsum(axis=1).T * stored["scale"] + stored["origin"]).clip([-180, -90], [360, 90])
    offsets = tuple(stored[name] for name in ("rings", "polygons", "countries"))
    shapes = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, np.ascontiguousarray(points), offsets)
    return list(map(Feature, _table("countries.csv")["name"], shapes))


def towns() -> pd.DataFrame:
    """`name`, `lat`, `lon`, `capital` and `country`, with the most important first."""
    return _table("towns.csv.xz")


def find_country(text: str) -> Feature | None:
    """By its English name or its ISO 3166 code of two or three letters, whatever the case and the accents."""
    if (index := _index().get(_plain(text))) is None:
        return None
    country = countries()[index]
    return Feature(country.name, shapely.make_valid(country.shape, method="structure", keep_collapsed=False))


def closest_country(text: str) -> str | None:
    close = get_close_matches(_plain(text), [key for key in _index() if len(key) > 3], n=1, cutoff=0.75)
    return _table("countries.csv")["name"][_index()[close[0]]] if close else None


@cache
def _index() -> dict[str, int]:
    rows = _table("countries.csv").itertuples(index=False)
    return {_plain(key): index for index, row in enumerate(rows) for key in "|".join(row).split("|") if key}


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold())


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(_file(name), keep_default_na=False)  # NA is Namibia


def _file(name: str) -> Any:
    content = (files(__package__) / "world" / name).read_bytes()
    return io.BytesIO(lzma.decompress(content) if name.endswith(".xz") else content)
