"""How well the check against the sun finds a wrong clock, and how often it raises a false alarm."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.report import DATA, table

__all__ = ["section"]

_RECORDS: dict[str, tuple[str, dict[str, Any]]] = {
    "ERA5 at Berlin": ("era5/*berlin*", {}),
    "ERA5 at Finse": ("era5/*finse*", {}),
    "Lyngby": ("ground/dtu*", {"lat": 55.791, "lon": 12.525}),
    "Potsdam": ("ground/dwd_hourly*", {"lat": 52.381, "lon": 13.062}),
    "Graz": ("ground/graz*", {"lat": 47.047, "lon": 15.436}),
    "Golden": ("ground/nrel_golden*", {}),
}
_SHIFTS = ((0,), (-30, 30), (-60, 60))  # minutes


def _warned(piece: xr.Dataset, minutes: int) -> bool:
    shift = np.timedelta64(minutes, "m")
    moved = piece.assign_coords(time=piece["time"] + shift, time_bnds=piece["time_bnds"].variable + shift)
    with warnings.catch_warnings(action="ignore", category=gs.InputWarning):
        return "disagrees with the sun" in gs.open_dataset(moved.drop_encoding()).attrs.get("gridsolar_warnings", "")


def _unstated(piece: xr.Dataset) -> str:
    """What becomes of the piece if it is stamped at its starts, and does not say so."""
    start, end = piece["time_bnds"].values.T
    bare = piece.drop_vars("time_bnds").assign_coords(time=start).drop_encoding().drop_attrs(deep=False)
    with warnings.catch_warnings(action="ignore", category=gs.InputWarning):
        try:
            read = gs.open_dataset(bare)["time_bnds"].values
        except gs.InputError:
            return "refused"
    apart = np.median((read[:, 0] - start + (read[:, 1] - end)) / np.timedelta64(2, "m"))
    return "right" if abs(apart) < 10 else "wrong"


def section() -> str:
    rows, guesses = [], []
    records = {
        name: gs.open_dataset(DATA / path, **site)[["ghi", "time_bnds"]] for name, (path, site) in _RECORDS.items()
    }
    for days in (1, 3, 14):
        pieces = []
        for record in map(xr.Dataset.load, records.values()):
            day = (record["time"].values - record["time"].values[0]) // np.timedelta64(1, "D")
            pieces += [
                record.isel(time=(day >= first) & (day < first + days)) for first in range(0, day[-1] - days, 14)
            ]
        pieces = [piece for piece in pieces if piece.sizes["time"] and piece["ghi"].notnull().mean() > 0.9]
        shares = [np.mean([_warned(piece, each) for piece in pieces for each in shifts]) for shifts in _SHIFTS]
        rows.append([days, len(pieces), *(f"{100 * share:.1f} %" for share in shares)])
        found = [_unstated(piece) for piece in pieces]
        guesses.append(
            [days, *(f"{100 * found.count(each) / len(found):.1f} %" for each in ("right", "refused", "wrong"))]
        )
    return f"""## The clock check

The records are {", ".join(_RECORDS)}. A piece from every second
week is opened with its times as they are, and moved either way. The table gives the share for which gridsolar warns
that the clock disagrees with the sun. Only `ghi` is given. The check was designed with these records in view.

{table(["Days of data", "Pieces", "Unmoved (false alarms)", "Moved 30 min", "Moved 1 h"], rows)}

The same pieces, stamped at their starts and without bounds, leave the stamp to the sun. A reading is wrong if it is ten
minutes out or more.

{table(["Days of data", "Read right", "Refused", "Wrong"], guesses)}
"""
