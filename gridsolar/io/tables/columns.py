"""Which of a table's columns hold which quantities, and their values."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.files.stored import QUANTITY, Source, Stored
from gridsolar.io.meaning.names import SURFACE, plain_name, quantity_named, recognise
from gridsolar.io.meaning.units import FLUX, parse_unit, variable_of
from gridsolar.io.options import ReadOptions
from gridsolar.io.tables.cells import Table
from gridsolar.io.tables.dates import role_of
from gridsolar.io.tables.headings import Column, quantity_described, units_within, words_of
from gridsolar.io.tables.networks import Network
from gridsolar.io.tables.numbers import BadCell, decimal_mark, far_codes, hidden_codes, numbers
from gridsolar.io.tables.preamble import legend_of
from gridsolar.io.tables.sheets import Facts

__all__ = ["Field", "find_fields", "read_values"]

_SKY = (*SURFACE, "sunshine", "cloud_cover", "ghi_clear")
_WEATHER = ("temperature", "temperature_min", "temperature_max", "dew_point", "wind_speed", "wind_direction",
            "relative_humidity", "albedo", "snow_depth", "longwave_down")  # fmt: skip
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: str(22.5 * at) for at, point in enumerate(_POINTS.split())}
_TOWER = r"(le|nee|swc|netrad|rn|rnet|rg f)\b"  # columns by which a flux tower is known
_KILOWATTS = {"w": 1e-3, "kw": 1.0, "mw": 1e3}


class Field(NamedTuple):
    """A column. Its `quantity` is "" if it holds none, or not the best of its kind."""

    position: int
    quantity: str
    attrs: dict[str, Any]

    def unread(self) -> Stored:
        return Stored(("time",), (0,), np.dtype(float), self.attrs, np.zeros(0))


def find_fields(
    columns: list[Column], taken: Collection[int], legend: str, network: Network, options: ReadOptions, label: str
) -> dict[str, Field]:
    """The columns that are not `taken`, under the names by which the user or the product knows them.

    The user's choice comes first, then the network's codes, the names that all formats share, and everyday words.
    """
    chosen = {plain_name(name) for name in options.var.values()}
    known = network.meanings([column.name for column in columns])
    fields: dict[str, Field] = {}
    described: dict[str, list[str]] = {}
    tower = any(re.match(_TOWER, words_of(column.text)) for column in columns)
    for position, column in enumerate(columns):
        name = column.text if plain_name(column.text) in chosen or column.name in fields else column.name
        if not name or (position in taken and plain_name(name) not in chosen):
            continue
        description, units = legend_of(legend, column.name)
        quantity, own = known.get(column.name, ("", ""))
        filled = tower and column.text.lower().endswith("_f")  # for gap-filled, not Fahrenheit
        attrs = {"units": own or ("" if filled and column.units.lower() == "f" else column.units) or units}
        if quantity or network.coded:
            attrs[QUANTITY] = quantity
        elif not role_of(column.name) and not quantity_named(column.name):
            quantity = quantity_described(column.name, attrs["units"])
            quantity = quantity or (units and not column.units and quantity_described(description, units)) or ""
            attrs["units"] = attrs["units"] or ("" if tower else units_within(column.text, quantity))
            described.setdefault(quantity, []).append(name)
        field = Field(position, "", attrs)
        if name in fields and (quantity in SURFACE or _recognised({name: field}, options)):
            raise InputError(f"{label} has two columns named {name!r}. Rename or remove one.")
        fields.setdefault(name, field)

    found = _recognised(fields, options)
    for quantity, names in described.items():
        names = [name for name in names if name not in found]
        if tower and quantity == "ghi":  # where G is the heat that flows into the ground
            names = [name for name in names if quantity_described(name, "") or "g" not in words_of(name).split()]
        if quantity and quantity not in found.values() and names:
            for name in _best(quantity, names, fields, found):
                fields[name].attrs[QUANTITY] = quantity
    found = _recognised(fields, options)
    return {name: field._replace(quantity=found.get(name, "")) for name, field in fields.items()}


def _recognised(fields: dict[str, Field], options: ReadOptions) -> dict[str, str]:
    """The quantity of each field that is the best for it, or as good."""
    source = Source("", {name: field.unread() for name, field in fields.items()}, {})
    matches = recognise(source, options.var)
    return {name: quantity for quantity, match in matches.items() for name in (match.variable, *match.rivals)}


def _best(quantity: str, names: list[str], fields: dict[str, Field], found: dict[str, str]) -> list[str]:
    """Loggers give one sensor's mean and its sum. Between two sensors of global radiation, the user must choose.

    The other quantities follow that choice, since a table may have the columns of several masts or places.
    """
    if quantity != "ghi":
        chosen = {word for name in found if found[name] == "ghi" for word in words_of(name).split()}
        return [max(names, key=lambda name: len(chosen.intersection(words_of(name).split())))]
    units = {name: parse_unit(fields[name].attrs["units"], quantity) for name in names}
    return [name for name, unit in units.items() if unit and unit.kind == "mean"] or names


def read_values(
    table: Table, fields: dict[str, Field], network: Network, facts: Facts, decimal: str | None, options: ReadOptions,
    attrs: dict[str, Any],
) -> dict[str, NDArray[np.float64]]:  # fmt: skip
    """The values of each field that holds a quantity. Its attributes gain the units that the table gives elsewhere."""
    distinct = {
        name: pd.factorize(np.asarray(table.cells[field.position], object))
        for name, field in fields.items()
        if field.quantity
    }
    mark = decimal_mark((cell for _, cells in distinct.values() for cell in cells), decimal, table.label)
    series = {}
    for name, (index, cells) in distinct.items():
        position, quantity, own = fields[name]
        if variable_of(quantity).units == FLUX:
            own["units"] = own["units"] or facts.get("units", "")
        if quantity == "wind_direction":
            cells = [_COMPASS.get(cell.strip(), "").replace(".", mark) or cell for cell in cells]
        try:
            values, codes = numbers(cells, mark, own["units"], (*options.missing, *facts.get("missing", ())))
        except BadCell as error:
            if quantity in (*SURFACE, *options.var):
                raise table.fault(error, [position]) from None
            guessed = QUANTITY in own and not network.coded
            (note if guessed else doubt)(attrs, f"{quantity} is left out. {table.fault(error, [position]).args[0]}")
            continue
        far = far_codes(values) if quantity in _WEATHER else []
        for hidden in hidden_codes(values[index]) if quantity in SURFACE else far:
            values[values == hidden] = np.nan
            codes.add(f"{hidden:g}")
        for code in sorted(codes)[:4]:
            note(attrs, f"Values of {code} are taken as missing.")
        for stored, meant in network.codes.get(quantity, {}).items():
            values[values == stored] = meant
        if quantity == "albedo":  # loggers and TMY3 write 0 for none
            values[values == 0] = np.nan
        if quantity in ("pv", "pv_dc") and quantity not in options.input_units:
            values /= _rated_power(name, fields[name], facts, options)
        if quantity in SURFACE and QUANTITY in own and not network.columns and quantity not in options.var:
            note(attrs, f"The column {name} is read as {quantity}. If it is not, name the right one with --var.")
        series[name] = values[index]
    # A network's table has all its columns, whichever sensors the station has.
    empty = {name for name, values in series.items() if np.isnan(values).all()}
    if any(fields[name].quantity in _SKY for name in series.keys() - empty):
        series = {
            name: each for name, each in series.items() if name not in empty or fields[name].quantity in options.var
        }
    for name in fields.keys() - series.keys():
        fields[name].attrs[QUANTITY] = ""
    _add_sum_on_plane(fields, series)
    return series


def _rated_power(name: str, field: Field, facts: Facts, options: ReadOptions) -> float:
    """What a plant's output must be divided by, to be a share of its rated power. NaN if nothing tells."""
    power = re.search(r"(?i)(?:^|[_ ])([km]?w)$", field.attrs["units"] or name)
    if not power:
        return 1.0
    if not facts.get("capacity") and field.quantity in options.var:
        raise InputError(
            f"{name} is a power, and {field.quantity} a share of the rated power. "
            f"Give the rating with the units, as in --input-units {field.quantity}={power[1]}/250kWp."
        )
    field.attrs["units"] = "1"
    return (facts.get("capacity") or np.nan) / _KILOWATTS[power[1].lower()]


def _add_sum_on_plane(fields: dict[str, Field], series: dict[str, NDArray[np.float64]]) -> None:
    """PVGIS gives either the radiation on a plane or its three parts."""
    names = {fields[name].quantity: name for name in series}
    parts = [names.get(quantity) for quantity in ("gti_beam", "gti_sky", "gti_ground")]
    if "gti" not in names and all(parts) and len({fields[name].attrs["units"] for name in parts if name}) == 1:
        total = " + ".join(filter(None, parts))
        fields[total] = Field(-1, "gti", fields[names["gti_beam"]].attrs | {QUANTITY: "gti"})
        series[total] = np.sum([series[name] for name in parts if name], axis=0)
