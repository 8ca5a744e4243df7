"""What makes a run the same as another, so that it may use the other's finished work."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4

import xarray as xr
from dask.base import is_dask_collection, tokenize

from gridsolar.engine.computation import Computation
from gridsolar.engine.labels import settings_of
from gridsolar.execution.options import ExecutionOptions, RunJob
from gridsolar.io.files.paths import files_of

__all__ = ["digest", "flat", "identify", "identify_computation"]

_MOST_FILES = 20_000  # of a Zarr store that are looked at
_MOST_HASHED = 5e7  # bytes in memory, unless the run expects to be resumed: hashing can cost more than the run


def identify(
    job: ExecutionOptions, sources: Iterable[str], given: Iterable[Any], shape: Iterable[bytes]
) -> dict[str, Any]:
    """The settings, the inputs' stamps, and a hash of the work's `shape`. `given` is what the settings name."""
    given = list(given)
    objects = [
        each for each in (*flat([value for _, value in job]), *given) if isinstance(each, xr.Dataset | xr.DataArray)
    ]
    names = [*sources, *(each.encoding["source"] for each in objects if "source" in each.encoding)]
    names += files_of(given)
    inputs = {str(Path(name).resolve()) if Path(name).exists() else name: _stamp(Path(name)) for name in names}
    if objects:
        quick = sum(each.nbytes for each in objects if not is_dask_collection(each)) < _MOST_HASHED
        inputs["in memory"] = tokenize(objects) if quick or job.continuing else uuid4().hex

    # Defaults are left out, so that a later release with more settings can still resume.
    defaults = settings_of(type(job).model_construct(planes=()))
    settings = {name: value for name, value in settings_of(job).items() if value != defaults.get(name)}
    return {"settings": settings, "inputs": inputs, "shape": hashlib.sha256(b"".join(shape)).hexdigest()[:16]}


def identify_computation(work: Computation, job: RunJob) -> dict[str, Any]:
    models = [line.partition(" (")[0] for line in work.labels.frame.attrs["gridsolar_models"].splitlines()]
    steps = work.timeline.steps
    shape = (repr((work.cells, work.finish.terms, models)).encode(), steps.start.tobytes(), steps.end.tobytes())
    return identify(job, work.sources, work.given, shape)


def digest(identity: dict[str, Any]) -> str:
    """What an output records of its run. The cuts of a lazy dataset follow the memory, and so are left out."""
    kept = ("settings", "inputs") if "memory" in identity else identity
    return hashlib.sha256(json.dumps({key: identity[key] for key in kept}, sort_keys=True).encode()).hexdigest()[:16]


def flat(values: Any) -> Iterator[Any]:
    for value in values:
        yield from flat(value) if isinstance(value, list | tuple) else [value]


def _stamp(path: Path) -> str:
    """The size and time of change of a file, or of the files in a store. A URL has none."""
    folders = sorted(islice(os.walk(path), _MOST_FILES))
    found = (Path(folder, name) for folder, _, names in folders for name in sorted(names))
    states = [each.stat() for each in ([path] if path.is_file() else islice(found, _MOST_FILES))]
    return hashlib.sha256(repr([(each.st_size, each.st_mtime_ns) for each in states]).encode()).hexdigest()[:16]
