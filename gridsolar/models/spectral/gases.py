"""What both spectral models share: Bird and Riordan's table, and absorption by the gases."""

from pathlib import Path

import numpy as np

from gridsolar.compiler.jit import formula
from gridsolar.maths import clip, exp, log
from gridsolar.variables import Variable

__all__ = ["SPECTRA", "WAVELENGTHS", "band_depth", "look_up"]

WAVELENGTHS, _EXTRA, _WATER, _OZONE, _MIXED = np.loadtxt(
    Path(__file__).with_name("bird_riordan.csv"), delimiter=",", unpack=True
)
# The row at or below each tenth of a nanometre, which spares the compiled loops a search.
_ROWS = np.searchsorted(np.rint(10.0 * WAVELENGTHS[:-1]), np.arange(3000, 40001), "right").astype(np.int32) - 1

SPECTRA = tuple(
    Variable(name, "W m-2 nm-1", f"clear-sky spectrum of {what}")
    for name, what in {
        "spectral_ghi": "global horizontal radiation",
        "spectral_dni": "direct normal radiation",
        "spectral_dhi": "diffuse horizontal radiation",
        "spectral_gti": "global radiation on the plane",
    }.items()
)


@formula("extra", "by_water", "by_ozone", "by_mixed", "micron")
def look_up(wavelength: float) -> tuple[float, float, float, float, float]:
    """The table, interpolated. There is no light beyond its ends."""
    held = clip(wavelength, 300.0, 4000.0) if wavelength == wavelength else 300.0
    row = _ROWS[int(10.0 * held + 0.5) - 3000]
    after = clip((held - WAVELENGTHS[row]) / (WAVELENGTHS[row + 1] - WAVELENGTHS[row]), 0.0, 1.0)
    before = 1.0 - after
    return (
        before * _EXTRA[row] + after * _EXTRA[row + 1] if held == wavelength else 0.0,
        before * _WATER[row] + after * _WATER[row + 1],
        before * _OZONE[row] + after * _OZONE[row + 1],
        before * _MIXED[row] + after * _MIXED[row + 1],
        0.001 * held,
    )


def band_depth(water_path: float, mixed_path: float) -> float:
    """Leckner's optical depth of water vapour and the mixed gases, whose lines saturate along a long path."""
    water = 0.2385 * water_path * exp(-0.45 * log(1.0 + 20.07 * water_path))
    return water + 1.41 * mixed_path * exp(-0.45 * log(1.0 + 118.3 * mixed_path))
