"""An input that could not be read may be replaced. What was computed from the old file then does not count."""

import os
import warnings

from gridsolar.engine.computation import Computation
from gridsolar.errors import InputError
from gridsolar.execution.cutting.plan import Plan
from gridsolar.execution.options import RunJob
from gridsolar.execution.restart.state import State
from gridsolar.execution.stage import block_name
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import read
from gridsolar.sun.calendars import DAY, Calendar

__all__ = ["forget_replaced"]


def forget_replaced(work: Computation, job: RunJob, state: State, everything: bool) -> None:
    """Drop the blocks of the replaced files' times or, if `everything` may rest on any of them, all work."""
    with state.replaced_inputs() as names:
        layout = state.recorded_layout("main")
        for name in names:
            times = None if everything or name not in map(os.path.realpath, work.sources) else _times_in(name, job)
            if times is None or layout is None:
                state.forget_all()
                return
            steps, reach = work.timeline.steps, work.halo + DAY  # running totals are differenced across files
            for block in Plan(work, layout).blocks():
                for number, span in enumerate(block.spans):
                    if steps.start[span.start] <= times[1] + reach and steps.end[span.stop - 1] >= times[0] - reach:
                        for ending in (".npz", ".done", f"-piece-{number}.npz"):
                            (state.stage_folder("main") / f"{block_name(block.index)}{ending}").unlink(missing_ok=True)


def _times_in(name: str, job: RunJob) -> list[int] | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            alone = read(name, ReadOptions.part_of(job), chunks=None)
    except InputError:
        return None
    if "time" not in alone.dims or "gridsolar_climatology" in alone.attrs:
        return None
    bounds = alone["time_bnds"].values[[0, -1], [0, 1]]
    return list(Calendar.of(bounds).seconds(bounds))
