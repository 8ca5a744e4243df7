"""Whether each station of a network keeps the clock and the units of the rest, by which all are read."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridsolar.errors import doubt, first_few
from gridsolar.io.arrays import Index
from gridsolar.io.meaning.evidence import Evidence
from gridsolar.io.meaning.sun_check import Record, clock_offset
from gridsolar.io.meaning.times import show_length
from gridsolar.io.meaning.timing import Convention
from gridsolar.io.meaning.units import NO_NUMBER
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["check_stations"]

_FEWEST, _MOST = 3, 3000  # stations; more are the cells of a model
_VALUES = 2e6  # that are read at most
_ODD = 2.2  # times duller or brighter than the usual station, which no climate is over many days
_DAYS = 8
_ASTRAY = 40 * 60  # seconds; hills move the light by less, and clocks by more
_SEARCHED = 12


def check_stations(evidence: Evidence, convention: Convention, attrs: dict[str, Any]) -> None:
    series, grid, sample = evidence.series, evidence.grid, evidence.sample
    if series.quantity != "ghi" or len(grid.shape) != 1 or not _FEWEST <= grid.shape[0] <= _MOST:
        return
    at, cells = sample.at[: int(_VALUES) // grid.shape[0]], np.flatnonzero(np.isfinite(grid.lat + grid.lon))
    members = (np.zeros(1, np.intp) for _ in series.extra)
    values = np.asarray(series.cube.read((series.steps[at], *members, cells), np.float64)).reshape(at.size, -1)
    lat, lon = grid.places((cells,))
    lon = lon + (series.lag(lat, lon) / 240.0 if series.lag else 0.0)
    everywhere = sample._replace(at=at, values=np.where(np.abs(values) > NO_NUMBER, np.nan, values), lat=lat, lon=lon)
    record = replace(evidence, sample=everywhere).record(convention)

    def named(odd: Index) -> str:
        labels = series.first.source.variables.get(grid.stored[0] or "")
        names = labels.load()[cells[odd]] if labels and labels.shape == grid.shape else cells[odd]
        return f"{series.name} at {first_few(names)}"

    known = np.isfinite(record.values)
    light, toa = np.where(known, np.maximum(record.values, 0.0), 0.0), record.toa() * known
    seconds = np.maximum(record.end - record.start, evidence.short_step)
    telling = np.flatnonzero(seconds @ toa > _DAYS * DAY * 200.0)  # as much sun as in so many days of spring
    if telling.size < _FEWEST:
        return
    ratios = light[:, telling].sum(axis=0) / toa[:, telling].sum(axis=0)
    usual = float(np.median(ratios))
    if (odd := (ratios * _ODD < usual) | (ratios > min(_ODD * usual, max(1.0, 1.5 * usual)))).any():
        doubt(
            attrs,
            f"{named(telling[odd])} is {ratios[odd][0]:.2g} times what reaches the top of the atmosphere, but "
            f"{usual:.2g} at the usual station. Check the units, the sensor and the place, or leave it out.",
        )
    if 0 < evidence.short_step <= HOUR and (late := _astray(record, light, toa, telling[~odd])):
        first = next(iter(late.values()))
        doubt(
            attrs,
            f"The times of {named(np.array([*late]))} are about {show_length(round(abs(first) / 600) * 600)} "
            f"{'earlier' if first > 0 else 'later'} by the sun than those of the other stations. "
            "Check the clock and the longitude, or read it separately with --timezone.",
        )


def _astray(record: Record, light: Any, toa: Any, stations: Index) -> dict[int, float]:
    """Offsets from the usual station's clock. The daily wave names the suspects, and dawn and dusk judge them."""

    def offset(at: int) -> Any:
        return clock_offset(record._replace(values=record.values[:, [at]], lat=record.lat[[at]], lon=record.lon[[at]]))

    if stations.size < _FEWEST:
        return {}
    wave = np.exp(1j * np.pi * (record.start + record.end) / DAY)
    phases = np.angle((wave @ light[:, stations]) * np.conj(wave @ toa[:, stations])) * DAY / (2 * np.pi)
    apart = np.abs(phases - np.median(phases))
    suspects = stations[np.argsort(-apart)[: min(int((apart > _ASTRAY / 2).sum()), _SEARCHED)]].tolist()
    if not suspects or (usual := offset(stations[apart.argmin()])) is None:
        return {}
    found = ((at, own.seconds - usual.seconds, own.error) for at in suspects if (own := offset(at)))
    return {at: late for at, late, error in found if abs(late) > max(_ASTRAY, 3 * np.hypot(error, usual.error))}
