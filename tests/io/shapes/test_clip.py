"""Areas are the CIA World Factbook's, rounded. Places are those of well-known towns."""

import numpy as np
import pytest
import shapely
import xarray as xr

from gridsolar import InputError
from gridsolar.io.shapes.clip import box_of, read_clip
from gridsolar.io.shapes.countries import countries, towns
from gridsolar.io.shapes.overlaps import area_of


@pytest.mark.parametrize(
    ("names", "km2"),
    [
        (["Germany", "de", "DEU"], 357_000),
        (["NA", "namibia"], 824_000),
        (["Côte d'Ivoire", "cote divoire", "Ivory Coast"], 322_000),
        (["France"], 551_500),  # without its overseas departments
        (["ZA"], 1_219_000),  # without Lesotho
        (["Germany, Austria", ["DE", "AT", "de"]], 441_000),
    ],
)
def test_countries_by_name_and_code(names, km2):
    assert [area_of(read_clip(name).shape) for name in names] == pytest.approx([km2] * len(names), rel=0.01)


def test_towns_name_their_countries_as_the_outlines_do():
    assert {*towns()["country"]} - {country.name for country in countries()} <= {"Vatican"}


@pytest.mark.parametrize("first", [-179.5, 0.5])
@pytest.mark.parametrize(
    ("name", "span", "inside", "outside"),
    [
        ("Fiji", (174, 182), [(-18.1, 178.4), (-16.9, -179.95)], [(-14.3, -178.1)]),
        ("Russia", (19, 191), [(54.7, 20.5), (66.1, -169.9), (43.1, 131.9)], [(47.9, 106.9), (60.2, 24.9)]),
        ("Chile", (250, 294), [(-33.4, -70.6), (-53.2, -70.9), (-27.1, -109.4)], [(-32.9, -68.8)]),
    ],
)
def test_the_window_is_one_piece_on_either_kind_of_globe(first, name, span, inside, outside):
    globe = xr.Dataset(coords={"lat": np.arange(89.5, -90, -1), "lon": first + np.arange(360.0)})
    globe["own"] = globe["lon"] + 0 * globe["lat"]
    window, kept = read_clip(name).cut(globe)
    lon = window["lon"].values
    assert (np.diff(lon) == 1).all() and (lon[0] % 360 - 0.5, lon[-1] % 360 + 0.5) == span
    assert not ((window["own"] - window["lon"]) % 360).any()
    kept = xr.DataArray(kept, window.coords)
    found = [
        kept.sel(lat=y, lon=lon[0] - 0.5 + (x - lon[0] + 0.5) % 360, method="nearest") for y, x in inside + outside
    ]
    assert found == [True] * len(inside) + [False] * len(outside)


def test_a_country_within_one_cell_can_be_clipped_again():
    coarse = xr.Dataset(coords={"lat": [40.0, 45.0, 50.0], "lon": [0.0, 5.0, 10.0]})
    clip = read_clip("Luxembourg")
    window, kept = clip.cut(clip.cut(coarse)[0])
    assert xr.DataArray(kept, window.coords).to_series().loc[lambda each: each].index.tolist() == [(50.0, 5.0)]


def test_a_box_takes_the_shorter_way_round():
    assert box_of(shapely.MultiPolygon([shapely.box(170, 0, 180, 1), shapely.box(-180, 2, -175, 3)])) == (
        170,
        0,
        185,
        3,
    )
    assert box_of(shapely.box(-180, -90, 180, -60)) == (-180, -90, 180, -60)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("Swizerland", "Did you mean 'Switzerland'"),
        ("DE,XY", "'XY' is neither"),
        ("no.json", "no.json"),
        ({"a": shapely.Point(0, 0)}, "no polygons"),
    ],
)
def test_bad_clips(source, message):
    with pytest.raises(InputError, match=message):
        read_clip(source)
