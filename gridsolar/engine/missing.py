"""Why a finished result is wholly or mostly missing, and what to do about it."""

from typing import Any

import numpy as np

from gridsolar.engine.computation import Computation
from gridsolar.errors import doubt, note
from gridsolar.io.arrays import spread

__all__ = ["explain_missing"]

_STEPS, _CELLS = 24, 64  # of the input that are looked at, the cells along each dimension


def explain_missing(shares: dict[str, float], computation: Computation, attrs: dict[str, Any]) -> None:
    """Warn of variables of which over half is missing, unless only because the input has no such cells, as at sea.

    `shares` gives each variable's share of missing values, and `attrs` are the result's.
    """
    names = [name for name, share in shares.items() if share > 0.5 and name in computation.labels.variables]
    if not names or "of the sunlight" in attrs.get("gridsolar_warnings", ""):  # the times were already blamed
        return
    share, job = min(shares[name] for name in names), computation.job
    found = f"{'All' if share == 1 else f'{min(share, 0.99):.0%}'} of {', '.join(names)} is missing"
    inputs = {name: _missing(grid.variable) for name, grid in computation.grids.items() if grid.follows == "time"}
    name, (empty, gaps) = max(inputs.items(), key=lambda each: each[1], default=("", (0.0, 0.0)))
    if empty == 1 and share == 1:
        doubt(
            attrs,
            f"{found}: the input has no {name} in these cells and times. Choose others with --bbox, --start and --end, "
            "or check that its valid_range and its codes for missing values fit its units.",
        )
    elif gaps and share > empty + 0.1 and job.per != "step":
        doubt(
            attrs,
            f"{found}: about {gaps:.0%} of the input's {name} is missing, and --min-coverage asks for "
            f"{job.min_coverage:.0%} of each period's sunlight. Lower it, or fill short gaps with --quality fill.",
        )
    elif share <= empty + gaps + 0.1:
        note(attrs, f"{found}, as in the input's {name}.")
    elif job.quality in ("drop", "fill"):
        doubt(attrs, f"{found}, since --quality {job.quality} rejects much of the input. See why with --quality flag.")
    elif share == 1:
        doubt(attrs, f"{found}. Check that the maps given as settings, such as a DEM or an albedo, cover these cells.")
    elif job.clip is None and job.dem is None:  # --clip asks for gaps, and those of a DEM are already told
        note(attrs, f"{found}: the input, or a map given as a setting, does not cover it all.")


def _missing(variable: Any) -> tuple[float, float]:
    """The share of cells without any value, and of the other cells' values that are missing."""
    steps = np.unique(np.random.default_rng(0).integers(variable.shape[0], size=_STEPS))  # at all hours of the day
    key = (steps, *(spread(size, _CELLS) for size in variable.shape[1:]))
    absent = np.isnan(variable[key].values).reshape(steps.size, -1)
    empty = absent.all(axis=0)
    return float(empty.mean()), float(absent[:, ~empty].mean()) if not empty.all() else 0.0
