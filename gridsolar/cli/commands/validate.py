"""`gridsolar validate`, whose pictures are the atlas's."""

from pathlib import Path
from typing import Any

from gridsolar.cli.options import command_for
from gridsolar.jobs.validate.settings import ValidateJob

__all__ = ["command"]


def _draw(errors: Any, path: Path) -> None:
    from gridsolar.atlas.validation import draw_errors

    draw_errors(errors, path)


command = command_for("validate", ValidateJob, _draw)
