"""Plans for jobs far too large to run, on arrays that take no memory."""

import numpy as np
import pytest
import xarray as xr

from gridsolar.engine.computation import prepare
from gridsolar.engine.job import Job
from gridsolar.execution.cutting.layout import lay_out
from gridsolar.execution.cutting.plan import Plan
from tests.grids import edges, grid

LAYOUTS = {
    "by step": (1, 1000, 1000),
    "long series": (8760, 20, 20),
    "blocks": (744, 100, 100),
    "contiguous": (1, 1, 1000),
}


@pytest.fixture
def fine_cuts():
    """These jobs are cut as a user's are."""


def continent(years, chunks):
    frame = grid(edges("1980", years * 8760), np.linspace(30, 70, 1000), np.linspace(-20, 40, 1000))
    dims = ("time", "lat", "lon")
    ghi = xr.Variable(dims, np.broadcast_to(np.float32(0), (years * 8760, 1000, 1000)))
    ghi.encoding["preferred_chunks"] = dict(zip(dims, chunks, strict=True))
    return frame.assign(ghi=ghi)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("per", ["day", "month", "total"])
def test_forty_years_on_a_million_cells(layout, per):
    depth, rows, columns = LAYOUTS[layout]
    work = prepare(continent(40, LAYOUTS[layout]), Job.of({"per": per}), first_pass=None)
    sizes = lay_out(work, memory=1.5e9)
    assert sizes.memory <= 1.5e9
    assert sizes.window["lat"] % rows == sizes.window["lon"] % columns == 0  # no chunk is cut in space

    plan = Plan(work, sizes)
    spans = [span for block in plan.blocks() if not any(block.index[1:]) for span in block.spans]
    assert [span.start for span in spans] == [0, *(span.stop for span in spans[:-1])]
    assert spans[-1].stop == len(work.timeline.steps)
    halo = work.halo // 3600
    chunks_read = sum((span.stop - 1 + halo) // depth - max(span.start - halo, 0) // depth + 1 for span in spans)
    assert chunks_read * depth <= 1.4 * 40 * 8760
    assert np.prod([len(each) for each in plan.chunks.values()]) < 50_000


def test_memory_does_not_grow_with_the_record_nor_move_the_cuts_in_time():
    short, long = (prepare(continent(years, LAYOUTS["contiguous"]), Job.of(), first_pass=None) for years in (4, 40))
    assert lay_out(long).memory <= lay_out(short).memory
    roomy, tight = lay_out(long, 1e9), lay_out(long, 5e7)
    assert tight.memory <= 5e7
    assert (tight.periods, tight.steps) == (roomy.periods, roomy.steps)
