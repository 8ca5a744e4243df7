"""A run within a country or polygons: only their window is read, and the cells outside them come out missing."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.hooks import ADAPTERS
from gridsolar.engine.job import Job
from gridsolar.engine.outputs import Output
from gridsolar.engine.scope import Scope

if TYPE_CHECKING:
    from gridsolar.io.shapes.clip import Clip

__all__ = ["bounding_box", "only_inside"]


def _read(job: Job) -> "Clip":
    from gridsolar.io.shapes.clip import read_clip  # other runs need not import shapely

    return read_clip(job.clip)


def bounding_box(job: Job) -> tuple[float, float, float, float] | None:
    """The box that a DEM is cut to, or that a clear sky fills: --bbox, or else that of --clip."""
    if job.bbox or job.clip is None:
        return job.bbox
    from gridsolar.io.shapes.clip import box_of

    west, south, east, north = map(float, box_of(_read(job).shape))
    return west, south, east, north


def _window(dataset: xr.Dataset, job: Job) -> xr.Dataset:
    # With a DEM the box cuts that, and the coarse cells around it are still needed.
    if job.clip is None or job.dem is not None or "lat" not in dataset.variables:
        return dataset
    clip = _read(job)
    window, inside = clip.cut(dataset)
    window.encoding = {**dataset.encoding, "clip": (clip, inside)}
    return window


ADAPTERS.append(_window)


@formula("value")
def _blanked(value: float, blank: float) -> float:
    return value + blank


def only_inside(scope: Scope, outputs: Sequence[Output]) -> list[Output]:
    """The outputs, and the maps without time, made missing outside --clip. Input is left whole for its neighbours."""
    context, job = scope.context, scope.job
    if job.clip is None:
        return list(outputs)
    if "clip" not in context.dataset.encoding:
        clip = _read(job)
        context.dataset.encoding["clip"] = clip, clip.inside(*(context.position[name] for name in ("lat", "lon")))
    clip, inside = context.dataset.encoding["clip"]
    if clip.shipped:
        context.note(
            "The border is Natural Earth's, which is generalised and follows control rather than claims; "
            "--clip FILE takes an official one."
        )
    else:  # so that a restart notices other shapes, and no output replaces their file
        given: Any = xr.DataArray(inside)
        context.files["clip", None] = clip.file or given, given
    if inside.all():
        return list(outputs)
    blank = scope.grid("clip", xr.DataArray(inside.copy(data=np.where(inside, np.float32(0), np.float32("nan")))))
    context.maps |= {name: each.where(inside) for name, each in context.maps.items()}
    return [
        replace(output, terms=[scope.apply(_blanked, value=term, blank=blank) for term in output.terms])
        for output in outputs
    ]
