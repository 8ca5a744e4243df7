"""A table as a source: one cell, several stations or a grid."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from gridsolar.errors import InputError, note
from gridsolar.io.files.stored import Source, Stored
from gridsolar.io.meaning.names import SURFACE
from gridsolar.io.meaning.times import NOMINAL_YEAR
from gridsolar.io.meaning.timing import usual_step
from gridsolar.io.meaning.units import is_additive, parse_unit
from gridsolar.io.meaning.zones import to_local_midnight
from gridsolar.io.options import ReadOptions, clock_of
from gridsolar.io.tables.axis import TableAxis, table_axis, time_columns
from gridsolar.io.tables.cells import Header, Table, find_header, read_rows
from gridsolar.io.tables.columns import Field, find_fields, read_values
from gridsolar.io.tables.dates import role_of
from gridsolar.io.tables.layouts import as_plain_table
from gridsolar.io.tables.networks import Network, network_of
from gridsolar.io.tables.places import read_places
from gridsolar.io.tables.preamble import read_preamble
from gridsolar.io.tables.sheets import Facts, Sheet, TableLike, sheets_of
from gridsolar.io.tables.sites import Sites, find_sites, placing, site_columns
from gridsolar.io.tables.zones import ABBREVIATIONS, LOCAL, hours_of
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["open_table", "open_tables"]

_WITH_UNITS = ("ghi", "temperature", "relative_humidity", "wind_speed", "pressure")
_LEGEND = 60  # lines at the end that may describe the columns


def open_table(source: TableLike, label: str, options: ReadOptions) -> Source:
    return next(open_tables(source, label, options))


def open_tables(source: TableLike, label: str, options: ReadOptions) -> Iterator[Source]:
    """A workbook gives its fullest table, and each sheet with the same columns. Its short sheets may give the place."""
    try:
        sheets = [as_plain_table(sheet) for sheet in sheets_of(source, label)]
        headers = _headers(sheets, options)
        best = max(headers.values(), key=lambda header: header.known)
        used = {index: header for index, header in headers.items() if header.columns == best.columns}
        others = [sheet for index, sheet in enumerate(sheets) if index not in used]
        about = [line for sheet in others if len(sheet.lines) < 200 for line in sheet.lines]
        for index, header in used.items():
            attrs: dict[str, Any] = {}
            for sheet in others:
                note(attrs, f"No values are taken from {sheet.label}, which has other columns.")
            yield _opened(sheets[index], header, [*about, *_beside(source)], options, attrs)
    except csv.Error as error:
        raise InputError(f"{label} cannot be split into cells ({error}). Is a quotation mark never closed?") from None


def _headers(sheets: list[Sheet], options: ReadOptions) -> dict[int, Header]:
    headers, errors = {}, []
    for index, sheet in enumerate(sheets):
        try:
            headers[index] = find_header(sheet, [*options.var.values(), *options.time_column])
        except InputError as error:
            errors.append(error)
    if not headers:
        raise errors[0]
    return headers


def _beside(source: TableLike) -> list[str]:
    """The German weather service packs a station's places, the latest last, beside its values."""
    if isinstance(source, Path) and source.name.startswith("produkt_"):
        for path in source.parent.glob(f"Metadaten_Geographie_{source.stem[-5:]}.txt"):
            place = read_places(path).iloc[-1]
            return [f"{name}: {place[name]}" for name in ("lat", "lon", "stationshoehe") if name in place]
    return []


def _opened(sheet: Sheet, header: Header, about: list[str], options: ReadOptions, attrs: dict[str, Any]) -> Source:
    header = _with_units(header)
    columns, label = header.columns, sheet.label
    preamble = read_preamble([*sheet.lines[: header.line], *about], header.separator, label)
    network = network_of([column.name for column in columns], preamble["text"])
    facts = network.facts | preamble["facts"] | (sheet.facts or Facts())
    where = site_columns(columns)
    of_site = [at for each in where.values() for at in each]
    of_table = {
        column.name.lower(): at for at, column in enumerate(columns) if column.name.lower() in ("units", *network.rows)
    }
    legend = "\n".join([preamble["text"], *(line[:300] for line in sheet.lines[header.first :][-_LEGEND:])])
    fields = find_fields(columns, [*of_site, *of_table.values()], legend, network, options, label)
    measured = [field.position for field in fields.values() if field.quantity]
    roles = time_columns(header, [*measured, *of_site], options, label)
    fields = {
        name: field
        for name, field in fields.items()
        if field.quantity or not (field.position in roles or role_of(name))
    }

    table = read_rows(sheet, header, [*roles, *of_site, *of_table.values(), *measured], attrs)
    for name in network.rows.keys() & of_table.keys():
        table = table.where(np.char.strip(np.array(table.cells[of_table[name]], str)) == network.rows[name])
    if "units" in of_table:  # as in gridsolar's own tables
        facts["units"] = _constant(table, of_table["units"])
    series = read_values(
        table, fields, network, facts, options.decimal or ("point" if sheet.typed else None), options, attrs
    )
    axis = table_axis(table, roles, options, facts.get("date_order"), attrs)
    if axis.nominal:
        note(attrs, f"The table stands for no one year, and is read as a climatology in {NOMINAL_YEAR}.")
        attrs["gridsolar_climatology"] = 1

    sunlight = [np.isfinite(values) for name, values in series.items() if fields[name].quantity in SURFACE]
    sites = find_sites(table, where, axis.stamps, preamble["sites"], np.any(sunlight, 0) if sunlight else None, attrs)
    sites = _with_header(sites, facts)
    axis = _in_local_days(axis, sites.lon if options.lon is None else options.lon, attrs)
    if (
        network.ends_days
        and not options.stamp
        and usual_step(np.unique(axis.stamps)) == DAY
        and not (axis.stamps % DAY).any()
    ):
        note(attrs, "The logger stores each day at the midnight that ends it. If not, give --stamp start.")
        axis = axis._replace(stamps=axis.stamps - DAY)
    stated = _stated(axis, facts, network, [fields[name] for name in series], sites, options, attrs)
    zone = options.timezone or stated.get("timezone")
    summer_time = zone is not None and isinstance(clock_of(zone), ZoneInfo)
    stacked = np.reshape([*series.values()], (-1, axis.stamps.size))
    rows = placing(table, sites, axis.stamps, stacked, summer_time, attrs)

    dims = ("time", *sites.sizes)
    variables = {
        name: _stored(rows.arranged(series[name]), field.attrs, dims) if name in series else field.unread()
        for name, field in fields.items()
    }
    if np.isfinite(sites.elevation).any() and "elevation" not in options.var:
        variables["elevation"] = _stored(sites.elevation.reshape(rows.shape[1:]), {"units": "m"}, dims[1:])
    coords = _site_coords(sites, attrs) | {
        name: _stored(each[rows.steps].astype("datetime64[s]"), {}, ("time", "bnds"))
        for name, each in (("time", axis.stamps), ("time_bnds", axis.bounds))
        if each is not None
    }
    if credit := facts.get("source", network.name):
        attrs["source"] = credit
    if "time_standard" in facts:
        attrs["time_standard"] = facts["time_standard"]
    late = facts.get("time_offset", 0) if axis.subdaily else 0
    return Source(label, variables | coords, attrs, frozenset(coords), stated, axis.utc, noted=True, time_offset=late)


def _with_units(header: Header) -> Header:
    """Units may follow each number, as in 512 W/m², or have a column."""
    columns = list(header.columns)
    for at, (column, cell) in enumerate(zip(columns, header.sample, strict=False)):
        found = re.fullmatch(r"\s*[+-]?[\d.,]+\s*([^\d\s.,:/-].{0,12}?)\s*", unicodedata.normalize("NFKC", cell))
        if found and not column.units and any(parse_unit(found[1], name) for name in _WITH_UNITS):
            columns[at] = column._replace(units=found[1])
        elif column.name.lower() in ("unit", "einheit", "unité", "unidad") and parse_unit(cell, "ghi"):
            columns[at] = column._replace(name="units")
    return header._replace(columns=columns)


def _with_header(sites: Sites, facts: Facts) -> Sites:
    """A single place, from its columns or else from above the header. A column of heights may be the sensors'."""
    if sites.sizes:
        return sites
    lat, lon = (
        np.where(np.isnan(own), facts.get(key, np.nan), own)  # type: ignore[call-overload]
        for own, key in ((sites.lat, "latitude"), (sites.lon, "longitude"))
    )
    return sites._replace(lat=lat, lon=lon, elevation=np.full(1, facts.get("elevation", sites.elevation[0])))


def _in_local_days(axis: TableAxis, lon: Any, attrs: dict[str, Any]) -> TableAxis:
    """Databases give a local day by its first moment in UTC."""
    if axis.subdaily or axis.bounds is not None or not axis.zulu:
        return axis
    if not (early := to_local_midnight(axis.stamps, lon)).any():
        return axis
    note(attrs, "The times are local midnights in UTC, and stand for the local dates.")
    return axis._replace(stamps=axis.stamps + early)


def _stated(
    axis: TableAxis, facts: Facts, network: Network, fields: Sequence[Field], sites: Sites, options: ReadOptions,
    attrs: dict[str, Any],
) -> dict[str, str]:  # fmt: skip
    """The stamp and the zone, as far as the table gives them. Instants are marked in their fields' attributes."""
    for field in fields:
        if field.quantity == "sunshine" and network.coded:
            field.attrs["cell_methods"] = "time: sum"
        elif network.instant_states and axis.subdaily and not is_additive(field.quantity):
            extreme = field.quantity.endswith(("_min", "_max"))
            field.attrs["cell_methods"] = "" if extreme else "time: point"
    means = any(field.attrs.get("cell_methods") != "time: point" for field in fields)
    stamp = axis.stamp or (facts.get("stamp") if axis.subdaily and axis.bounds is None and means else None)
    step = usual_step(np.unique(axis.stamps)) if network.short_instants else None
    stamp = stamp or ("instant" if isinstance(step, int) and step < HOUR else None)
    zone = None if axis.utc or not axis.subdaily or options.timezone else axis.zone or facts.get("timezone")
    if zone == LOCAL:
        zone = facts.get("timezone", zone)
    if zone is not None and (zone == LOCAL or zone in ABBREVIATIONS):
        lon = float(np.nan_to_num(np.median(sites.lon) if options.lon is None else options.lon))
        hours = hours_of(zone, float(np.median(sites.lat) if options.lat is None else options.lat), lon)
        if zone == LOCAL:
            note(attrs, f"Local standard time is taken as UTC{hours:+g}, by the place. If not, give --timezone.")
        zone = f"{hours:+g}"
    return {
        key: value
        for key, value in (("stamp", stamp), ("timezone", zone), ("interval", facts.get("interval")))
        if value
    }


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


def _stored(values: NDArray[Any], attrs: dict[str, Any], dims: tuple[str, ...]) -> Stored:
    return Stored(dims[: values.ndim], values.shape, values.dtype, attrs, values)


def _constant(table: Table, position: int) -> str:
    distinct = {cell.strip() for cell in table.cells[position]} - {""}
    if len(distinct) > 1:
        raise InputError(f"The column {table.columns[position].name} of {table.label} varies. Use one throughout.")
    return distinct.pop() if distinct else ""
