"""What a run knows while its graph is built, and what it learns on the way."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.engine.grids import Grid
from gridsolar.engine.job import Job
from gridsolar.engine.timeline import Timeline
from gridsolar.errors import InputError, doubt, note
from gridsolar.ufunc import Model
from gridsolar.variables import VARIABLES

__all__ = ["Context"]


@dataclass
class Context:
    job: Job
    dataset: xr.Dataset  # canonical
    cells: dict[str, int]  # the dimensions other than time
    timeline: Timeline
    attrs: dict[str, Any]
    # Gives the result of a computation that must be done before this one, such as the search for the best tilt.
    first_pass: Callable[[xr.Dataset, Job, Any], xr.Dataset]  # takes what `prepare` takes
    grids: dict[str, Grid] = field(default_factory=dict)
    models: list[Model] = field(default_factory=list)
    maps: dict[str, xr.DataArray] = field(default_factory=dict)  # without time; they join the result as they are
    files: dict[tuple[str, Any], tuple[Any, xr.DataArray]] = field(default_factory=dict)  # as given, and as read

    @cached_property
    def position(self) -> dict[str, xr.Variable]:
        """`lat`, and `lon` from -180 to 180."""
        if self.dataset.variables["lat"].encoding.get("computed"):  # from a projection, window by window
            return {name: self.dataset.variables[name] for name in ("lat", "lon")}
        lat, lon = (self.dataset.variables[name].to_base_variable().compute() for name in ("lat", "lon"))
        return {"lat": lat, "lon": xr.Variable(lon.dims, (lon.values + 180.0) % 360.0 - 180.0)}

    @cached_property
    def located(self) -> bool:
        """Whether every cell has a position. Those off a satellite's disk may not."""
        return all(each.encoding.get("computed") or np.isfinite(each.values).all() for each in self.position.values())

    def note(self, text: str) -> None:
        note(self.attrs, text)

    def doubt(self, text: str) -> None:
        doubt(self.attrs, text)

    def use(self, model: Model) -> None:
        if model.family and model not in self.models:
            self.models.append(model)

    def add_grid(self, name: str, data: xr.DataArray | xr.Variable) -> Grid:
        if name not in self.grids:
            self.grids[name] = Grid.of(name, data, self.cells)
        return self.grids[name]

    def resolve(self, name: str, value: Any) -> float | xr.DataArray:
        """A setting as a number within its variable's bounds, or as a grid on the input's cells."""
        if isinstance(value, xr.DataArray) or not _is_number(value):
            from gridsolar.io.fields import read_field

            key = (name, id(value) if isinstance(value, xr.DataArray) else str(value))
            if key not in self.files:
                self.files[key] = value, read_field(value, name, self.dataset, self.job.defaults != "0.1")
            return self.files[key][1]
        variable = VARIABLES.get(name)
        if variable and not variable.bounds[0] <= float(value) <= variable.bounds[1]:
            units = "" if variable.units == "1" else f" {variable.units}"
            low, high = variable.bounds
            raise InputError(f"The {variable.long_name} cannot be {value}. Give {low:g} to {high:g}{units}, or a file.")
        return float(value)


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True
