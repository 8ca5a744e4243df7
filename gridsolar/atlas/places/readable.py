"""Tables for people: a row for each region and for the whole, in the atlas's language, with sensible digits."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gridsolar.arrays import Floats
from gridsolar.atlas.content.layers import Stack
from gridsolar.atlas.drawing.scales import decimals
from gridsolar.atlas.places.regions import NEARLY_ALL, STATISTICS, Region
from gridsolar.atlas.words import Words
from gridsolar.io.writing.table import plain_text

__all__ = ["Column", "columns_of", "energy", "means_of", "write_table"]

Column = tuple[str, Floats, int]  # a heading, a value for each region, and decimal places

_WATT_HOURS = {"Wh m-2": 1.0, "kWh m-2": 1e3, "MWh m-2": 1e6, "J m-2": 1 / 3600, "kJ m-2": 1 / 3.6, "MJ m-2": 1e3 / 3.6}


def energy(stack: Stack, found: Floats) -> tuple[Floats, str] | None:
    """What falls on each region in each period, in a unit that suits the first period. None if that has no meaning."""
    totals = found[..., STATISTICS.index("total")]
    if not stack.layer.has_total or stack.layer.units not in _WATT_HOURS or np.isnan(totals).all():
        return None
    megawatt_hours = totals * _WATT_HOURS[stack.layer.units]  # from km²
    least = np.min(megawatt_hours[:, 0], where=megawatt_hours[:, 0] > 0, initial=1e15)
    power = int(np.clip(np.log10(least) // 3, 0, 2))
    return megawatt_hours / 1e3**power, ("MWh", "GWh", "TWh")[power]


def columns_of(stack: Stack, found: Floats) -> list[Column]:
    """A layer's statistics for the first period, and its mean for each other."""
    words, symbol, places = stack.layer.words, stack.layer.symbol, decimals(stack.sample([0]))
    columns = [
        (_headed(words(f"tables.{name}"), symbol), found[:, 0, index], places)
        for index, name in enumerate(STATISTICS[:-2])
    ]
    if total := energy(stack, found):
        columns.append((_headed(words("tables.total"), words.name(total[1])), total[0][:, 0], _places(total[0][:, 0])))
    columns.append((_headed(words("tables.covered"), "%"), 100.0 * found[:, 0, -1], 0))
    for kind in ("month", "season"):
        places = decimals(stack.sample(indices := stack.indices(kind)))
        columns += [(_headed(stack.periods[index].label, symbol), found[:, index, 0], places) for index in indices]
    return columns


def means_of(stack: Stack, found: Floats) -> list[Column]:
    """A layer's part of the summary: its mean, its total if it has one, and what they cover if not nearly all."""
    layer, words = stack.layer, stack.layer.words
    heading = ", ".join(filter(None, (layer.title, layer.caption(layer.when(stack.periods[0])))))
    columns = [(_headed(heading, layer.symbol), found[:, 0, 0], decimals(stack.sample([0])))]
    if total := energy(stack, found):
        heading = _headed(f"{layer.title}, {words('tables.total')}", words.name(total[1]))
        columns.append((heading, total[0][:, 0], _places(total[0][:, 0])))
    if (found[:, 0, -1] < NEARLY_ALL).any():
        columns.append((_headed(f"{layer.title}, {words('tables.covered')}", "%"), 100.0 * found[:, 0, -1], 0))
    return columns


def write_table(path: Path, regions: Sequence[Region], columns: Sequence[Column], words: Words) -> None:
    """With a byte-order mark and, where the decimal mark is a comma, with semicolons, as Excel expects there."""
    areas = np.array([region.area for region in regions])
    columns = [(_headed(words("tables.area"), "km²"), areas, _places(areas)), *columns]
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file, delimiter=";" if words("decimal") == "," else ",")
        writer.writerow([plain_text(heading) for heading in (words("tables.region"), *(each[0] for each in columns))])
        for row, region in enumerate(regions):
            cells = (words.number(each[row], places) if np.isfinite(each[row]) else "" for _, each, places in columns)
            writer.writerow([plain_text(words.name(region.name)), *cells])


def _headed(heading: str, units: str) -> str:
    return f"{heading} ({units})" if units else heading


def _places(sizes: Floats) -> int:
    """Enough for three digits of the least."""
    return min(decimals(np.min(sizes, where=sizes > 0, initial=1e9, keepdims=True)), 4)
