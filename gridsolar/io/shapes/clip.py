"""What `--clip` names, and the cells of a dataset that it keeps."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import xarray as xr

from gridsolar.errors import InputError
from gridsolar.io.shapes.countries import closest_country, find_country
from gridsolar.io.shapes.features import Feature, polygons_of, read_features
from gridsolar.io.shapes.overlaps import overlaps

__all__ = ["Clip", "box_of", "picked", "read_clip"]

Box = tuple[float, float, float, float]  # west, south, east, north; east may exceed 180


@dataclass(frozen=True)
class Clip:
    """Countries that gridsolar ships, or else the user's own polygons, which may have come from a `file`."""

    features: list[Feature]
    shipped: bool = False
    file: str | None = None

    @cached_property
    def shape(self) -> Any:
        return shapely.union_all([part for feature in self.features for part in polygons_of(feature.shape)])

    @property
    def label(self) -> str:
        names = ", ".join(feature.name for feature in self.features)
        return names if self.shipped else Path(self.file).name if self.file else "the given shapes"

    def inside(self, lat: xr.Variable, lon: xr.Variable) -> xr.Variable:
        """Whether each cell shares some area with the shape, so that a map is filled right up to the border."""
        sizes = {**lat.sizes, **lon.sizes}
        places = [each.set_dims(tuple(sizes)).values for each in (lat, lon)]
        inside = np.zeros(tuple(sizes.values()), bool)
        inside.flat[overlaps([self.shape], *places)[0].cells] = True
        if not inside.any():
            spans = (f"{np.nanmin(each):.4g} to {np.nanmax(each):.4g}" for each in places)
            raise self.missed("The cells span latitude {} and longitude {}.".format(*spans))
        return xr.Variable(tuple(sizes), inside)

    def cut(self, dataset: xr.Dataset, lat: str = "lat", lon: str = "lon") -> tuple[xr.Dataset, xr.Variable]:
        """The least window of a dataset that holds the shape, and which of its cells are `inside`. Nothing is read."""
        if dataset[lat].dims == (lat,) and dataset[lon].dims == (lon,):
            dataset = self._near(dataset, lat, lon)
        inside, window = self.inside(dataset[lat].variable, dataset[lon].variable), {}
        for dim in inside.dims:
            met = np.flatnonzero(inside.any([other for other in inside.dims if other != dim]))
            if inside.ndim > 1:  # two cells at least, or their size would be lost
                first = max(min(met[0], inside.sizes[dim] - 2), 0)
                met = np.arange(inside.sizes[dim])[first : max(met[-1] + 1, first + 2)]
            window[dim] = met
        return picked(dataset, window), inside.isel(window)

    def missed(self, cells: str) -> InputError:
        west, south, east, north = box_of(self.shape)
        return InputError(
            f"No cell lies in --clip {self.label}, which spans latitude {south:.4g} to {north:.4g} and longitude "
            f"{west:.4g} to {east:.4g}. {cells}"
        )

    def _near(self, dataset: xr.Dataset, lat: str, lon: str) -> xr.Dataset:
        """The rows and columns about the shape. Where they cross the grid's seam, longitudes are made to rise."""
        west, south, east, north = box_of(self.shape)
        y, x = dataset[lat].values.astype(float), dataset[lon].values.astype(float)
        margin = 2 * max(abs((np.diff(each) + 180.0) % 360.0 - 180.0).max(initial=0.0) for each in (x, y))
        eastwards = (x - west + margin) % 360.0
        rows = np.flatnonzero((y >= south - margin) & (y <= north + margin))
        columns = np.flatnonzero(eastwards <= east - west + 2 * margin)
        if min(rows.size, columns.size) < 2 or east - west + 2 * margin >= 360.0:
            return dataset
        if (np.diff(columns) == 1).all():
            return picked(dataset, {lat: rows, lon: columns})
        columns = columns[np.unique(eastwards[columns].round(6), return_index=True)[1]]
        turns = np.round((west - margin + eastwards - x) / 360.0)
        dataset = picked(dataset, {lat: rows, lon: columns})
        return dataset.assign_coords({lon: (lon, (x + 360.0 * turns)[columns], dataset[lon].attrs)})


def read_clip(source: Any) -> Clip:
    """Countries by name or ISO code, in a list or with commas between them; or whatever `read_features` takes."""
    if isinstance(source, list | tuple) and source and all(isinstance(each, str) for each in source):
        source = ",".join(source)
    if isinstance(source, str) and not Path(source[:200]).is_file():
        names = [source] if find_country(source) else source.split(",")
        found = [find_country(name) for name in names]
        if all(found):
            return Clip(list({each.name: each for each in found if each}.values()), shipped=True)
        if "." not in source:
            name = names[found.index(None)].strip()
            close = closest_country(name)
            raise InputError(
                f"--clip {name!r} is neither a file nor a country. {f'Did you mean {close!r}? ' if close else ''}"
                "Give an English name, an ISO code such as DE or DEU, or a file of polygons."
            )
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    features = [feature for feature in read_features(source) if feature.shape.area > 0]
    if not features:
        raise InputError(f"{file or '--clip'} holds no polygons, so there is nothing to clip to.")
    return Clip(features, file=file)


def box_of(shape: Any) -> Box:
    """The least box that holds some polygons, going round the globe whichever way is shorter."""
    west, south, east, north = shapely.bounds(polygons_of(shape)).T
    turns = 360.0 * np.floor((west + 180.0) / 360.0)
    order = np.argsort(west - turns)
    west, reached = (west - turns)[order], np.maximum.accumulate((east - turns)[order])
    before = np.maximum(np.r_[-np.inf, reached[:-1]], reached[-1] - 360.0)
    first = int((west - before).argmax())  # after the widest gap
    if west[first] - before[first] <= 0.0:
        return -180.0, south.min(), 180.0, north.max()
    return west[first], south.min(), before[first] + 360.0, north.max()


def picked(dataset: xr.Dataset, window: dict[Any, Any]) -> xr.Dataset:
    """Some indices along each dimension. Each variable still tells where the chunks of its storage end."""
    keys = {dim: slice(at[0], at[-1] + 1) if (np.diff(at) == 1).all() else at for dim, at in window.items()}
    picked = dataset.isel(keys).copy()
    for variable in picked.data_vars.values():
        chunks = dict(variable.encoding.get("preferred_chunks", {}))
        for dim in chunks.keys() & window.keys():
            size = chunks[dim]
            owners = np.searchsorted(np.cumsum(size), window[dim], "right") if np.ndim(size) else window[dim] // size
            if size != 1:
                chunks[dim] = tuple(np.diff(np.flatnonzero(np.diff(owners, prepend=-1, append=-1))).tolist())
        variable.encoding |= {"preferred_chunks": chunks} if chunks else {}
    return picked
