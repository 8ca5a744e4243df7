"""What `stats`, `synth`, `change` and `adjust` share."""

from collections.abc import Mapping
from typing import Any

from gridsolar.cli.console import progress_bar
from gridsolar.cli.options import job_from
from gridsolar.jobs.climate_jobs import ClimateJob

__all__ = ["carry_out"]


def carry_out(name: str, settings: type[ClimateJob], inputs: tuple[str, ...], flags: Mapping[str, Any]) -> None:
    """Run a command on its inputs, or from a recipe that options and further inputs override."""
    job = job_from(settings, name, inputs, flags)

    from gridsolar.jobs import climate

    with progress_bar("Computing") as advance, climate.running(job, advance):
        getattr(climate, name)(job)
