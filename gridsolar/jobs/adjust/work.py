"""Bias adjustment of a climate model's KT."""

from typing import Any

import xarray as xr

from gridsolar import statistics
from gridsolar.execution.delivery import delivering, made_from
from gridsolar.jobs.adjust.settings import AdjustJob, AdjustSettings
from gridsolar.jobs.records import GLOBAL, place_only, read_chunked

__all__ = ["carry_out"]

_PER_CELL = 120_000  # bytes for learning a mapping from thirty years, so that a chunk needs the mapping of one tile


def carry_out(job: AdjustJob) -> None:
    with delivering(job) as outputs:
        outputs[job.targets[0]] = adjust(job.inputs, job)


def adjust(inputs: Any, settings: AdjustSettings) -> xr.Dataset:
    model = read_chunked(inputs, settings, GLOBAL, _PER_CELL)
    reference = read_chunked(settings.reference, place_only(settings), GLOBAL, _PER_CELL)
    mapping = statistics.quantile_mapping(model, reference, years=settings.baseline)
    return made_from(statistics.adjust(model, mapping), model, reference)
