"""Maps without a time axis of their own, as GeoTIFF and ASCII grids are: what they hold, and for which time."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.arrays import Piece, spread
from gridsolar.io.files.stored import QUANTITY, Source, Stored, from_xarray
from gridsolar.io.meaning.names import SURFACE, quantity_named, recognise
from gridsolar.io.meaning.times import MONTHS, find_axis, is_time
from gridsolar.io.meaning.units import FLUX, parse_unit, variable_of
from gridsolar.io.options import ReadOptions, duration_of
from gridsolar.variables import VARIABLES

__all__ = ["Band", "Raster", "dated_by_name", "raster_source"]

_MONTH_NAMES = (
    *MONTHS,
    *"""january february march april may june july august september october november december
    januar februar maerz april mai juni juli august september oktober november dezember
    janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
    enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre""".split(),  # noqa: SIM905
)
# Numbers in a name that are no months.
_OTHER_NUMBERS = (
    r"(?<![a-z])(v|ver|version|zone|utm|region|tilt|run|member|band|part)[-_ .]*\d+([-_.]\d(?!\d))*|"
    r"(?<![a-z])tile([-_ ]*\d\d?(?!\d))+|\d+[-_ ]?(k?m|deg|arc|min|s)(?![a-z\d])|(?<![a-z])(\d*p|h\d\dv)\d+"
)
_YEAR = r"((?:18|19|20|21)\d\d)"
# What names a part of a year, but not one that can be told.
_PARTS = (
    r"djf|mam|jja|son|winter|spring|summer|autumn|fall|q[1-4]|m?[1-9]|(doy|day|week|hour)[-_ ]?\d+|"
    rf"(0[1-9]|[12]\d|3[01])[-_]?([0-3]\d)?[-_]?{_YEAR}|({'|'.join(MONTHS)})[a-z]*[-_]({'|'.join(MONTHS)})[a-z]*"
)
_MOMENT = re.compile(
    rf"(?<!\d){_YEAR}([-_.]?)([01]\d)\2([0-3]\d)(?:[t_ ]([0-2]\d)[-:h]?([0-5]\d)(?:[-:]?00)?"
    r"|t?([0-2]\d)([0-5]\d)?(?:00)?)(?!\d)"
)
_NO_MEAN = r"(?<![a-z])(std\w*|sd|anom\w*|uncert\w*|error|bias|trend|max|net|clear(_?sky)?|clr)(?![a-z])"
_DATE = re.compile(rf"(?<!\d){_YEAR}([-_.]?)(0[1-9]|1[0-2])(?:\2(0[1-9]|[12]\d|3[01]))?(?!\d)")
_YEAR_LAST = re.compile(rf"(?<!\d)(0[1-9]|[12]\d|3[01])([-_.])(0[1-9]|[12]\d|3[01]|{'|'.join(MONTHS)})\2{_YEAR}(?!\d)")
# By a pattern of the file's name: the quantity, its units and the credit.
_PRODUCTS = (
    (r"wc2[._].*srad", "ghi", "kJ/m2/day", "WorldClim 2"),
    (r"grids_germany.*radiation_global", "ghi", "kWh/m2", "Deutscher Wetterdienst"),
    (r"grids_germany.*radiation_diffuse", "dhi", "kWh/m2", "Deutscher Wetterdienst"),
    (r"grids_germany.*radiation_direct", "bhi", "kWh/m2", "Deutscher Wetterdienst"),
    (r"grids_germany.*sunshine_duration", "sunshine", "h", "Deutscher Wetterdienst"),
)
_MOST_A_DAY = 15.0  # kWh m-2


class Band(NamedTuple):
    description: str = ""
    units: str = ""


class Raster(NamedTuple):
    """`data` takes slices of bands, rows and columns, and gives unpacked floats. `x` and `y` are the cells' centres."""

    data: Any
    bands: list[Band]
    x: Any
    y: Any
    crs: Any  # pyproj's
    block: tuple[int, int]
    tags: dict[str, Any]


class _When(NamedTuple):
    """A day, a month, or without a `year` that month of any year. With `minutes`, it is a stamp within the day."""

    month: int
    year: int | None = None
    day: int | None = None
    minutes: int | None = None


@dataclass(frozen=True)
class _OneBand:
    data: Any
    band: int

    def __getitem__(self, key: tuple[slice, ...]) -> Any:
        return self.data[(slice(self.band, self.band + 1), *key[1:])]


def raster_source(raster: Raster, path: Path, label: str, options: ReadOptions) -> Source:
    """The bands are months or days of one quantity, or several quantities for the time that the file's name gives."""
    tags, stem = dict(raster.tags), path.name.lower().removesuffix(".gz").rpartition(".")[0]
    names = [_name(band.description) for band in raster.bands]
    several = len(names) > 1 and all(names) and len({*names}) == len(names)
    times = [_of_file(path, stem, raster, options, tags)] if len(names) == 1 or several else _of_bands(raster.bands)
    if not times or (not several and len({band.units for band in raster.bands} - {""}) > 1):
        raise InputError(
            f"{label} has {len(names)} bands. It needs one, or one for each month in the same units, or bands that are "
            "named by their dates or their quantities."
        )
    lead, coords = _time_coords(times)
    dims, place = _place_coords(raster)
    source = from_xarray(xr.Dataset(coords=coords | place), label)

    def stored(data: Any, band: Band) -> Stored:
        attrs = {"units": band.units, "long_name": tags.get("long_name", ""), "grid_mapping": "crs"}
        shape = (len(times), raster.y.size, raster.x.size)
        return Stored((lead, *dims), shape, np.dtype(np.float32), attrs, data, (1, *raster.block))

    if several:
        fields = {name: stored(_OneBand(raster.data, at), raster.bands[at]) for at, name in enumerate(names)}
    else:
        field = stored(raster.data, raster.bands[0])
        name = next(iter(options.var.values()), "") or names[0] or _name(stem) or "band"
        if not options.var and quantity_named(name) in SURFACE and (found := re.search(_NO_MEAN, stem)):
            doubt(
                tags,
                f"{path.name} is read as {name}, though {found[0]!r} in its name suggests something else. "
                f"If it is read rightly, say so with --var {quantity_named(name)}={name}.",
            )
        fields = {_identified(name, field, path, stem, tags): field}
    return replace(source, variables=source.variables | fields, attrs=tags, noted=True)


def _name(text: str) -> str:
    words = [word for word in re.findall(r"[a-z]+", text.lower()) if word != "global"]
    words.sort(key=lambda word: word not in VARIABLES)
    undated = re.sub(r"^\d[\dt]*_|_(sum|hourly)$", "", text.lower())  # as Earth Engine names a collection's bands
    return undated if quantity_named(undated) else next(filter(quantity_named, words), "")


def _identified(name: str, field: Stored, path: Path, stem: str, tags: dict[str, Any]) -> str:
    """The variable's name. Where the file states no units or quantity, a product's go into the field's attributes."""
    for pattern, quantity, units, credit in _PRODUCTS:
        if re.search(pattern, stem):
            field.attrs.update({QUANTITY: quantity, "units": field.attrs["units"] or units})
            tags.setdefault("source", credit)
            return quantity if name == "band" else name
    about = " ".join(map(str, [*path.parts[-3:], *tags.values()]))
    is_flux = variable_of(quantity_named(name) or "").units == FLUX
    if is_flux and not field.attrs["units"] and re.search(r"global ?solar ?atlas", about, re.IGNORECASE):
        # It has each map both as the period's sum and as that of its mean day.
        field.attrs["units"] = "kWh/m2" if _largest(field) > _MOST_A_DAY else "kWh/m2/day"
        note(tags, f"The Global Solar Atlas's {name} is read as {field.attrs['units']}, as its size shows.")
        tags.setdefault("source", "Global Solar Atlas; World Bank, ESMAP, Solargis")
    unnamed = name == "band" and field.dims[0] == "month" and parse_unit(field.attrs["units"] or "1", "kt")
    if unnamed and 0 < _largest(field) <= 1:
        field.attrs[QUANTITY] = "kt"
        note(tags, "Monthly bands between 0 and 1 without a name are read as the clearness index.")
    return name


def _largest(stored: Stored) -> float:
    key = tuple(spread(size, 40 if axis else 12) for axis, size in enumerate(stored.shape))
    return float(np.nanmax(Piece.of("the map", stored, (0, 1, 2)).read(key), initial=0))


def _when(text: str, day_first: bool = False) -> _When | None:
    """The time in a name such as ghi_20200315, ghi_2020-03, ghi_march or ghi_03."""
    text = re.sub(r"(week|hour|day)[-_ ]?\d\d?(?!\d)", "", _without_other_numbers(text))
    if len(moments := _MOMENT.findall(text)) == 1:
        year, _, month, day, *clock = moments[0]
        hour, minute = (int(one or other or 0) for one, other in zip(clock[:2], clock[2:], strict=True))
        if 0 < int(month) < 13 and 0 < int(day) < 32 and hour < 24:
            return _When(int(month), int(year), int(day), 60 * hour + minute)
    text = re.sub(rf"(?<!\d){_YEAR}([-_])(\d\d?)\2(\d\d?)(?!\d)", lambda x: f"{x[1]}-{x[3]:0>2}-{x[4]:0>2}", text)
    if len(dates := _DATE.findall(text)) == 1:
        year, _, month, day = dates[0]
        return _When(int(month), int(year), int(day) if day else None)
    if found := re.search(rf"(?<!\d){_YEAR}[-_.]?(?!000)([0-2]\d\d|3[0-5]\d|36[0-6])(?!\d)", text):  # as MODIS has it
        date = pd.Timestamp(int(found[1]), 1, 1) + pd.Timedelta(days=int(found[2]) - 1)
        return _When(date.month, date.year, date.day)
    if found := _YEAR_LAST.search(text):
        day, month = int(found[1]), MONTHS.index(found[3]) + 1 if found[3] in MONTHS else int(found[3])
        sure = day_first or day > 12 or day == month or found[3] in MONTHS
        return _When(month, int(found[4]), day) if sure and month <= 12 else None
    words = re.findall("[a-z]+", text)
    numbered = re.findall(
        r"(?:^|[-_ a-z])(0[1-9]|1[0-2])(?=$|[-_ ])|(?:\d{4}[-_m]|month[-_ ]?)([1-9])(?=$|[-_ ])", text
    )
    months = {at % 12 + 1 for at, name in enumerate(_MONTH_NAMES) if name in words} or {
        int("".join(n)) for n in numbered
    }
    if len(months) != 1 or dates or {"annual", "yearly"} & {*words}:
        return None
    years = re.findall(rf"(?<!\d){_YEAR}(?!\d)", text)
    return _When(months.pop(), int(years[0]) if len(years) == 1 else None)


def _without_other_numbers(text: str) -> str:
    return re.sub(rf"(?<!\d){_YEAR}[-_]{_YEAR}(?!\d)|{_OTHER_NUMBERS}", "", text.lower())


def _of_bands(bands: list[Band]) -> list[Any]:
    """Each band's time, from its description or else as the months in turn. A year's mean beside them is month 13."""
    times = [_when(band.description) for band in bands]
    known = [when for when in times if when]
    if len({*known}) == len(known) == len(times) or (len(times) == 13 and len({*known}) == len(known) == 12):
        return [when or _When(13) for when in times] if len(known) == len(times) or not known[0].year else []
    numbers = [int(found[1]) if (found := re.search(r"(\d+)\D*$", band.description)) else 0 for band in bands]
    if (
        len(times) not in (12, 13)
        or (len({*known}) < len(known) and known[0].day)
        or len({n for n in numbers if n > 1800}) > 1
    ):
        return []
    in_turn = list(range(1, len(times) + 1))
    return [_When(month) for month in (numbers if sorted(numbers) == in_turn else in_turn)]


def _of_file(path: Path, stem: str, raster: Raster, options: ReadOptions, tags: dict[str, Any]) -> _When | None:
    """A lone map's time, unless its units or the user say that it is a year's."""
    units = parse_unit(next(iter(options.input_units.values()), raster.bands[0].units), "ghi")
    if (units and units.per == "year") or (options.interval and duration_of(options.interval) == "year"):
        return None
    if when := _when(raster.bands[0].description) or _when(stem, _day_first(path)) or _among_twelve(path):
        period = "time" if when.minutes is not None else "day" if when.day else "month"
        note(tags, f"A map is taken for the {period} that its name gives. If it is a year's, give --interval year.")
    elif quantity_named(_name(stem)) in SURFACE and re.search(
        rf"[-_ ]({_PARTS})($|[-_ ])", _without_other_numbers(stem)
    ):
        doubt(
            tags,
            f"{path.name} is read as a year's mean, though its name suggests a part of one. If it is a month's, name "
            "it as in ghi_03.tif. If it is a year's, give --interval year.",
        )
    return when


def _day_first(path: Path) -> bool:
    """Whether a date such as 05_06_2019 begins with its day, as CHELSA's do, or as a 13th beside it shows."""
    found = _YEAR_LAST.search(path.name)
    thirteenth = found and path.with_name(f"{path.name[: found.start()]}13{path.name[found.end(1) :]}")
    return path.name.lower().startswith("chelsa") or bool(thirteenth and thirteenth.exists())


def _covers_part_of_a_year(source: Source) -> bool:
    start, end = (
        pd.to_datetime(source.text(f"time_coverage_{each}"), errors="coerce", utc=True) for each in ("start", "end")
    )
    return pd.notna(start) and not (pd.notna(end) and (end - start).days > 330)


def dated_by_name(source: Source, several: bool, options: ReadOptions) -> Source:
    """A dataset of radiation without times. The date in its name counts if it is one of `several` that are so named."""
    if "time" in source.variables or source.noted or any(is_time(*each) for each in source.variables.items()):
        return source
    if options.interval and duration_of(options.interval) == "year":
        return source
    path, attrs = Path(source.label), dict(source.attrs)
    when = _when(path.stem, _day_first(path))
    fields = [
        source.variables[each.variable] for name, each in recognise(source, options.var).items() if name in SURFACE
    ]
    named = bool(when and when.year)
    if not ((named or _covers_part_of_a_year(source)) and fields) or any(find_axis(source, each) for each in fields):
        return source
    if not (when and named and several):
        doubt(
            attrs,
            f"{path.name} has no times, and is read as a year's mean, though its "
            f"{'name' if named else 'time_coverage_start'} holds a date. If it is of that date, give it a time axis, "
            "as with cdo settaxis. If it is a year's, give --interval year.",
        )
        return replace(source, attrs=attrs, noted=True)
    note(attrs, "The files have no times, and are dated by their names.")
    times = from_xarray(xr.Dataset(coords=_time_coords([when], stamped=when.minutes is not None)[1]).isel(time=0), "")
    return replace(source, variables=source.variables | times.variables, attrs=attrs, noted=True)


def _among_twelve(path: Path) -> _When | None:
    """A single figure, as in kt_3.tif, is a month only if the others lie beside it."""
    found = re.fullmatch(r"(.*[_ -])([1-9])", path.stem)
    if found and all(path.with_stem(f"{found[1]}{month}").exists() for month in range(1, 13)):
        return _When(int(found[2]))
    return None


def _time_coords(times: list[Any], stamped: bool = False) -> tuple[str, dict[str, Any]]:
    if times == [None]:
        return "layer", {}
    if not all(when.year for when in times):
        return "month", {"month": [when.month for when in times]}
    firsts = np.array([f"{when.year}-{when.month:02}" for when in times], "datetime64[M]")
    start = firsts.astype("datetime64[D]") + [(when.day or 1) - 1 for when in times]
    if stamped or any(when.minutes for when in times):  # stamps, whose meaning the values must show
        minutes = np.array([when.minutes or 0 for when in times], "timedelta64[m]")
        return "time", {"time": pd.DatetimeIndex((start + minutes).astype("datetime64[s]"))}
    monthly = all(when.day is None for when in times) or (len(times) > 1 and len({*firsts}) == len(times) > 11)
    bounds = np.stack([firsts, firsts + 1] if monthly else [start, start + 1], 1).astype("datetime64[s]")
    return "time", {"time": pd.DatetimeIndex(bounds[:, 0]), "time_bnds": (("time", "bnds"), bounds)}


def _place_coords(raster: Raster) -> tuple[tuple[str, str], dict[str, Any]]:
    crs = raster.crs
    if crs.is_geographic and not crs.is_derived:
        per_unit = np.degrees(crs.axis_info[0].unit_conversion_factor).round(12)  # France has counted in grads
        meridian = np.degrees(crs.prime_meridian.longitude * crs.prime_meridian.unit_conversion_factor)
        return ("lat", "lon"), {"lat": raster.y * per_unit, "lon": raster.x * per_unit + meridian}
    coords: dict[str, Any] = {"crs": ((), 0, crs.to_cf())}
    for axis in ("y", "x"):
        attrs = {"standard_name": f"projection_{axis}_coordinate", "units": crs.axis_info[0].unit_name}
        coords[axis] = (axis, getattr(raster, axis), attrs)
    return ("y", "x"), coords
