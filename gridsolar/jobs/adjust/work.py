"""Bias adjustment of a climate model's KT."""

from typing import Any

import xarray as xr

from gridsolar import statistics
from gridsolar.execution.delivery import delivering, made_from
from gridsolar.jobs.adjust.settings import AdjustJob, AdjustSettings
from gridsolar.jobs.records import GLOBAL, place_only, read_beside, read_chunked

__all__ = ["adjust", "carry_out"]

_PER_CELL = 120_000  # bytes for learning a mapping from thirty years, so that a chunk needs the mapping of one tile


def adjust(data: Any, /, reference: Any = None, **settings: Any) -> xr.Dataset:
    """A climate model's `ghi` and `kt`, adjusted to a reference, lazily, as `gridsolar adjust` gives."""
    return _adjusted(data, AdjustSettings.of(settings, {"reference": reference}))


def carry_out(job: AdjustJob) -> None:
    with delivering(job) as outputs:
        outputs[job.targets[0]] = _adjusted(job.inputs, job)


def _adjusted(inputs: Any, settings: AdjustSettings) -> xr.Dataset:
    model = read_chunked(inputs, settings, GLOBAL, _PER_CELL)
    reference = read_beside(settings.reference, place_only(settings), model, GLOBAL, _PER_CELL)
    mapping = statistics.quantile_mapping(model, reference, years=settings.baseline)
    method = settings.method or ("eqm" if settings.defaults == "0.1" else "qdm")
    return made_from(statistics.adjust(model, mapping, method=method), model, reference)
