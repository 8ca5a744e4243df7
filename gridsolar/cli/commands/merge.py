"""`gridsolar merge`, whose picture is the atlas's."""

from pathlib import Path
from typing import Any

from gridsolar.cli.options import command_for
from gridsolar.jobs.merge.settings import MergeJob

__all__ = ["command"]


def _draw(report: Any, path: Path) -> None:
    from gridsolar.atlas.merging import draw_merge

    draw_merge(report, path)


command = command_for("merge", MergeJob, _draw)
