"""Expected means come from intersecting each cell with the polygon in shapely, measured by pyproj's geodesics."""

import numpy as np
import pytest
import shapely
from pyproj import Geod

from gridsolar import InputError, InputWarning
from gridsolar.atlas import point_table, region_table
from tests.atlas import samples
from tests.atlas.samples import geojson, ring


def km2(shape):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.segmentize(shape.normalize(), 0.01))[0]) / 1e6


def january(result, path):
    return region_table(result, path, variables="ghi").query("period == 'January'").set_index("region")


@pytest.mark.parametrize("seed", range(5))
def test_means_and_ranges_over_a_star_with_a_hole(tmp_path, seed):
    random = np.random.default_rng(seed)
    result = samples.result(samples.regular(np.arange(62.0, 58.0, -0.25), np.arange(-3.0, 3.0, 0.5) % 360), steps=2)
    result["ghi"][0] = np.where(random.random((16, 12)) < 0.1, np.nan, random.uniform(1, 100, (16, 12)))
    angle, radius = np.linspace(0, 2 * np.pi, 15, endpoint=False)[:: (-1) ** seed], random.uniform(1.0, 3.5, 15)
    star = shapely.Polygon(np.c_[radius * np.cos(angle), 60 + radius * np.sin(angle)], [ring(-0.4, 59.7, 0.3, 60.4)])

    lon, lat = np.meshgrid(np.arange(-3.0, 3.0, 0.5), result["lat"])
    cells = shapely.box(lon - 0.25, lat - 0.125, lon + 0.25, lat + 0.125).ravel()
    values = result["ghi"][0].values.ravel()
    areas = np.array([km2(part) if part.area else 0.0 for part in star.intersection(cells)]) * np.isfinite(values)
    row = january(result, geojson(tmp_path / "r.json", {"star": star.__geo_interface__})).loc["star"]
    assert row["mean"] == pytest.approx(np.nansum(values * areas) / areas.sum(), rel=2e-4)
    assert (row["min"], row["max"]) == (values[areas > 0.8].min(), values[areas > 0.8].max())
    assert (row["area_km2"], row["covered"]) == pytest.approx((km2(star), areas.sum() / km2(star)), rel=2e-4)


@pytest.mark.parametrize("grid", [samples.gaussian, samples.mesh])
def test_the_globe_and_a_region_across_180_degrees(tmp_path, grid):
    split = {"type": "MultiPolygon", "coordinates": [[ring(150, -60, 180, 0)], [ring(-180, -60, -150, 0)]]}
    shapes = {"globe": [ring(-180, -90, 180, 90)], "split": split, "unsplit": [ring(150, -60, 210, 0)]}
    table = january(samples.result(grid(), steps=2), geojson(tmp_path / "r.json", shapes))
    lon, lat = np.meshgrid(np.arange(150.25, 210, 0.5), np.arange(-59.75, 0, 0.5))
    pacific = np.average(samples.field(lon, lat), weights=np.cos(np.radians(lat)))
    np.testing.assert_allclose(table["mean"], [10.0, pacific, pacific], rtol=1e-3)
    np.testing.assert_allclose(table["covered"], 1.0, atol=1e-3)
    assert table["area_km2"]["globe"] == pytest.approx(510_065_622, rel=1e-6)  # WGS 84


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:3857"])
def test_a_projected_grid_with_regions_in_its_own_crs(tmp_path, crs):
    result = samples.result(samples.projected(crs), steps=2)
    result["ghi"][0] = np.arange(600.0).reshape(20, 30)
    shapes = {"a cell and a half": [ring(560_150, 5_184_850, 560_300, 5_184_950)]}
    path = geojson(tmp_path / "r.json", shapes, crs={"type": "name", "properties": {"name": crs}})
    row = january(result, path).iloc[0]
    assert tuple(row[["mean", "min", "max", "covered"]]) == pytest.approx(
        (32 + 1 / 3, 32, 33, 1), rel=1e-2 if "38" in crs else 1e-4
    )


def test_a_rotated_grid_inside_and_around_regions(tmp_path):
    shapes = {"inside": [ring(0, 45, 20, 55)], "world": [ring(-180, -90, 180, 90)]}
    result = samples.result(samples.rotated(), steps=2)
    table = january(result, geojson(tmp_path / "r.json", shapes))
    lon, lat = np.meshgrid(np.arange(0.05, 20, 0.1), np.arange(45.05, 55, 0.1))
    inside = np.average(samples.field(lon, lat), weights=np.cos(np.radians(lat)))
    everywhere = result["ghi"][0].weighted(np.cos(np.radians(result["y"]))).mean().item()
    np.testing.assert_allclose(table["mean"], [inside, everywhere], rtol=2e-4)


def test_tiny_crossed_and_distant_regions(tmp_path):
    bow_tie = [[9.5, 49.5], [11.5, 50.5], [11.5, 49.5], [9.5, 50.5], [9.5, 49.5]]
    shapes = {"roof": [ring(11, 51, 11.0001, 51.0001)], "bow tie": [bow_tie], "far": [ring(80, 0, 81, 1)]}
    with pytest.warns(InputWarning, match="outside the grid.*'far'"):
        table = january(samples.result(), geojson(tmp_path / "r.json", shapes))
    both = (samples.field(10.0, 50.0) + samples.field(11.0, 50.0)) / 2
    np.testing.assert_allclose(table["mean"], [samples.field(11.0, 51.0), both, np.nan], rtol=1e-6)
    np.testing.assert_allclose(table["covered"], [1, 1, 0], atol=0.02)


def test_stations_count_alike_and_bearings_average_round_the_compass(tmp_path):
    result = samples.result(samples.stations())
    result["aspect"] = ("station", [90.0, 350.0, 30.0], {"units": "degree"})
    path = geojson(tmp_path / "r.json", {"south": [ring(0, 40, 20, 55)]})
    assert january(result, path)["mean"].item() == pytest.approx(result["ghi"][0, 1:].mean().item())
    assert region_table(result, path, variables="aspect")["mean"].item() == pytest.approx(10.0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PK\x03\x04", "is not GeoJSON"),
        ("[1, 2]", "not valid GeoJSON"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1]]]}', "not valid GeoJSON"),
        ('{"type": "FeatureCollection", "features": []}', "holds no shapes"),
        ('{"type": "Point", "coordinates": [11, 51]}', "holds no polygons"),
        (f'{{"type": "Polygon", "coordinates": [{ring(5e5, 5e6, 6e5, 6e6)}]}}', "not longitude and latitude"),
        (f'{{"type": "Polygon", "coordinates": [{ring(50, 10, 52, 13)}]}}', "12 cells, from 50°N to 52°N and 10°E"),
    ],
)
def test_bad_regions(tmp_path, text, message):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(InputError, match=message):
        region_table(samples.result(), tmp_path / "r.json")


def test_the_naming_property(tmp_path):
    path = geojson(tmp_path / "r.json", {"A": [ring(10, 50, 11, 51)]})
    assert set(region_table(samples.result(), path, name_property="country")["region"]) == {"X"}
    with pytest.raises(InputError, match="Choose from: NAME_1, country"):
        region_table(samples.result(), path, name_property="id")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.csv", b'id,lat,lon,name\n1,51.4,11.6,"K\xc3\xb6then, Anhalt"\n\n'),
        ("p.csv", "Ort;Longitude (°E);Latitude (°N)\r\nKöthen, Anhalt;11,6;51,4\r\n".encode("cp1252")),
        ("p.txt", "X\tY\tname\n11.6\t51.4\tKöthen, Anhalt".encode("utf-16")),
        ("p.geojson", None),
    ],
)
def test_points_take_the_value_of_their_cell(tmp_path, name, content):
    path = geojson(tmp_path / name, {"Köthen, Anhalt": {"type": "Point", "coordinates": [11.6, 51.4]}})
    path.write_bytes(content or path.read_bytes())
    table = point_table(samples.result(), path).query("plane == '35,180'")
    assert set(zip(table["name"], table["cell_lat"], table["cell_lon"], strict=True)) == {("Köthen, Anhalt", 51, 12)}
    np.testing.assert_allclose(table["value"], 2 * samples.field(12.0, 51.0) * np.r_[78, 1:13], rtol=1e-6)


def test_a_point_just_outside_has_no_value(tmp_path):
    (tmp_path / "p.csv").write_text("name,lat,lon\nin,52.49,13.49\nout,52.51,13\n")
    with pytest.warns(InputWarning, match="'out'"):
        table = point_table(samples.result(), tmp_path / "p.csv")
    assert table["value"].isna().equals(table["name"] == "out")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column 'lat'"),
        ("name,lat,lon\n", "lists no points"),
        ("name,lat,lon\nA,95,11\n", "latitude on line 2"),
        ("name,lat,lon\nA,51,11\nB,51\n", "longitude on line 3"),
        ("name,lat,lon\nA,51,4,11,6\n", "more columns"),
        ("name,lat,lon\nA,11,51\n", "swapped"),
    ],
)
def test_bad_points(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        point_table(samples.result(), tmp_path / "p.csv")
