"""GRIB files, through cfgrib."""

import warnings
from pathlib import Path
from typing import Any

from gridsolar.errors import require
from gridsolar.io.files.paths import scratch_folder
from gridsolar.io.files.stored import Source, from_xarray, unreadable

__all__ = ["open_grib"]


def open_grib(path: Path, label: str) -> list[Source]:
    cfgrib: Any = require("cfgrib", "grib", "Reading GRIB")
    settings = {
        "indexpath": str(scratch_folder() / "{short_hash}.idx"),  # not beside the user's file
        "time_dims": ("valid_time",),
        "errors": "raise",
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            datasets = cfgrib.open_datasets(str(path.absolute()), backend_kwargs=settings, cache=False)
    except Exception as error:  # ecCodes has many
        raise unreadable(label, error) from None
    return [from_xarray(dataset, label, serial=True) for dataset in datasets]
