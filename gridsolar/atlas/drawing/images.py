"""Values as the pixels of a picture: interpolated, coloured and shaded."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import uniform_filter

from gridsolar.atlas.drawing.scales import Scale

__all__ = ["RELIEF", "coloured", "hill_shade"]

RELIEF = 0.2  # the most by which shade darkens a colour; more would pass for the next class
_MOST_PIXELS = 1800  # along a side of the shade

Size = tuple[int, int]  # width and height


def coloured(
    values: NDArray[Any], cells: NDArray[Any], scale: Scale, size: Size, smooth: bool, shade: NDArray[Any] | None
) -> NDArray[np.uint8]:
    """RGBA for the pixels that show `cells`, which is clear where they have no value."""
    stride = max(cells.shape[1] // size[0], 1)  # colouring only the pixels that will be seen keeps large grids quick
    cells = cells[stride // 2 :: stride, stride // 2 :: stride] if min(cells.shape) > stride else cells
    field = (
        _smoothed(values, cells, size) if smooth else _resized(_painted(values, cells), size, Image.Resampling.NEAREST)
    )
    table = np.rint(255 * to_rgba_array(scale.colours)).astype(np.uint8)
    light = None if shade is None else _resized(shade, size)
    image = np.empty((*field.shape, 4), np.uint8)
    for top in range(0, len(image), 256):
        band = slice(top, top + 256)
        image[band] = table[scale.classes(field[band])]
        image[band, :, 3] *= np.isfinite(field[band])
        if light is not None:
            colour, amount = image[band, :, :3].astype(np.float32), RELIEF * light[band, :, None]
            image[band, :, :3] = colour + amount * np.where(amount < 0, colour, 255 - colour)
    return image


def hill_shade(heights: NDArray[Any], cells: NDArray[Any], metres: tuple[float, float]) -> NDArray[np.float32] | None:
    """From -1 to 1, lit from the north-west, as readers expect. The relief is stretched so that any terrain shows."""
    stride = max(cells.shape) // _MOST_PIXELS + 1
    cells = cells[::stride, ::stride]
    if min(cells.shape) < 2:
        return None
    down, across = np.gradient(_smoothed(heights, cells, cells.shape[::-1]), metres[1] * stride, metres[0] * stride)
    rise = uniform_filter(np.nan_to_num(down + across), _window(cells))  # or each cell would show as a facet
    steep = np.percentile(abs(rise[rise != 0]), 85) if rise.any() else 0.0
    return np.tanh(rise / steep).astype(np.float32) if steep else None


def _painted(values: NDArray[Any], cells: NDArray[Any]) -> NDArray[np.float32]:
    return np.where(cells >= 0, values[cells], np.nan).astype(np.float32, copy=False)


def _smoothed(values: NDArray[Any], cells: NDArray[Any], size: Any) -> NDArray[np.float32]:
    """Bilinear between the cells' centres: that is what a running mean as wide as a cell makes of their blocks."""
    field = _painted(values, cells)
    known = np.isfinite(field).astype(np.float32)
    window = _window(cells)
    amount, weight = (
        _resized(uniform_filter(each, window, mode="nearest"), size) for each in (np.nan_to_num(field), known)
    )
    inside = _resized(known, size, Image.Resampling.NEAREST) > 0
    return np.divide(amount, weight, out=np.full(amount.shape, np.nan, np.float32), where=inside & (weight > 0))


def _window(cells: NDArray[Any]) -> list[int]:
    """A cell's usual height and width, as odd numbers of pixels so that a mean over them shifts nothing."""
    widths = [np.count_nonzero(cells >= 0) / (np.count_nonzero(np.diff(cells, axis=axis)) or 1) for axis in (0, 1)]
    return [2 * int(min(width, length) / 2) + 1 for width, length in zip(widths, cells.shape, strict=True)]


def _resized(field: NDArray[Any], size: Size, method: Any = Image.Resampling.BILINEAR) -> NDArray[np.float32]:
    return np.asarray(Image.fromarray(field).resize(size, method))
