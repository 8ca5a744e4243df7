"""Whether a sample of the radiation is mostly there, and its parts fit together, or would have to be clipped."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridsolar.arrays import Floats
from gridsolar.errors import InputError, doubt
from gridsolar.io.meaning.sun_check import Record
from gridsolar.io.options import ReadOptions
from gridsolar.sun.calendars import HOUR
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["check_parts"]


_LOW_SUN = 120.0  # W m-2 above the air, below which ratios say little
_MANY = 0.1  # of the sunlit values
_FEWEST = 5


def check_parts(
    values: Mapping[str, Floats], names: Mapping[str, str], record: Record, options: ReadOptions, attrs: dict[str, Any]
) -> None:
    """`values` are by quantity on the `record`'s times and cells, and `names` are the file's for them."""
    toa = record.toa()
    sunlit = toa > _LOW_SUN

    def share(part: Floats, whole: Floats | float, slack: float = 10.0) -> float:
        """Of the sunlit values, those that exceed the whole by more than sensors and rounding do."""
        known = sunlit & np.isfinite(part + whole)
        over = int((known & (part > 1.1 * whole + slack)).sum())
        return over / known.sum() if over >= _FEWEST else 0.0

    def clipped(finding: str, found: float, remedy: str) -> None:
        if found > _MANY:
            doubt(attrs, f"{finding} in {found:.0%} of the sunlit values that were sampled, and is clipped. {remedy}")

    if "kt" in values:
        remedy = "If it is a clear-sky index, give --var clearsky_index=NAME; otherwise check its units."
        clipped(f"{names['kt']} is over 1", share(values["kt"], 0.92, 0.0), remedy)
    if "ghi" not in values:
        return
    ghi, remedy = values["ghi"], "Check its units and times, or leave it aside by naming a model with --separation."
    if "top of the atmosphere" not in attrs.get("gridsolar_warnings", ""):
        finding = f"The clearness index of {names['ghi']} is over 1"
        clipped(finding, share(ghi, toa / 1.05), "Check its units, its times and the place.")
    # Within a few hours, the beam on the horizontal follows from the normal one.
    cosine = toa / SOLAR_CONSTANT if np.median(record.end - record.start) <= 3 * HOUR else 0.5 * toa / SOLAR_CONSTANT
    if "bhi" in values and (found := share(values["bhi"], ghi)) > _MANY:
        finding = f"{names['bhi']}, read as the beam on the horizontal, exceeds {names['ghi']}"
        if "bhi" not in options.var and "dni" not in values and share(values["bhi"] * cosine, ghi) < found / 4:
            raise InputError(
                f"{finding} in {found:.0%} of the sunlit values that were sampled. It would fit as the direct normal "
                f"radiation: give --var dni={names['bhi']} or, to have it clipped, --var bhi={names['bhi']}."
            )
        clipped(finding, found, remedy)
    for name in values.keys() & {"bhi", "dni", "dhi"}:
        # There is always diffuse light, and beam whenever it is bright.
        due = sunlit & (ghi > (0.2 if name == "dhi" else 0.65) * toa) & np.isfinite(values[name])
        if due.sum() >= 2 * _FEWEST and (found := float(np.mean(values[name][due] < 0.01 * ghi[due]))) > 0.5:
            doubt(attrs, f"{names[name]} is next to nothing in {found:.0%} of the bright values sampled. {remedy}")
    if "dhi" in values:
        clipped(f"{names['dhi']}, the diffuse, exceeds {names['ghi']}", share(values["dhi"], ghi), remedy)
    if "dni" in values and "bhi" not in values:
        beam = values["dni"] * cosine
        clipped(f"The beam from {names['dni']} exceeds {names['ghi']}", share(beam, ghi), remedy)
        rest = ghi - values.get("dhi", np.nan)
        low = sunlit & (cosine < 0.7) & (rest > 50) & np.isfinite(beam)
        if low.sum() >= _FEWEST and np.median(np.abs(values["dni"][low] / rest[low] - 1)) < 0.05:
            name = names["dni"]
            doubt(
                attrs,
                f"{name} equals global less diffuse, like a beam on the horizontal. If so, give --var bhi={name}.",
            )
