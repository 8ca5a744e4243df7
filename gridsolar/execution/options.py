"""Settings for where a run reads and writes, and how it is carried out. None of them changes a value."""

import re
from os import PathLike, fspath
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridsolar.engine.job import Job
from gridsolar.settings import Flag, Settings

__all__ = ["ExecutionOptions", "RunJob"]

_PREFIXES = "kmgt"


class ExecutionOptions(Settings):
    topic = "Workers and restart"
    incidental = True

    inputs: Any = None
    """Files, patterns, folders or URLs."""

    output: Annotated[str | None, Flag("OUT.nc|OUT.zarr|OUT.csv", short="-o")] = None
    """Where to write the result."""

    overwrite: bool = False
    """Replace the output if it exists."""

    resume: bool = False
    """Do only what a stopped run left undone. If none was started, start it."""

    dry_run: bool = False
    """Print the blocks of work, the memory and the output's size, and compute nothing."""

    workers: Annotated[int | None, Field(ge=1), Flag("N")] = None
    """How many cores to use. By default all that affinity, cgroups and the batch system allow."""

    memory: Annotated[int | None, Flag("SIZE")] = None
    """The memory for all local workers together, such as 8GB. By default what cgroups and the batch system allow."""

    pool: Literal["auto", "threads", "processes"] = "auto"
    """What local workers are. `auto` takes threads, but processes for over 1 GB of files that only one thread can
    read at a time, such as GRIB and NetCDF-3."""

    scheduler: Annotated[str | None, Flag("ADDRESS|FILE")] = None
    """Run on an existing dask cluster, given its scheduler's address or scheduler file."""

    cluster: Annotated[dict[str, Any] | None, Flag("KEY=VALUE,...")] = None
    """Start workers through a batch system: kind=slurm or pbs, jobs=N, and the arguments of dask-jobqueue."""

    @property
    def continuing(self) -> bool:
        """Whether the work of an earlier or a simultaneous attempt counts."""
        return bool(self.resume or getattr(self, "part", None))

    @property
    def targets(self) -> list[str]:
        """All that is to be written."""
        return [path for name in self.outputs if (path := getattr(self, name))]

    @field_validator("output", "scheduler", mode="before")
    @classmethod
    def _place_as_text(cls, value: Any) -> Any:
        return fspath(value) if isinstance(value, PathLike) else value

    @field_validator("memory", mode="before")
    @classmethod
    def _bytes(cls, value: Any) -> int:
        found = re.fullmatch(rf"\s*(\d+\.?\d*)\s*(?:([{_PREFIXES}])(i?))?b?\s*", str(value).lower())
        if not found:
            raise ValueError(f"--memory cannot be {value!r}. Give a size, such as 8GB or 1500MiB.")
        return int(float(found[1]) * (1024 if found[3] else 1000) ** (_PREFIXES.index(found[2]) + 1 if found[2] else 0))

    @field_validator("cluster", mode="before")
    @classmethod
    def _table(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        pairs = (item.partition("=") for item in value.split(","))
        return {key.strip(): int(text) if text.strip().isdigit() else text.strip() for key, _, text in pairs}

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.scheduler and self.cluster:
            raise ValueError("--scheduler and --cluster both say where to run. Keep one.")
        return self


class _Order(Settings):
    topic = "Periods and variables"

    time_first: bool = False
    """Store time before the planes and other dimensions. CDO reads `gti` only so."""


class RunJob(ExecutionOptions, _Order, Job):
    """Turn grids of global radiation or KT into maps.

    An INPUT is a file, a pattern, a folder or a URL. Options, and inputs after a recipe, override the recipe.
    """

    example = "months.nc --plane 35,180 -o irradiation.nc"
    topic = ExecutionOptions.topic
    incidental = True

    part: Annotated[tuple[int, int] | None, Flag("I/N")] = None
    """Do the I-th of N shares of the work, counting from 1. The last share to finish completes the output."""

    @field_validator("part", mode="before")
    @classmethod
    def _share(cls, value: Any) -> Any:
        text = "/".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        found = re.fullmatch(r"\s*(\d+)\s*/\s*(\d+)\s*", text)
        if not found or not 1 <= int(found[1]) <= int(found[2]):
            raise ValueError(f"--part cannot be {text!r}. Write I/N with I from 1 to N, such as 1/8.")
        return int(found[1]), int(found[2])
