"""Synthetic days and hours from monthly or daily means, lazily, on any grid and in any calendar."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from math import prod
from typing import Any, Literal

import dask.array as da
import numpy as np
import xarray as xr

from gridsolar.budget import TASK_MEMORY
from gridsolar.errors import InputError, doubt, note, unknown
from gridsolar.statistics.record import Input, Record, Timing, inherited, opened, with_remarks
from gridsolar.statistics.synthetic import hours
from gridsolar.statistics.synthetic.generators import Days, Months
from gridsolar.statistics.synthetic.noise import Noise
from gridsolar.statistics.tiles import Output, Tile, by_tile, cell_chunks
from gridsolar.sun.axis import solar_ahead
from gridsolar.sun.calendars import DAY, HOUR, Seconds
from gridsolar.variables import VARIABLES
from gridsolar.zones import PERIOD_ZONE, Zone

__all__ = ["synthesise"]

_WARM_UP = 3  # months run before a chunk, by the end of which the series has forgotten how it began
_MARGIN = 2  # days around a month of hours, by which the solar days at its ends agree with the next month's
_CHUNKS = {"day": (1440, 4096), "hour": (8760, 512)}  # steps, with many divisors for the files' chunks, and series
_BYTES = 60  # of memory for each value of a chunk, while it is made and written
_FIT_YEARS = 6  # for a stable monthly distribution: Baker and Klink, in Festa and Ratto, 1.2.1


def synthesise(
    data: Input,
    *,
    step: Literal["day", "hour"] = "day",
    years: int | None = None,
    seed: int = 0,
    generator: str = "amato",
    distribution: str | None = None,
    persistence: float | None = None,
    distance: float = 0.0,
    fit: Input | None = None,
    order: int | None = None,
    states: int | None = None,
    hourly_generator: str = "tag",
    period_zone: str | float | None = None,
) -> xr.Dataset:
    """Synthetic `ghi` and `kt` that keep each of the input's monthly means, or its daily means when making hours.

    Parameters
    ----------
    data
        Means of months, days or hours: a result, or anything that `gridsolar.open_dataset` takes.
    step
        The time step to make.
    years
        How many calendar years to make, repeating the input's. By default the output has the input's dates.
    seed
        The same seed gives the same values.
    generator
        The generator of days; see `gridsolar models series`.
    distribution
        The distribution of daily KT, if not bendt.
    persistence
        Lag-one autocorrelation of the days, from 0 to 0.7, if not the generator's own.
    distance
        The distance in km over which the correlation between cells falls to 1/e. At 0 they are independent.
    fit
        A daily record, on a grid or from one station, that supplies the distribution and the persistence.
    order
        The order of a fitted autoregression, if not 1.
    states
        The number of states of the generator markov, if not 10.
    hourly_generator
        The generator of hours: tag, goh_tan, mustacchi or mustacchi_vigna_di_valle.
    period_zone
        The clock by which days and months end, as for `summarise`. The input's dates are taken as this zone's.
    """
    if step not in _CHUNKS:
        raise unknown("step", step, _CHUNKS)
    if not (0 <= seed < 2**63 and (distance == 0.0 or 0.001 <= distance < np.inf)):
        raise InputError("The seed is a whole number from 0 up, and the distance is 0 or at least 0.001 km.")
    hourly = hours.hourly_generator(hourly_generator)
    if step != "hour" and hourly.name != "tag":
        raise InputError("--hourly-generator needs --step hour.")
    data = opened(data)
    if Record(data).timing.step == "hour":
        data = opened(data, period_zone)
    attrs = inherited(data, "Synthetic solar radiation")
    record = Record(data)
    record.refuse_steps(("year",), "Synthetic weather")
    name, timing = record.solar(record.basis)[0], record.timing
    from_days = step == "hour" and timing.step != "month"
    days = Days.of(generator, distribution, persistence, order, states, fit is not None)
    if from_days and (days != Days.of("amato", None, None, None, None, False) or fit is not None):
        raise InputError("The input already gives each day, so the options of the daily generator have no use.")
    repeating = len(timing.dates[1]) <= 12
    plan = _in_zone(_plan(record, step, years, from_days, attrs), record, period_zone, attrs)
    if years and years > 1 and repeating:
        note(attrs, "Every year has the same monthly means, so the output says nothing of variability between years.")
    if timing.step != "month" and not from_days:
        note(attrs, "The input is reduced to monthly means, which the new days keep.")
    weather = _Weather(plan, name, None if from_days else replace(days, repeating=repeating), seed, distance, hourly)

    dims = (*record.extra_dims(name), *record.cell_dims)
    shape = tuple(data.sizes[dim] for dim in dims)
    steps, most = _CHUNKS[step]
    chunks = cell_chunks(shape, min(most, int(TASK_MEMORY.get() / (_BYTES * steps))))
    count = int((timing.edges[-1] - timing.edges[0]) // DAY) if from_days else len(timing.dates[1])
    outputs = {"means": Output(name, leading={"period": count})}
    means = by_tile(record, [name, "kt"], partial(_means, name=name, daily=from_days), outputs, 2 * count + 2000)
    member = np.arange(prod(shape)).reshape(shape) // record.position[0].size
    places = np.stack(np.broadcast_arrays(*(each.values.astype(float) for each in record.position), member))
    inputs = [means["means"].data, da.from_array(places)]
    if fit is not None:
        inputs.append(_fitted(days, Record(opened(fit), "the record to fit"), record, shape, attrs))

    kt, ghi = _lazily(weather, [each.rechunk((-1, *chunks)) for each in inputs], steps)
    extra = record.grid_mapping(name) | {"cell_methods": "time: mean"}
    series = {key: (("time", *dims), each, VARIABLES[key].attrs | extra) for key, each in (("ghi", ghi), ("kt", kt))}
    used = [] if from_days else [f"series: {days.generator.name} ({days.generator.source})"]
    attrs["gridsolar_models"] = "\n".join(used + [f"series: {hourly.name} ({hourly.source})"] * (step == "hour"))
    edges = np.arange(plan.start, plan.end + 1, plan.step)
    return record.timeless.assign_coords(plan.timing.coordinates(edges)).assign(series).assign_attrs(attrs)


@dataclass(frozen=True)
class _Plan:
    """The output's steps, from `start` to `end`, and its months after those of the warm-up."""

    timing: Timing
    start: int
    end: int
    step: int
    edges: Seconds
    month: np.ndarray
    source: np.ndarray  # the input's month that gives each its mean


def _plan(record: Record, step: str, years: int | None, from_days: bool, attrs: dict[Any, Any]) -> _Plan:
    timing = record.timing
    year, month = timing.dates
    if years is None:
        edges, source = timing.edges, np.arange(len(month))
        start, end = timing.middle[[0, -1]] // DAY * DAY + [0, DAY] if from_days else edges[[0, -1]]
        if not from_days and timing.held.max() < 0.9:
            raise InputError("The record is too short: it holds no whole month. For hours, use --step hour.")
    else:
        if not 1 <= years <= 9999 - year[0]:
            raise InputError(f"--years must lie between 1 and {9999 - year[0]}, not {years}.")
        timing.require_every_month("--years", record.label)
        edges = timing.calendar.edges("month", timing.calendar.date(year[0]), timing.calendar.date(year[0] + years))
        choices = [np.flatnonzero((month == each) & (timing.held >= 0.9)) for each in range(12)]
        source = np.array([[each[_turn(year[each] - year[0], n)] for each in choices] for n in range(years)]).ravel()
        start, end = edges[[0, -1]]
    before = edges[0] - 30 * DAY * np.arange(_WARM_UP, 0, -1)
    source = np.append([source[0]] * _WARM_UP, source)
    length = DAY if step == "day" else HOUR
    return _Plan(timing, int(start), int(end), length, np.append(before, edges), month[source], source)


def _in_zone(plan: _Plan, record: Record, asked: Any, attrs: dict[Any, Any]) -> _Plan:
    """The same dates by a zone's clock. Solar hours begin and end with the days of a cell midway across the grid."""
    own = Zone.recorded(attrs)
    zone = own if asked is None else Zone.of(asked)
    if zone != own:
        note(attrs, f"The input's dates are taken as those of {zone.title}.")
    attrs[PERIOD_ZONE], ahead = str(zone), zone.ahead
    if zone.solar and plan.step == HOUR:
        each = solar_ahead(record.position[1].values)
        ahead = round((each.min() + each.max()) / 2 / HOUR) * HOUR
    return replace(plan, timing=replace(plan.timing, offset=-ahead, solar=zone.solar))


def _turn(held: np.ndarray, year: int) -> int:
    """Which of the years in which the input holds a month serves for this one: the same, or else each in turn."""
    return int(np.searchsorted(held, year)) if year in held else year % len(held)


def _means(tile: Tile, name: str, daily: bool) -> dict[str, np.ndarray]:
    """The daily or monthly means of `name`. Reading KT beside it has checked them."""
    means = []
    for period in tile.periods():
        values, toa = period.values[name], period.toa
        if not daily and len(values) > 1:  # a month's gaps are filled at its KT
            known, whole = np.isfinite(values), toa.sum(0)
            energy, covered = np.nansum(values * (toa if name == "kt" else 1.0), 0), (known * toa).sum(0)
            kt = np.where(covered >= 0.9 * whole, energy / np.maximum(covered, 1e-9), np.nan)
            values = np.where(known.any(0), kt * (1.0 if name == "kt" else toa.mean(0)), np.nan)[None]
        means.append(values)
    return {"means": np.concatenate(means)}


def _fitted(days: Days, source: Record, record: Record, shape: tuple[int, ...], attrs: dict[Any, Any]) -> Any:
    """The generator's parameters for every series, fitted on the same grid or at one station."""
    if source.timing.step not in ("hour", "day"):
        raise InputError(f"Fitting needs daily values, but {source.label} is {source.timing.step}ly.")
    source.timing.require_every_month("fitting", source.label)
    if (years := np.bincount(source.timing.dates[1][source.timing.held >= 0.9]).min()) < _FIT_YEARS:
        doubt(attrs, f"The record is too short to trust the fit ({_FIT_YEARS} years): it holds {years}.")
    station = source.position[0].size == 1
    source = source if station else source.on_grid_of(record)
    with_remarks(attrs, source.data)
    if any(source.data.sizes[dim] > 1 for dim in source.extra_dims(source.basis)):
        raise InputError(f"There are several series per cell in {source.label}. Select one.")
    outputs = {"parameters": Output("kt", leading={"parameter": days.parameters})}
    fitted = by_tile(source, ["kt"], days.fit, outputs, 100 * source.timing.most_days)["parameters"].data
    cells = () if station else record.position[0].shape
    fitted = fitted.reshape(days.parameters, *[1] * (len(shape) - len(cells)), *cells)
    return da.broadcast_to(fitted, (days.parameters, *shape))


@dataclass(frozen=True)
class _Weather:
    """Makes any run of the output's steps. Without `days`, the input gives them."""

    plan: _Plan
    name: str
    days: Days | None
    seed: int
    distance: float
    hourly: hours.Hourly

    def __call__(self, span: np.ndarray, means: np.ndarray, places: np.ndarray, fitted: Any = None) -> np.ndarray:
        """KT and ghi, stacked, for the steps that begin at the times in `span`."""
        plan, shape = self.plan, means.shape[1:]
        means, places = means.reshape(len(means), -1), places.reshape(3, -1)
        noise = Noise(self.seed, *places, self.distance)  # type: ignore[call-arg]
        first, last = np.searchsorted(plan.edges, span[[0, -1]], "right") - [1 + _WARM_UP, 0]
        solar = plan.timing.solar and plan.step == HOUR
        months, last = last - first, min(last + solar, len(plan.edges) - 1)
        edges = plan.edges[first : last + 1]
        latitudes, where = np.unique(noise.lat, return_inverse=True)
        toa = plan.timing.daily_toa(edges[0], edges[-1], latitudes).take(where, 1)
        daily = self._days(slice(first, last), means, toa, noise, fitted)

        result = np.empty((2, len(span), means.shape[1]), np.float32)
        for start, end in pairwise(edges[_WARM_UP : months + 1]):
            days = slice((start - edges[0]) // DAY, (end - edges[0]) // DAY)
            kt, above = daily[days], toa[days]
            if solar:  # its hours reach into the days of the months beside it
                rows = np.arange(days.start - _MARGIN, days.stop + _MARGIN).clip(max=len(daily) - 1)
                wide = hours.hours_of(
                    daily[rows], toa[rows], start - _MARGIN * DAY, plan.timing, noise, True, self.hourly
                )
                kt, above = (each[24 * _MARGIN : -24 * _MARGIN] for each in wide)
            elif plan.step == HOUR:
                kt, above = hours.hours_of(kt, above, start, plan.timing, noise, self.days is not None, self.hourly)
            skipped = (span[0] - start) // plan.step
            wanted = slice(max(skipped, 0), skipped + len(span))
            kt, above = kt[wanted], above[wanted]
            out_kt, out_ghi = result[:, max(-skipped, 0) :][:, : len(kt)]
            np.multiply(np.clip(kt, 0.0, 1.0, out=out_kt), above, out=out_ghi)
            if not above.all():
                out_kt[above == 0.0] = np.nan
        return result.reshape(2, len(span), *shape)

    def _days(self, months: slice, means: np.ndarray, toa: np.ndarray, noise: Noise, fitted: Any) -> np.ndarray:
        plan = self.plan
        source, days = plan.source[months], plan.edges[months.start : months.stop + 1] // DAY
        edges = days - days[0]
        if self.days is None:
            held = (plan.timing.edges - plan.timing.edges[0]) // DAY
            rows = [
                np.minimum(held[m] + np.arange(n), held[m + 1] - 1) for m, n in zip(source, np.diff(edges), strict=True)
            ]
            return self._as_kt(means[np.concatenate(rows)], toa)
        mean_toa = np.stack([toa[start:end].sum(0) / np.float32(end - start) for start, end in pairwise(edges)])
        wanted = Months(edges, plan.month[months], self._as_kt(means[source], mean_toa))
        fitted = None if fitted is None else fitted.reshape(len(fitted), -1)
        return self.days.generate(noise, np.arange(days[0], days[-1]), wanted, toa, fitted)

    def _as_kt(self, means: np.ndarray, toa: np.ndarray) -> np.ndarray:
        """KT, which is 0 in the polar night unless ghi is missing."""
        kt = np.where(toa > 0.0, means, 0.0) if self.name == "kt" else means / np.maximum(toa, 1e-9)
        return np.asarray(np.clip(kt, 0.0, 1.0), np.float32)


def _lazily(weather: _Weather, inputs: list[Any], steps: int) -> tuple[Any, Any]:
    plan, cells = weather.plan, list(range(3, inputs[0].ndim + 2))
    span = da.arange(plan.start, plan.end, plan.step, chunks=steps, dtype=np.int64)
    arguments = [each for number, array in enumerate(inputs) for each in (array, (-1 - number, *cells))]
    both = da.blockwise(
        weather,
        (0, 1, *cells),
        span,
        (1,),
        *arguments,
        new_axes={0: 2},
        concatenate=True,
        token="synthesise",
        meta=np.empty((0,) * (len(cells) + 2), np.float32),
    )
    return both[0], both[1]
