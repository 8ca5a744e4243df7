"""`gridsolar.inspect`."""

import warnings
from typing import Any

from gridsolar.errors import InputWarning
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import read
from gridsolar.io.summary import summary

__all__ = ["inspect"]


def inspect(source: Any, /, **options: Any) -> dict[str, str]:
    """What an input holds, what would be assumed of it, and any doubt: the text under each heading of the report.

    `source` is as for `open_dataset`. Only a small sample of its values is read.
    """
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they are part of the report
        dataset = read(source, ReadOptions.of(options), chunks=None)
    report: dict[str, str] = {}
    for heading, text in summary(dataset):
        report[heading] = f"{report[heading]}\n{text}" if heading in report else text
    return report
