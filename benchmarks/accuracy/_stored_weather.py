"""Made-up weather, stored under random conventions with part of their description removed, and how it is read.

The sun here is pvlib's, after Spencer, so nothing that is expected comes from gridsolar.
"""

import re
import shlex
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pvlib import solarposition
from scipy.signal import lfilter

import gridsolar as gs

__all__ = ["Case", "advised", "make", "outcome"]

HOUR, DAY = 3600, 86400
WRONG = 0.02

_PLACES = {
    "Europe/Berlin": (52, 13), "Europe/Madrid": (40, -4), "Europe/Helsinki": (62, 25), "Europe/London": (53, -2),
    "America/Denver": (40, -105), "America/New_York": (36, -80), "America/Anchorage": (61, -150),
    "America/Santiago": (-33, -71), "America/Manaus": (-3, -60), "Africa/Lagos": (9, 7),
    "Africa/Johannesburg": (-26, 28), "Asia/Kolkata": (22, 80), "Asia/Shanghai": (30, 107), "Asia/Singapore": (1, 104),
    "Australia/Adelaide": (-34, 139), "Pacific/Auckland": (-42, 173), "Pacific/Honolulu": (21, -157),
}  # fmt: skip
_MEANS = {"W m-2": 1.0, "W/m^2": 1.0, "W m**-2": 1.0, "kW m-2": 1e3}
_SUMS = {"J m-2": 1.0, "J m**-2": 1.0, "kJ/m2": 1e3, "J/cm2": 1e4, "MJ m-2": 1e6, "Wh/m2": HOUR, "kWh/m2": 1e3 * HOUR}


@dataclass
class Case:
    """`values` are the true means from `start` to `end`, in UTC seconds, at the first cell."""

    parts: list[xr.Dataset]
    options: dict[str, Any]
    start: Any
    end: Any
    values: Any
    place: tuple[float, float]
    kind: str  # of its steps
    complete: bool  # whether nothing was removed
    story: str


def _sun(seconds: Any, lat: float, lon: float) -> tuple[Any, Any, Any]:
    """The sun's direction: up, east and north."""
    day = seconds / DAY % 365.2425 + 0.7
    angle = np.radians(seconds % DAY / 240 - 180 + lon + solarposition.equation_of_time_spencer71(day) / 4)
    tilt, north = solarposition.declination_spencer71(day), np.radians(lat)
    up = np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.cos(angle)
    return up, -np.cos(tilt) * np.sin(angle), (np.sin(tilt) - np.sin(north) * up) / np.cos(north)


def _weather(random: np.random.Generator, seconds: Any, lat: float, lon: float) -> Any:
    """Irradiance with dull and bright spells, passing cloud, a season, cloudier afternoons and twilight."""
    grain = seconds[1] - seconds[0]

    def noise(memory: float) -> Any:
        kept = np.exp(-grain / memory)
        shocks = random.normal(size=seconds.size) * np.sqrt(1 - kept**2)
        return lfilter([1], [1, -kept], shocks, zi=[kept * random.normal()])[0]

    up, east, _ = _sun(seconds, lat, lon)
    season = random.uniform(0, 0.6) * np.cos(2 * np.pi * (seconds / (365.25 * DAY) + random.uniform()))
    odds = random.uniform(0, 2) + season + 1.2 * noise(1.5 * DAY) + 0.8 * noise(1.5 * HOUR)
    clearness = 0.08 + 0.72 / (1 + np.exp(-odds - random.uniform(0, 0.3) * east))
    height = np.maximum(up, 0)
    return 1361 * clearness * height ** random.uniform(1.0, 1.15) + 4 * np.exp(np.minimum(up, 0) * 40) * (up > -0.1)


def make(seed: int) -> Case:
    random = np.random.default_rng(seed)

    def pick(*choices: Any) -> Any:
        return choices[random.integers(len(choices))]

    zone = pick(*_PLACES)
    lat, lon = np.array(_PLACES[zone]) + random.uniform(-2, 2, 2)
    step = pick(600, 900, 1800, HOUR, HOUR, HOUR, HOUR, 3 * HOUR, 3 * HOUR, 6 * HOUR, DAY, DAY, "month", "month")
    short = step not in (DAY, "month")
    days = pick(3, 10, 30, *[365] * (step >= HOUR)) if short else pick(30, 365) if step == DAY else pick(365, 730)
    first = pd.Timestamp(int(random.integers(2008, 2024)), int(random.integers(1, 13)), 1)
    sums = random.uniform() < 0.5
    restart = pick(None, None, None, *[3 * HOUR, 6 * HOUR, DAY, 0] * sums, 6 * HOUR, 0) if short else None
    restart = None if restart and restart <= step else restart
    stamp = "end" if restart is not None else pick("start", "middle", "end", *["instant"] * (short and not sums))
    thinned = sums and restart is None and stamp == "end" and step in (3 * HOUR, 6 * HOUR) and pick(True, False)
    clock = pick("utc", "utc", "standard", *["summer"] * (step <= HOUR and restart is None)) if short else "utc"
    standard = min(pd.Timestamp(2020, month, 1, tz=zone).utcoffset().total_seconds() for month in (1, 7))
    ahead = int(standard) * (clock != "utc")

    last = first + (pd.DateOffset(years=days // 365) if step == "month" else pd.Timedelta(days=days))
    edges = pd.date_range(first, last, freq="MS" if step == "month" else f"{step}s").values
    edges = edges.astype("datetime64[s]").astype(np.int64) - ahead
    start, end = edges[1:] - HOUR if thinned else edges[:-1], edges[1:]
    end = start if stamp == "instant" else end
    grain = 150 if days <= 30 and short else 900 if short else HOUR
    fine = np.arange(edges[0] - grain / 2, edges[-1] + grain, grain)
    light = _weather(random, fine, lat, lon)
    if stamp == "instant":
        truth = np.interp(start, fine, light)
    else:
        totals = np.cumsum(light) * grain
        truth = (np.interp(end, fine + grain / 2, totals) - np.interp(start, fine + grain / 2, totals)) / (end - start)

    values, since = truth * (end - start) if sums or restart is not None else truth, start
    if restart is not None:
        since = np.full_like(start, start[0]) if restart == 0 else (start + ahead) // restart * restart - ahead
        totals = np.cumsum(values)
        values = totals - np.append(0, totals)[np.searchsorted(start, since)]
        values = values if sums else values / (end - since)
    units = pick(*(_SUMS if sums else _MEANS))
    values = values / (_SUMS if sums else _MEANS)[units]
    stamps = {"end": end, "middle": (start + end) // 2}.get(stamp, start)
    shift = np.full_like(stamps, ahead)
    if clock == "summer":
        utc = pd.to_datetime(stamps, unit="s", utc=True)
        shift = np.asarray((utc.tz_convert(zone).tz_localize(None) - utc.tz_localize(None)).total_seconds(), np.int64)

    kept = {"units": 0.85, "bounds": 0.4, "method": 0.5, "zone": 0.6, "accumulation": 0.3}
    kept = {name for name, share in kept.items() if random.uniform() < share} if seed % 10 else set(kept)
    method = "point" if stamp == "instant" else "sum" if sums else "mean"
    attrs = {"units": units} if "units" in kept else {}
    attrs |= {"cell_methods": f"time: {method}"} if "method" in kept else {}
    options: dict[str, Any] = {}
    if clock != "utc" and "zone" in kept:
        options["timezone"] = zone if clock == "summer" and (seed % 10 == 0 or pick(True, False)) else standard / HOUR
    if restart is not None and "accumulation" in kept:
        options["accumulation"] = f"{restart // HOUR}h" if restart else "start"
    if restart != 0 and pick(True, False):
        scale = values.max() / 60000
        values = np.rint(values / scale - 30000).astype(np.int16)
        attrs |= {"scale_factor": scale, "add_offset": 30000 * scale}

    name, cells = pick("ghi", "rsds", "ssrd", "swd"), pick(1, 2)
    coords = {"time": (stamps + shift).astype("datetime64[s]"), "member": ["a", "b"]}
    coords |= {"lat": lat + pick(-0.25, 0.25) * np.arange(cells), "lon": [lon % 360 if pick(True, False) else lon]}
    box = np.stack([np.broadcast_to(values[:, None, None], (values.size, cells, 1))] * 2, axis=1)
    box[:, 1] = box[:, 1] if "scale_factor" in attrs else box[:, 1] * 0.9
    dataset = xr.Dataset({name: (tuple(coords), box, attrs)}, coords)
    if "bounds" in kept and stamp != "instant":
        dataset["time_bnds"] = ("time", "nv"), (np.stack([since, end], 1) + shift[:, None]).astype("datetime64[s]")
    dataset = dataset.transpose(*random.permutation(list(coords)), ...)
    half = stamps.size // 2
    parts = [dataset.isel(time=slice(half)), dataset.isel(time=slice(half, None), member=[1, 0])]
    parts = pick(parts, parts[::-1], [dataset.isel(member=0, drop=True)], [dataset.isel(member=0, drop=True)])
    kind = "Months" if step == "month" else "Days" if step == DAY else "3 or 6 h" if step > HOUR else "1 h"
    story = f"{seed}: {days} days of {name} by {step} in {units}, {stamp}, restart {restart}, {thinned=}, {clock} "
    story += f"at {lat:.0f}, {lon:.0f}; kept {sorted(kept)}; {options}"
    kind = "Under 1 h" if short and step < HOUR else kind
    return Case(parts, options, start, end, truth, (lat, lon), kind, len(kept) == 5 and not seed % 10, story)


def _on_planes(values: Any, start: Any, end: Any, lat: float, lon: float) -> Any:
    """Means on the horizontal, and on walls to the east, the west and the equator, if half the light is beam."""
    parts = 6 if (end - start).max() < DAY else 24 if (end - start).max() == DAY else 149
    up, east, north = _sun(start[:, None] + (end - start)[:, None] * (np.arange(parts) + 0.5) / parts, lat, lon)
    height = np.maximum(np.maximum(up, 0).mean(axis=1), 0.05)
    beams = [
        (np.maximum(each, 0) * np.clip(up / 0.1, 0, 1)).mean(axis=1) / height
        for each in (east, -east, -north * np.sign(lat))
    ]
    return np.array([values.mean(), *((values * (0.5 * beam + 0.35)).mean() for beam in beams)])


def outcome(case: Case, **more: Any) -> tuple[str, str]:
    """ "right", "refused", "warned" or "wrong", and the message or the error."""
    with warnings.catch_warnings(action="ignore", category=gs.InputWarning):
        try:
            dataset = gs.open_dataset(case.parts, chunks=None, **case.options | more)
        except gs.InputError as error:
            return "refused", error.args[0]
    ghi = dataset["ghi"].sel(member="a") if "member" in dataset.dims else dataset["ghi"]
    values = ghi.values[:, 0, 0]
    start, end = dataset["time_bnds"].values.astype("datetime64[s]").astype(np.int64).T
    known = np.flatnonzero(np.isfinite(values))
    true = known + case.values.size - values.size  # a running total has no value for its first step
    read = _on_planes(values[known], start[known], end[known], *case.place)
    error = np.abs(read / _on_planes(case.values[true], case.start[true], case.end[true], *case.place) - 1).max()
    if doubts := dataset.attrs.get("gridsolar_warnings", "").splitlines():
        return "warned", f"{error:.1%}: {doubts[0]}"
    return "right" if error <= WRONG else "wrong", f"{error:.1%}: {dataset.encoding['found']['values']}"


def advised(message: str) -> dict[str, str]:
    """The first of the options that a message says would fit."""
    if found := re.search(r"It would fit as (\S+?)\.?(?: |$)", message):
        return {"input_units": found[1]}
    found = re.search(r"(?:Then give|would fit with|saving\)\. Give) (--.*?)(?:, or|\.(?: |$))", message)
    words = shlex.split(found[1]) if found else []
    return {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=False)}
