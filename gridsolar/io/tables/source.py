"""A station's table as a source with one cell."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.files.stored import QUANTITY, Source, Stored
from gridsolar.io.files.text import read_text
from gridsolar.io.meaning.names import SURFACE, plain_name, recognise
from gridsolar.io.meaning.times import NOMINAL_YEAR
from gridsolar.io.meaning.units import FLUX, variable_of
from gridsolar.io.options import ReadOptions
from gridsolar.io.tables.axis import table_axis, time_columns
from gridsolar.io.tables.cells import Column, Table, find_header, read_rows
from gridsolar.io.tables.networks import Network, network_of, preamble_facts, regularised, units_in_preamble
from gridsolar.io.tables.numbers import BadCell, decimal_mark, numbers

__all__ = ["open_table"]

_MEGABYTES, _LINES = 250, 3_000_000  # five years of one-minute values fit in one file
# Columns that say one thing of the whole table, as in gridsolar's own.
_CONSTANTS = {"lat": "latitude", "latitude": "latitude", "lon": "longitude", "longitude": "longitude", "units": "units"}


def open_table(path: Path, label: str, options: ReadOptions) -> Source:
    text = read_text(path, "table", _MEGABYTES)
    if text.count("\n") > _LINES:
        raise InputError(f"{label} has more than the {_LINES:,} lines that a table may have. Split it by year.")
    lines = regularised(text.split("\n"))
    header = find_header(lines, options.var.values(), label)
    columns, preamble = header.columns, lines[: header.line]
    network = network_of([column.name for column in columns])
    positions = _positions(columns, options, label)
    variables = {name: _described(columns[at], preamble, network) for name, at in positions.items()}
    quantities = {match.variable: name for name, match in recognise(Source(label, variables, {}), options.var).items()}
    measured = {name: positions[name] for name in quantities}
    roles = time_columns(columns, measured.values(), options)
    constants = {_CONSTANTS[key]: at for at, column in enumerate(columns) if (key := column.name.lower()) in _CONSTANTS}

    attrs = preamble_facts(preamble, header.separator) | ({"source": network.name} if network else {})
    table = read_rows(lines, header, [*roles, *constants.values(), *measured.values()], label, attrs)
    attrs |= {key: _constant(table, at) for key, at in constants.items()}
    variables = {name: each for name, each in variables.items() if positions[name] not in (*roles, *constants.values())}
    distinct = {name: pd.factorize(np.asarray(table.cells[at], object)) for name, at in measured.items()}
    mark = decimal_mark((cell for _, cells in distinct.values() for cell in cells), options.decimal, label)
    for name, (index, cells) in distinct.items():
        quantity, own = quantities[name], variables[name].attrs
        if variable_of(quantity).units == FLUX:
            own["units"] = own["units"] or attrs.get("units", "")
        try:
            values, codes = numbers(cells, mark, own["units"], options.missing)
        except BadCell as error:
            if quantity in (*SURFACE, *options.var):
                raise table.fault(error, [measured[name]]) from None
            doubt(attrs, f"{quantity} is left out. {table.fault(error, [measured[name]])}")
            own[QUANTITY] = ""
            continue
        for code in sorted(codes)[:4]:
            note(attrs, f"Values of {code} are taken as missing.")
        if network and quantity == "sunshine":
            values[values == network.trace] = 0.0
        if quantity == "albedo":  # loggers and TMY3 write 0 for none
            values[values == 0] = np.nan
        variables[name] = _stored(values[index], own)
    if "elevation" in attrs and "elevation" not in quantities.values():
        variables["elevation"] = _stored(np.array(attrs["elevation"]), {"units": "m"})

    try:
        axis = table_axis(table, roles, options)
    except BadCell as error:
        raise table.fault(error, list(roles)) from None
    if axis.nominal:
        note(attrs, f"The table stands for no one year, and is read as a climatology in {NOMINAL_YEAR}.")
        attrs["gridsolar_climatology"] = 1
    seconds = {"time": axis.stamps, "time_bnds": axis.bounds}
    times = {name: _stored(each.astype("datetime64[s]"), {}) for name, each in seconds.items() if each is not None}
    said = {"stamp": "end" if network and axis.subdaily else axis.stamp, "timezone": attrs.pop("timezone", None)}
    stated = {key: value for key, value in said.items() if value}
    return Source(label, variables | times, attrs, frozenset(times), stated, axis.utc, noted=True)


def _stored(values: NDArray[Any], attrs: dict[str, Any]) -> Stored:
    return Stored(("time", "bnds")[: values.ndim], values.shape, values.dtype, attrs, values)


def _positions(columns: list[Column], options: ReadOptions, label: str) -> dict[str, int]:
    """The position of each column, under the name by which the user or the product knows it."""
    chosen = {plain_name(name) for name in options.var.values()}
    positions: dict[str, int] = {}
    for position, column in enumerate(columns):
        name = column.text if plain_name(column.text) in chosen or column.name in positions else column.name
        if name in positions and recognise(Source(label, {name: _described(column, [], None)}, {}), options.var):
            raise InputError(f"{label} has two columns named {name!r}. Rename or remove one.")
        if name:
            positions.setdefault(name, position)
    return positions


def _described(column: Column, preamble: list[str], network: Network | None) -> Stored:
    """A column before its values are read."""
    if network is None:
        return _stored(np.zeros(0), {"units": column.units or units_in_preamble(preamble, column.name)})
    quantity, units = network.columns.get(column.name.lower(), ("", ""))
    return _stored(np.zeros(0), {QUANTITY: quantity, "units": units})


def _constant(table: Table, position: int) -> str:
    distinct = {cell.strip().replace(",", ".") for cell in table.cells[position]} - {""}
    if len(distinct) > 1:
        raise InputError(f"The column {table.columns[position].name} of {table.label} varies. A table holds one place.")
    return distinct.pop() if distinct else ""
