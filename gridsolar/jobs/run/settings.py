"""The settings of `gridsolar run`. This module must stay quick to import."""

from gridsolar.execution.options import RunJob

__all__ = ["COMMAND"]

COMMAND = RunJob
