"""How often an input whose description is partly missing is read right, refused, warned of, or silently wrong."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._stored_weather import WRONG, advised, make, outcome
from benchmarks.report import DATA, table

__all__ = ["section"]

_SEEDS = range(70_000, 72_000)  # none of which took part in setting the scores
_OUTCOMES = ("right", "refused", "warned", "wrong")
_RECORDS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "ERA5 at Berlin": ("era5/*berlin*", "bhi", {}),
    "Bondville": ("world_stations/bondville.csv", "dhi", {"lat": 40.05, "lon": -88.37}),
    "Desert Rock": ("world_stations/desert_rock.csv", "dhi", {"lat": 36.62, "lon": -116.02}),
}


def _means(hours: xr.Dataset) -> Any:
    planes = ["35,equator", "90,90", "90,equator"]
    result = gs.irradiation(hours, plane=planes, variables=["dni", "gti"], per="total", min_coverage=0.5, units="W m-2")
    result = result.mean(["time", "lat", "lon"]).compute()
    return np.array([result["dni"], *result["gti"]])


def _mean_days() -> list[list[str]]:
    rows = []
    for name, (path, part, place) in _RECORDS.items():
        hours = gs.open_dataset(DATA / path, **place)[["ghi", part, "time_bnds"]].load()
        true, starts = _means(hours), hours["time_bnds"].values[:, 0]
        bare = hours.drop_vars("time_bnds").assign_coords(time=starts).drop_attrs(deep=False)
        for names in (["ghi", part], ["ghi"]):
            errors = _means(bare[names].groupby(["time.month", "time.hour"]).mean(keep_attrs=True)) / true - 1
            rows.append([name, "Yes" if part in names else "No", *(f"{100 * each:+.1f} %" for each in errors)])
    return rows


def section() -> str:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    advice, wrong, told = Counter[str](), [], 0
    for case in map(make, _SEEDS):
        kind, message = outcome(case)
        for group in ("All", case.kind, *["Fully described"] * case.complete):
            counts[group][kind] += 1
        if kind == "wrong":
            wrong.append(f"{case.story}. Out by {message}")
        elif kind != "right" and (options := advised(message)):
            advice[then := outcome(case, **options)[0]] += 1
            told += then == "wrong" and "cannot tell which is right" in message
    further = advice["refused"] + advice["warned"]
    print(*wrong, sep="\n")
    rows = [
        [
            group,
            counts[group].total(),
            *(f"{100 * counts[group][each] / counts[group].total():.2f} %" for each in _OUTCOMES),
        ]
        for group in ("All", "Under 1 h", "1 h", "3 or 6 h", "Days", "Months", "Fully described")
    ]
    return f"""## Reading by evidence

Made-up weather, of three days to two years at 17 places from 42° S to 62° N, is stored under a random mix of
conventions: the step, the stamp, the interval, running totals and means, eleven units, standard and summer time,
packing, the order of axes and of members' labels, and a borrowed name. In nine files of ten, each of the units,
the bounds, the cell methods, `--timezone` and `--accumulation` is then left out at random. The files are in memory.

A reading is wrong if the mean on the horizontal, or on a wall facing east, west or the equator, is out by over
{WRONG:.0%}. A warning counts as such whether the values are right or not.

{table(["Steps", "Files", "Read right", "Refused", "Warned of", "Silently wrong"], rows)}

{advice.total()} messages named an option that would fit. With the first that each named, {advice["right"]} files were
then read right, {further} met a further refusal or warning, and {advice["wrong"]} were wrong with no further
word. For {told} of those, the message had named several and said that the values cannot tell which is right.

Made-up weather is kinder than real records: see also [the clock check](accuracy/clock.md).

### Means by hour of day

Each record is run from its hours with their own beam, and from its means by month and hour. The table gives the
difference in the mean over the record.

{table(["Record", "Beam in the means", "dni", "35° to the equator", "East wall", "Wall to the equator"], _mean_days())}
"""
