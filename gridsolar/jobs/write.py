"""`gridsolar.write`."""

from typing import Any, Literal

import xarray as xr

from gridsolar.errors import InputError
from gridsolar.execution.delivery import delivering
from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.writing.guard import PathLike, format_of
from gridsolar.jobs.origin import files_behind, stand_in

__all__ = ["write"]


def write(
    dataset: xr.Dataset | xr.DataArray,
    path: PathLike,
    *,
    overwrite: bool = False,
    resume: bool = False,
    dry_run: bool = False,
    workers: int | None = None,
    memory: int | str | None = None,
    pool: Literal["auto", "threads", "processes"] = "auto",
    scheduler: PathLike | None = None,
    cluster: dict[str, Any] | str | None = None,
) -> None:
    """Compute a dataset and store it. The output appears under its name only when it is complete.

    Parameters
    ----------
    dataset
        Any dataset, or a DataArray with a name. It may be lazy.
    path
        The output, whose name ends in .nc, .zarr or .csv. It may not be one of the result's inputs.
    overwrite
        Replace the output if it exists.
    resume
        Keep the finished blocks if the work is stopped, and do only the others the next time. This works for what
        gridsolar's functions give from files, whole or in some of its variables, and for any other dataset whose
        graph dask gives the same name each time.
    dry_run
        Print the blocks of work, the memory and the output's size, and compute nothing.
    workers
        How many cores to use. By default the active dask client's workers, or else all cores.
    memory
        The memory for all local workers together, such as "8GB". It limits their number; the chunks are the dataset's.
    pool
        Whether local workers are threads or processes.
    scheduler
        The address or scheduler file of a dask cluster to run on.
    cluster
        Start workers through a batch system: kind="slurm" or "pbs", jobs, and the arguments of dask-jobqueue.
    """
    settings = {name: value for name, value in locals().items() if name in ExecutionOptions.model_fields}
    format_of(path)
    if isinstance(dataset, xr.DataArray) and dataset.name is None:
        raise InputError("The DataArray has no name to store it under. Give it one, as in .rename('gti').")
    if not isinstance(dataset, xr.Dataset | xr.DataArray):
        raise InputError(f"Only a Dataset or a DataArray can be written, not {type(dataset).__name__}.")
    given, dataset = dataset, dataset.to_dataset() if isinstance(dataset, xr.DataArray) else dataset.copy()
    made = str(dataset.attrs.get("gridsolar_inputs", "")).splitlines()
    dataset.attrs.pop("gridsolar_run", None)  # or a changed result could pass for that run's
    job = ExecutionOptions.of(settings, {"output": path, "inputs": stand_in(dataset) if resume else None})
    dataset.encoding = {"sources": [*files_behind(given, _is_loaded(dataset)), *made]}
    with delivering(job, own=False) as outputs:
        outputs[job.targets[0]] = dataset


def _is_loaded(dataset: xr.Dataset) -> bool:
    return all(each._in_memory for each in dataset.variables.values())
