"""Work that another release began. It is finished with that release's defaults, and kept only if it still holds."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gridsolar.engine.labels import settings_of
from gridsolar.execution.cutting.plan import Block, Plan
from gridsolar.execution.options import ExecutionOptions, RunJob
from gridsolar.execution.restart.drafts import ZarrDraft
from gridsolar.execution.restart.records import load
from gridsolar.execution.restart.state import State
from gridsolar.execution.restart.stores import load_piece

__all__ = ["as_begun", "made_by_earlier_release", "still_holds"]

_ALIKE = {"rtol": 2e-5, "atol": 1e-6, "equal_nan": True}  # the last bits differ between processors, too


def as_begun(job: RunJob, state: State) -> RunJob:
    """The job with the defaults under which its stopped run began, unless it names others."""
    begun = state.manifest.get("settings", {}).get("defaults") if job.continuing else None
    return job.model_copy(update={"defaults": begun}) if begun and "defaults" not in job.model_fields_set else job


def made_by_earlier_release(attrs: Mapping[Any, Any], job: ExecutionOptions, identity: Mapping[str, Any]) -> bool:
    """Whether the output has these settings but for 0.1's defaults, and is newer than its inputs.

    So a batch script that always passes --resume still finds its work done. The run's digest cannot tell that.
    """
    then, now = json.loads(attrs.get("gridsolar_settings", "{}")), settings_of(job)
    if "gridsolar_run" not in attrs or "defaults" not in now or then.get("defaults", "0.1") != "0.1":
        return False
    if "defaults" in job.model_fields_set and (now["defaults"] != "0.1" or "defaults" in then):
        return False
    if any(now.get(name) != then.get(name) for name in {*then, *identity["settings"]} - {"defaults"}):
        return False
    inputs = {Path(name).resolve() for name in attrs["gridsolar_inputs"].splitlines()}
    files, written = {Path(name) for name in identity["inputs"]}, Path(job.targets[0]).stat().st_mtime
    alike = {each.parent for each in inputs}  # so that a further file in the inputs' folder is noticed
    named = {Path(value).resolve() for value in now.values() if isinstance(value, str)}
    return (
        inputs <= files
        and all(each in inputs | named or each.parent not in alike for each in files)
        and all(each.exists() and each.stat().st_mtime <= written for each in files)
    )


def still_holds(plan: Plan, folder: Path, names: Mapping[str, Block]) -> bool:
    """Whether today's code gives the same for the first and the last of the finished work. `names` are the blocks'."""
    finished = list(_finished(folder, names))
    return all(_recomputed_alike(plan, folder, *each) for each in finished[:1] + finished[1:][-1:])


def _finished(folder: Path, names: Mapping[str, Block]) -> Iterator[tuple[Block, Path, int | None]]:
    for name, block in names.items():
        yield from ((block, path, None) for path in (folder / f"{name}.npz", folder / f"{name}.done") if path.exists())
        pieces = (folder / f"{name}-piece-{number}.npz" for number in range(len(block.spans)))
        yield from ((block, path, number) for number, path in enumerate(pieces) if path.exists())


def _recomputed_alike(plan: Plan, folder: Path, block: Block, path: Path, piece: int | None) -> bool:
    if piece is not None:
        return _alike(load_piece(path), plan.piece(block, block.spans[piece]).sums())
    tally = plan.tally(block)
    for span in block.spans:
        tally = tally.add(*plan.periods_of(span), plan.piece(block, span).sums())
    values = tally.values()
    if path.suffix == ".npz":
        return all(_alike(load(path, name), each) for name, each in values.items())
    draft, starts = (
        ZarrDraft(folder / "draft.zarr"),
        (block.periods.start, *(each.start for each in block.window.values())),
    )
    for name, each in values.items():
        box = (slice(start, start + size) for start, size in zip(starts, each.shape[-len(starts) :], strict=True))
        if not draft.store.exists() or not _alike(draft.array(name)[(..., *box)], each):
            return False
    return True


def _alike(stored: Any, computed: Any) -> bool:
    return stored.shape == computed.shape and np.allclose(stored, computed, **_ALIKE)  # type: ignore[arg-type]
