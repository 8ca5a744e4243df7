"""From a job and its input to a program, and to the labelled dataset that its sums will fill."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.compiler.kernel import GEOMETRY_ROWS, PAST_DAYS
from gridsolar.compiler.program import Program, compile_program
from gridsolar.engine import chain
from gridsolar.engine.chain.clip import only_inside
from gridsolar.engine.clock import Sampling
from gridsolar.engine.context import Context
from gridsolar.engine.grids import Grid
from gridsolar.engine.job import Job
from gridsolar.engine.labels import Labels, calendar_slots, label
from gridsolar.engine.outputs import OUTPUTS, Output
from gridsolar.engine.regions import Regions, cut_to_regions
from gridsolar.engine.scope import Scope
from gridsolar.engine.sums import Finish, plan_sums
from gridsolar.engine.timeline import Timeline, from_december
from gridsolar.engine.units import parse_units
from gridsolar.errors import InputError, unknown
from gridsolar.io.reader import missing_radiation
from gridsolar.sun.calendars import DAY

__all__ = ["Computation", "prepare"]


@dataclass(frozen=True)
class Computation:
    """A job made ready to run. Nothing but a sample of its input has been read."""

    job: Job
    cells: dict[str, int]
    timeline: Timeline
    grids: dict[str, Grid]
    program: Program
    finish: Finish
    slots: NDArray[np.int64] | None  # for a climatology, the calendar period of each period
    labels: Labels
    sources: tuple[str, ...]  # the files and URLs of its input
    given: tuple[Any, ...]  # the files and DataArrays that its settings name

    @property
    def regions(self) -> Regions | None:
        return self.labels.regions

    @property
    def serial_bytes(self) -> int:
        """How much it reads that threads cannot read side by side."""
        return sum(4 * grid.variable.size for grid in self.grids.values() if grid.variable.encoding.get("serial"))

    @property
    def sampling(self) -> Sampling:
        return Sampling(self.timeline.whole_days, ("hour_spread", 0) in self.program.columns)

    @property
    def leading(self) -> Grid:
        """The grid whose chunks the work follows."""
        return max(self.grids.values(), key=lambda grid: (grid.follows == "time", grid.variable.size))

    @property
    def history(self) -> int:
        """How many seconds before a step's day the program remembers. They are streamed, not held."""
        return PAST_DAYS * DAY * bool(self.program.past_sums)

    @property
    def halo(self) -> int:
        """How many seconds before and after a step the program looks."""
        return max(
            DAY * bool(self.program.day_sums),
            int((self.program.reach + 0.5) * self.timeline.spacing) * bool(self.program.reach),
        )


def prepare(
    dataset: xr.Dataset, job: Job, outputs: Any = None, *, first_pass: Callable[[Computation], xr.Dataset]
) -> Computation:
    """Wire up a job on a canonical dataset. `outputs(scope)` may stand in for the job's variables.

    `first_pass` gives the result of any computation that this one rests on.
    """
    if job.climatology and job.per in ("step", "total"):
        raise InputError(f"--climatology needs calendar periods, not --per {job.per}. Use --per month, say.")
    if "time" not in dataset.dims:
        raise missing_radiation(dataset)
    attrs = dict(dataset.attrs)
    dataset = from_december(dataset) if job.per == "season" else dataset
    dataset, regions = cut_to_regions(dataset, job, attrs)
    timeline = Timeline.of(dataset, job.per, attrs, job.ephemeris, job.period_zone)

    def earlier(dataset: xr.Dataset, job: Job, outputs: Any) -> xr.Dataset:
        on_cells = job.model_copy(update={"regions": None, "weights": None})
        return first_pass(prepare(dataset, on_cells, outputs, first_pass=first_pass))

    scope = Scope(context := Context(job, dataset, _cells(dataset), timeline, attrs, earlier))
    chain.check(scope)
    wanted = only_inside(scope, outputs(scope) if outputs else _outputs(scope))
    units = parse_units(job.units or ("W m-2" if job.per == "step" else "kWh m-2"))
    if units.summed and timeline.instants and job.per == "step":
        raise InputError(
            f"The input holds instants, which have no {units.name}. Use --units 'W m-2' or a longer --per."
        )
    min_coverage = None if job.per == "step" else job.min_coverage
    totals, finish = plan_sums(wanted, scope["step_toa"], scope.get("true_toa"), units, min_coverage)
    program = compile_program(totals, [scope[name] for name in GEOMETRY_ROWS], timeline.expanded, job.per == "step")
    grids = {name: context.grids[name] for name, _, _ in program.feeds}
    slots = calendar_slots(timeline, job.per) if job.climatology else None
    return Computation(
        job,
        context.cells,
        timeline,
        grids,
        program,
        finish,
        slots,
        label(context, wanted, finish, slots, regions and replace(regions, cells=context.cells)),
        tuple(map(str, dataset.encoding.get("sources") or ())),
        (*(given for given, _ in context.files.values()), job.calibration, *(regions.given(job) if regions else ())),
    )


def _cells(dataset: xr.Dataset) -> dict[str, int]:
    """The dimensions of the variable that has most. A result that is read back has `gti` on planes, which are none."""
    if any("plane" in each.dims and not re.match("gti|pv|module_|perf", str(name)) for name, each in dataset.items()):
        raise InputError("The input has a dimension named `plane`, which the result needs for its own. Rename it.")
    dims = [[dim for dim in each.dims if dim not in ("time", "plane")] for each in dataset.data_vars.values()]
    place = list(dict.fromkeys([*dataset["lat"].dims, *dataset["lon"].dims]))
    return {str(dim): dataset.sizes[dim] for dim in max([*dims, place], key=len)}


def _outputs(scope: Scope) -> list[Output]:
    outputs: dict[str, Output] = {}
    for name in chain.variables(scope):
        if name == "optimal_tilt":
            raise InputError("optimal_tilt comes by itself with --plane optimal. Leave it out of --variables.")
        if name not in OUTPUTS:
            raise unknown("variable", name, OUTPUTS)
        built = OUTPUTS[name][1](scope)
        outputs |= {output.variable.name: output for output in ([built] if isinstance(built, Output) else built)}
    return list(outputs.values())
