"""A table as a source: one cell, several stations or a grid."""

from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.files.stored import QUANTITY, Source, Stored
from gridsolar.io.meaning.names import SURFACE, plain_name, recognise
from gridsolar.io.meaning.times import NOMINAL_YEAR
from gridsolar.io.meaning.units import FLUX, variable_of
from gridsolar.io.options import ReadOptions, clock_of
from gridsolar.io.tables.axis import table_axis, time_columns
from gridsolar.io.tables.cells import Column, Table, find_header, read_rows
from gridsolar.io.tables.networks import Network, network_of, preamble_facts, regularised, units_in_preamble
from gridsolar.io.tables.numbers import BadCell, decimal_mark, numbers
from gridsolar.io.tables.sheets import Sheet, TableLike, sheets_of
from gridsolar.io.tables.sites import Sites, find_sites, placing, site_columns

__all__ = ["open_table"]


def open_table(source: TableLike, label: str, options: ReadOptions) -> Source:
    return _from_sheet(sheets_of(source, label)[0], options)


def _from_sheet(sheet: Sheet, options: ReadOptions) -> Source:
    label, lines = sheet.label, regularised(sheet.lines)
    header = find_header(lines, options.var.values(), label)
    columns, preamble = header.columns, lines[: header.line]
    network = network_of([column.name for column in columns])
    positions = _positions(columns, options, label)
    where = site_columns(columns)
    of_site = [at for each in where.values() for at in each]
    positions = {name: at for name, at in positions.items() if at not in of_site or name in options.var.values()}
    variables = {name: _described(columns[at], preamble, network) for name, at in positions.items()}
    quantities = {match.variable: name for name, match in recognise(Source(label, variables, {}), options.var).items()}
    measured = {name: positions[name] for name in quantities}
    roles = time_columns(columns, measured.values(), options)
    units = [at for at, column in enumerate(columns) if column.name.lower() == "units"]  # as in gridsolar's own

    attrs = preamble_facts(preamble, header.separator) | ({"source": network.name} if network else {})
    table = read_rows(lines, header, [*roles, *of_site, *units, *measured.values()], label, attrs)
    variables = {name: each for name, each in variables.items() if positions[name] not in (*roles, *units)}
    distinct = {name: pd.factorize(np.asarray(table.cells[at], object)) for name, at in measured.items()}
    decimal = options.decimal or ("point" if sheet.typed else None)
    mark = decimal_mark((cell for _, cells in distinct.values() for cell in cells), decimal, label)
    series = {}
    for name, (index, cells) in distinct.items():
        quantity, own = quantities[name], variables[name].attrs
        if variable_of(quantity).units == FLUX and units:
            own["units"] = own["units"] or _constant(table, units[0])
        try:
            values, codes = numbers(cells, mark, own["units"], options.missing)
        except BadCell as error:
            if quantity in (*SURFACE, *options.var):
                raise table.fault(*error.args, [measured[name]]) from None
            doubt(attrs, f"{quantity} is left out. {table.fault(*error.args, [measured[name]])}")
            own[QUANTITY] = ""
            continue
        for code in sorted(codes)[:4]:
            note(attrs, f"Values of {code} are taken as missing.")
        if network and quantity == "sunshine":
            values[values == network.trace] = 0.0
        if quantity == "albedo":  # loggers and TMY3 write 0 for none
            values[values == 0] = np.nan
        series[name] = values[index]

    try:
        axis = table_axis(table, roles, options)
    except BadCell as error:
        raise table.fault(*error.args, list(roles)) from None
    if axis.nominal:
        note(attrs, f"The table stands for no one year, and is read as a climatology in {NOMINAL_YEAR}.")
        attrs["gridsolar_climatology"] = 1
    sites = find_sites(table, where, axis.stamps, attrs)
    summer_time = bool(options.timezone) and isinstance(clock_of(str(options.timezone)), ZoneInfo)
    rows = placing(table, sites, axis.stamps, np.array([*series.values()]).reshape(-1, axis.stamps.size), summer_time)
    dims = ("time", *sites.sizes)
    variables |= {name: _stored(rows.arranged(each), variables[name].attrs, dims) for name, each in series.items()}
    seconds = {"time": axis.stamps, "time_bnds": axis.bounds}
    coords = {
        name: _stored(each[rows.steps].astype("datetime64[s]"), {}, ("time", "bnds"))
        for name, each in seconds.items()
        if each is not None
    }
    coords |= _site_coords(sites, attrs)
    heights = np.where(np.isnan(sites.elevation), attrs.get("elevation", np.nan), sites.elevation)
    if np.isfinite(heights).any() and "elevation" not in quantities.values():
        variables["elevation"] = _stored(heights.reshape(rows.shape[1:]), {"units": "m"}, dims[1:])
    said = {"stamp": "end" if network and axis.subdaily else axis.stamp, "timezone": attrs.pop("timezone", None)}
    stated = {key: value for key, value in said.items() if value}
    return Source(label, variables | coords, attrs, frozenset(coords), stated, axis.utc, noted=True)


def _site_coords(sites: Sites, attrs: dict[str, Any]) -> dict[str, Stored]:
    """A single place goes into the attributes instead."""
    if sites.names is not None:
        along = {"station": sites.names, "lat": sites.lat, "lon": sites.lon}
        return {name: _stored(values, {}, ("station",)) for name, values in along.items()}
    if sites.sizes:
        return {name: _stored(np.unique(getattr(sites, name)), {}, (name,)) for name in sites.sizes}
    place = {"latitude": sites.lat[0], "longitude": sites.lon[0]}
    attrs |= {key: f"{value:.7f}" for key, value in place.items() if np.isfinite(value)}
    return {}


def _stored(values: NDArray[Any], attrs: dict[str, Any], dims: tuple[str, ...] = ("time",)) -> Stored:
    return Stored(dims[: values.ndim], values.shape, values.dtype, attrs, values)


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
    distinct = {cell.strip() for cell in table.cells[position]} - {""}
    if len(distinct) > 1:
        raise InputError(f"The column {table.columns[position].name} of {table.label} varies. Use one throughout.")
    return distinct.pop() if distinct else ""
