"""Where a table's rows were measured: at one place, at several stations, or on a grid."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.meaning.times import NO_TIME
from gridsolar.io.meaning.timing import usual_step
from gridsolar.io.tables.cells import Table
from gridsolar.io.tables.headings import Column
from gridsolar.io.tables.numbers import BadCell, degrees, is_blank, with_side
from gridsolar.sun.calendars import DAY, Seconds

__all__ = ["Placing", "Sites", "find_sites", "placing", "site_columns"]

_STATION = r"(station|stations|site|location|plant|system|point|place|estacion|estación|estacao|estação|stazione)"
# Each role's spellings, the best first.
_ROLES = {
    "lat": (
        rf"({_STATION}_?|geo_?|geogr_?|decimal_?)?(lat|latitude|latitud|latitudine|breite|breitengrad|широта)(_.*)?",
        "y",
    ),
    "lon": (
        rf"({_STATION}_?|geo_?|geogr_?|decimal_?)?(lon|lng|longitude|longitud|longitudine|l(ä|ae)nge(ngrad)?|долгота)(_.*)?"
        r"|long(_(deg\w*|dd|[ew]|east|west))?",
        "x",
    ),
    "elevation": (
        rf"({_STATION}_?)?(elevation|elev|altitude|altitud|alti|alt|h(ö|oe)he)(_(m|ft|m_?asl|m_a_s_l))?",
        rf"({_STATION}_?)?height(_(m|ft|m_?asl))?|z",
    ),
    "name": (
        rf"name|{_STATION}(_?name)?|nom|nom_usuel|nombre|naam|ort|city|town|название",
        rf"{_STATION}_?(id|code|abbr|no|nr|number)|stn(_id)?|staid|num_poste|nat_abbr|wmo(_id)?|wban(no)?|indicativo|.*_name",
        r"id|code|label",
    ),
    "side": (r"n_?s|e_?w|w_e|((lat|lon)[a-z]*_)?hem(i|isphere)?|(lat|lon)[a-z]*_dir(ection)?",),
}
_MOVED = 0.05  # degrees by which a station's rows may differ, through rounding or a new mast
_STRAYS = 0.1  # of a network's rows, up to which faulty ones are left out. More show a table that is misunderstood.
_MOST_VALUES = 100_000_000
_Labels = tuple[NDArray[np.intp], NDArray[np.str_]]  # each row's number, and the name of each number


class Sites(NamedTuple):
    """The places, and the place of each `row`. A grid has no `names`, and counts its cells along the longitudes."""

    row: NDArray[np.intp]
    lat: NDArray[np.float64]
    lon: NDArray[np.float64]
    elevation: NDArray[np.float64]
    names: NDArray[np.str_] | None = None

    @property
    def sizes(self) -> dict[str, int]:
        if self.names is not None:
            return {"station": self.names.size}
        return {"lat": np.unique(self.lat).size, "lon": np.unique(self.lon).size} if self.lat.size > 1 else {}


def site_columns(columns: Sequence[Column], loose: bool = False) -> dict[str, list[int]]:
    """The positions of the columns that may hold each role, the likeliest first. If `loose`, x, y and z may too."""
    names = ["_".join(re.findall(r"[^\W_]+", column.name.lower())) for column in columns]
    return {
        role: [
            at
            for pattern in patterns
            for at, name in enumerate(names)
            if re.fullmatch(pattern, name) and (loose or len(name) > 1)
        ]
        for role, patterns in _ROLES.items()
    }


def find_sites(
    table: Table, roles: dict[str, list[int]], stamps: Seconds, listed: Mapping[str, tuple[float, float, float]],
    sunlit: NDArray[np.bool_] | None, attrs: dict[str, Any],
) -> Sites:  # fmt: skip
    """The places in the table's columns, or else those `listed` above it. One that it does not give is NaN.

    `sunlit` marks the rows that have radiation. A network's table also holds stations that never measure it.
    """
    rows = pd.DataFrame({role: _numbers(table, roles, role) for role in ("lat", "lon", "elevation")})
    labels = [_labels(table.cells[at]) for at in roles["name"]]
    for codes, keys in labels if listed and rows["lat"].isna().all() else ():
        if not listed.keys().isdisjoint(keys):
            rows[:] = np.array([listed.get(name, (np.nan,) * 3) for name in keys])[codes]
    row, names = _grouped(table, rows, labels, stamps)
    grouped = rows.groupby(row)
    usual, spread = grouped.quantile(0.5, interpolation="lower"), grouped.max() - grouped.min()
    astray = (abs(rows - usual.to_numpy()[row])[["lat", "lon"]] > _MOVED).any(axis=1).to_numpy()
    if astray.any():
        if names is None or astray.mean() > _STRAYS:
            which = "" if names is None else f" of station {names[row[astray.argmax()]]}"
            raise InputError(f"The place{which} varies in {table.label}. Give each place a name of its own.")
        moved = ", ".join(map(repr, names[np.unique(row[astray])][:9].tolist()))
        doubt(attrs, f"{astray.sum():,} rows are left out, since they are not at their station's usual place: {moved}.")
    usual["elevation"] = usual["elevation"].where(spread["elevation"] <= (5 if names is None else 100))  # or the sun's
    if names is not None:
        kept = usual[["lat", "lon"]].notna().all(axis=1).to_numpy()
        if not kept.any():
            raise InputError(
                f"{table.label} holds {names.size} stations, but not their places. Add the columns lat and lon, "
                "or keep one station's rows."
            )
        if not kept.all():
            doubt(attrs, f"Stations without a place are left out: {', '.join(names[~kept][:9])}.")
        lit = kept & (True if sunlit is None else np.bincount(row, sunlit) > 0)
        if lit.any() and (lit != kept).any():
            note(attrs, f"{(lit != kept).sum()} of {names.size} stations have no radiation, and are left out.")
            kept = lit
        row, usual, names = np.where(kept[row] & ~astray, np.cumsum(kept)[row] - 1, -1), usual[kept], names[kept]
    return Sites(row, usual["lat"].to_numpy(), usual["lon"].to_numpy(), usual["elevation"].to_numpy(), names)


def _labels(cells: Sequence[str]) -> _Labels:
    codes, distinct = pd.factorize(np.asarray(cells, object))
    merged, names = pd.factorize(np.array([cell.strip() for cell in distinct], object))
    return merged[codes], names.astype(str)


def _grouped(
    table: Table, rows: pd.DataFrame, labels: list[_Labels], stamps: Seconds
) -> tuple[NDArray[np.intp], NDArray[np.str_] | None]:
    """Each row's site, and the sites' names unless they are one place or a grid."""
    lat, lon = rows["lat"].to_numpy(), rows["lon"].to_numpy()
    placed = np.isfinite(lat + lon)
    places, row = np.unique(np.where(placed, lat + 1j * lon, np.inf), return_inverse=True)
    count = places.size - (not placed.all())
    # A row's own number names no station, and nor does the name of a region with several.
    labels = [each for each in labels if 1 < each[1].size <= max(lat.size / 2, count)]
    labels = [each for each in labels if not pd.Series(lat + lon).groupby(each[0]).std().median() > _MOVED]
    times, step = np.unique(stamps, return_inverse=True)
    if count < 2:  # then only times that come again under another name show several stations
        labels = [each for each in labels if np.unique(each[0] * times.size + step).size > 1.2 * times.size]
    if labels:
        return max(labels, key=lambda each: each[1].size)
    if count < 2 or times.size == stamps.size:
        return np.zeros(lat.size, np.intp), None
    if not placed.all():
        raise InputError(f"Line {table.lines[placed.argmin()]} of {table.label} gives no place, as the others do.")
    sizes = np.unique(lat).size, np.unique(lon).size
    if min(sizes) > 1 and np.prod(sizes) == count:
        return row, None
    return row, np.array([f"{place.real:g}, {place.imag:g}" for place in places])


def _numbers(table: Table, roles: dict[str, list[int]], role: str) -> NDArray[np.float64]:
    if not (positions := roles[role]):
        return np.full(len(table.lines), np.nan)
    heading = table.columns[positions[0]].text
    texts = table.cells[positions[0]]
    if role != "elevation" and positions[0] + 1 in roles["side"]:  # the hemisphere has a column of its own
        texts = [*map(with_side, texts, table.cells[positions[0] + 1])]
    codes, cells = pd.factorize(np.asarray(texts, object))
    values = np.array([degrees(cell, "" if role == "elevation" else heading) for cell in cells])
    if role == "elevation":
        values *= 0.3048 if re.search(r"(?<![a-z])(ft|feet)\b", heading.lower()) else 1.0
        return np.where((values > -500) & (values < 9000), values, np.nan)[codes]
    bad = ~(abs(values) <= (90 if role == "lat" else 360)) & ~np.array([*map(is_blank, cells)], bool)
    if bad.any() and (bad[codes].mean() > _STRAYS or np.isfinite(values[~bad]).sum() < 2):
        cell = cells[bad.argmax()]
        raise table.fault(BadCell(cell, "is not in degrees, or latitude and longitude are swapped"), positions)
    return np.where(bad, np.nan, values)[codes]


class Placing(NamedTuple):
    """The table's `rows` go to the flat `slots` of an array of the `shape`. `steps` holds a row for each time."""

    steps: NDArray[np.intp]
    rows: NDArray[np.intp]
    slots: NDArray[np.intp]
    shape: tuple[int, ...]

    def arranged(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        result = np.full(self.shape, np.nan)
        result.flat[self.slots] = values[self.rows]
        return result


def placing(
    table: Table, sites: Sites, stamps: Seconds, values: NDArray[np.float64], summer_time: bool, attrs: dict[str, Any]
) -> Placing:
    """All sites on one axis of time. Only with `summer_time` may a site have a time twice, with other `values`."""
    if not sites.sizes:
        everything = np.arange(stamps.size)
        return Placing(everything, everything, everything, (stamps.size,))
    frame = pd.DataFrame(values.T).assign(site=sites.row, time=stamps)[(sites.row >= 0) & (stamps != NO_TIME)]
    frame = frame if summer_time else frame.drop_duplicates()
    twice = frame.duplicated(["site", "time"], keep=False)
    if 0 < twice.mean() <= _STRAYS and np.unique(stamps % DAY).size == 1:  # in days, no change of clock explains it
        line = table.lines[twice.idxmax()]
        doubt(
            attrs, f"{twice.sum():,} rows give other values for one place and day, and are left out; see line {line}."
        )
        frame = frame[~twice]
    again = frame.groupby(["site", "time"]).cumcount()
    if again.any() and not summer_time:
        raise InputError(
            f"Line {table.lines[again.idxmax()]} of {table.label} repeats an earlier line's place and time, with other "
            "values. Keep one of them; or, if the clock follows daylight saving, give --timezone by name."
        )
    keys = np.stack([frame["time"], again], 1)
    times, first, step = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if len(times) * sites.lat.size > _MOST_VALUES:
        raise InputError(f"{table.label} has too many places and times for one table. Split it by year.")
    # A station with a coarser step would seem to have gaps, and its sums to be those of a shorter time.
    common = usual_step(np.unique(times[:, 0]))
    for site, own in frame.groupby("site")["time"]:
        if own.size > 20 and not _has_step(np.unique(own), common):
            which = "Some cells" if sites.names is None else f"Station {sites.names[site]} and others"
            raise InputError(f"{which} in {table.label} differ in their time steps. Average them to one set of times.")
    rows = frame.index.to_numpy()
    slots = step.ravel() * sites.lat.size + frame["site"].to_numpy()
    return Placing(rows[first], rows, slots, (len(times), *sites.sizes.values()))


def _has_step(stamps: Seconds, step: int | str | None) -> bool:
    return not isinstance(step, int) or bool(np.diff(stamps).min(initial=2**40) < 1.5 * step)
