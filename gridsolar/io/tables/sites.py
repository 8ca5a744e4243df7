"""Where a table's rows were measured: at one place, at several stations, or on a grid."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridsolar.errors import InputError, doubt
from gridsolar.io.meaning.times import NO_TIME
from gridsolar.io.meaning.timing import usual_step
from gridsolar.io.tables.cells import Column, Table
from gridsolar.io.tables.numbers import degrees, is_blank
from gridsolar.sun.calendars import Seconds

__all__ = ["Placing", "Sites", "find_sites", "placing", "site_columns"]

_STATION = r"(station|stations|site|location|plant|system|point|place|estacion|estación|estacao|estação|stazione)"
# Each role's spellings, the best first.
_ROLES = {
    "lat": (rf"({_STATION}_?|geo_?|decimal_?)?(lat|latitude|latitud|latitudine|breite|breitengrad|широта)(_.*)?", "y"),
    "lon": (
        rf"({_STATION}_?|geo_?|decimal_?)?(lon|lng|longitude|longitud|longitudine|l(ä|ae)nge(ngrad)?|долгота)(_.*)?"
        r"|long(_(deg\w*|dd|[ew]|east|west))?",
        "x",
    ),
    "elevation": (
        rf"({_STATION}_?)?(elevation|elev|altitude|altitud|alti|alt|h(ö|oe)he)(_(m|ft|m_?asl|m_a_s_l))?",
        rf"({_STATION}_?)?height(_(m|ft|m_?asl))?|z",
    ),
    "name": (
        rf"name|{_STATION}(_?name)?|nom|nom_usuel|nombre|naam|ort|city|town|название",
        rf"{_STATION}_?(id|code|abbr|no|nr|number)|stn|num_poste|nat_abbr|wmo(_id)?|wban(no)?|indicativo|.*_name",
        r"id|code|label",
    ),
}
_MOVED = 0.05  # degrees by which a station's rows may differ, through rounding or a new mast
_MOST_VALUES = 100_000_000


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


def find_sites(table: Table, roles: dict[str, list[int]], stamps: Seconds, attrs: dict[str, Any]) -> Sites:
    """A place that the table does not give is NaN."""
    lat, lon, height = (_numbers(table, roles[role], role) for role in ("lat", "lon", "elevation"))
    placed = np.isfinite(lat + lon)
    place = np.where(placed, pd.factorize(lat + 1j * lon, sort=True)[0], -1)
    places, repeats = np.unique(place[placed]).size, np.unique(stamps).size < stamps.size
    labels = [pd.factorize(np.char.strip(np.array(table.cells[at], str))) for at in roles["name"]]
    # A row's own number names no station, and nor does a network's name.
    labels = [each for each in labels if 1 < each[1].size <= (stamps.size / 2 if places < stamps.size else places)]
    labels = [each for each in labels if pd.Series(lat + lon).groupby(each[0]).std().fillna(0).median() < _MOVED]
    names = None
    if labels and (repeats or places > 1):
        row, names = max(labels, key=lambda each: each[1].size)
    elif places > 1 and repeats:
        _check_placed(table, placed)
        row = np.unique(place, return_inverse=True)[1]
        sizes = np.unique(lat).size, np.unique(lon).size
        names = None if min(sizes) > 1 and np.prod(sizes) == places else np.array([])
    else:
        row = np.zeros(stamps.size, np.intp)
    grouped = pd.DataFrame({"lat": lat, "lon": lon, "height": height}).groupby(row)
    usual, spread = grouped.median(), grouped.max() - grouped.min()
    if names is not None and not names.size:
        names = np.array([f"{north:g}, {east:g}" for north, east in zip(usual["lat"], usual["lon"], strict=True)])
    if (moved := spread[["lat", "lon"]].max(axis=1) > _MOVED).any():
        which = "" if names is None else f" of station {names[moved.argmax()]}"
        raise InputError(f"The place{which} varies in {table.label}. Give each place a name of its own.")
    # A column named elevation may be the sun's.
    heights = usual["height"].where(spread["height"] <= 50 * repeats + 5).to_numpy()
    if names is not None and (unplaced := usual["lat"].isna() | usual["lon"].isna()).any():
        if unplaced.all():
            raise InputError(
                f"{table.label} holds {names.size} stations, but not their places. Add the columns lat and lon, "
                "or keep one station's rows."
            )
        doubt(attrs, f"Stations without a place are left out: {', '.join(names[unplaced][:9])}.")
        row = np.where(unplaced.to_numpy()[row], -1, np.cumsum(~unplaced.to_numpy())[row] - 1)
        usual, heights, names = usual[~unplaced], heights[~unplaced], names[~unplaced]
    labelled = None if names is None else np.asarray(names, str)
    return Sites(row, usual["lat"].to_numpy(), usual["lon"].to_numpy(), heights, labelled)


def _numbers(table: Table, positions: list[int], role: str) -> NDArray[np.float64]:
    if not positions:
        return np.full(len(table.lines), np.nan)
    heading = table.columns[positions[0]].text
    codes, cells = pd.factorize(np.asarray(table.cells[positions[0]], object))
    values = np.array([degrees(cell, "" if role == "elevation" else heading) for cell in cells])
    if role == "elevation":
        values *= 0.3048 if re.search(r"(?<![a-z])(ft|feet)\b", heading.lower()) else 1.0
        return np.where((values > -500) & (values < 9000), values, np.nan)[codes]
    for cell, value in zip(cells, values, strict=True):
        if not abs(value) <= (90 if role == "lat" else 360) and not is_blank(cell):
            raise table.fault(cell, "is not a place in degrees. Are latitude and longitude swapped?", positions[:1])
    return values[codes]


def _check_placed(table: Table, placed: NDArray[np.bool_]) -> None:
    if not placed.all():
        raise InputError(f"Line {table.lines[placed.argmin()]} of {table.label} gives no place, as the others do.")


class Placing(NamedTuple):
    """The table's `rows` go to `index` in an array of the `shape`. `steps` holds a row for each time."""

    steps: NDArray[np.intp]
    rows: NDArray[np.intp]
    index: NDArray[np.intp]
    shape: tuple[int, ...]

    def arranged(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        result = np.full(self.shape, np.nan)
        result.flat[self.index] = values[self.rows]
        return result


def placing(table: Table, sites: Sites, stamps: Seconds, values: NDArray[np.float64], summer_time: bool) -> Placing:
    """All sites on one axis of time. Only with `summer_time` may a site have a time twice, with other `values`."""
    if not sites.sizes:
        everything = np.arange(stamps.size)
        return Placing(everything, everything, everything, (stamps.size,))
    frame = pd.DataFrame(values.T).assign(site=sites.row, time=stamps)[(sites.row >= 0) & (stamps != NO_TIME)]
    frame = frame if summer_time else frame.drop_duplicates()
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
    index = step.ravel() * sites.lat.size + frame["site"].to_numpy()
    return Placing(rows[first], rows, index, (len(times), *sites.sizes.values()))


def _has_step(stamps: Seconds, step: int | str | None) -> bool:
    return not isinstance(step, int) or bool(np.diff(stamps).min(initial=2**40) < 1.5 * step)
