import json

import numpy as np
import pyogrio
import pytest
import shapely

from gridsolar import InputError
from gridsolar.io.shapes.features import read_features
from gridsolar.io.shapes.overlaps import area_of, contains

BOX = shapely.box(11, 51, 12, 52)


def collection(shape=BOX, **more):
    feature = {"type": "Feature", "properties": {"iso": "DE", "name": "Köthen"}, "geometry": shape.__geo_interface__}
    return {"type": "FeatureCollection", "features": [feature], **more}


def write_layer(path, shape, crs, **more):
    names = [np.array(["Köthen"], object)]
    pyogrio.raw.write(path, shapely.to_wkb([shape]), names, ["NAME_1"], geometry_type="Polygon", crs=crs, **more)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_geojson_in_any_encoding(tmp_path, encoding):
    (tmp_path / "r.json").write_text(json.dumps(collection(), ensure_ascii=False), encoding)
    (feature,) = read_features(tmp_path / "r.json")
    assert (feature.name, feature.shape) == ("Köthen", BOX)


@pytest.mark.parametrize("name", ["r.shp", "r.gpkg"])
def test_files_of_a_gis_in_an_equal_area_projection(tmp_path, name):
    write_layer(tmp_path / name, shapely.box(4.3e6, 3.2e6, 4.5e6, 3.3e6), "EPSG:3035")
    (feature,) = read_features(tmp_path / name)
    assert (feature.name, area_of(feature.shape)) == ("Köthen", pytest.approx(200 * 100, rel=1e-5))
    assert contains(feature.shape, 52.0, 10.0)  # the projection's origin, at 4321 and 3210 km


def test_one_of_several_layers(tmp_path):
    write_layer(tmp_path / "r.gpkg", shapely.box(0, 0, 1, 1), "EPSG:4326", layer="states")
    write_layer(tmp_path / "r.gpkg", BOX, "EPSG:4326", layer="districts")
    with pytest.raises(InputError, match=r"several layers.*'states', 'districts'"):
        read_features(tmp_path / "r.gpkg")
    assert read_features(f"{tmp_path}/r.gpkg:districts")[0].shape == BOX


def test_frames_are_named_by_their_own_index_or_a_column():
    geopandas = pytest.importorskip("geopandas")
    frame = geopandas.GeoDataFrame({"name": ["Köthen"], "bus": ["DE0 1"]}, geometry=[BOX], crs=4326).to_crs(3857)
    sources = frame, frame.set_index("bus"), frame.set_index("bus").geometry, {"mine": BOX}, collection()
    features = [read_features(source)[0] for source in sources]
    assert [each.name for each in features] == ["Köthen", "DE0 1", "DE0 1", "mine", "Köthen"]
    np.testing.assert_allclose([each.shape.bounds for each in features], [BOX.bounds] * 5)


def test_shapes_across_180_degrees_and_round_a_pole():
    def read(shape, crs):
        return read_features(collection(shape, crs={"properties": {"name": crs}}))[0].shape

    fiji = read(
        shapely.Polygon([(178, -18), (179, -19), (-179, -19), (-178, -18), (-179, -17), (179, -17)]), "EPSG:4326"
    )
    assert contains(fiji, -18, np.array([179.5, -179.5, 0])).tolist() == [True, True, False]
    with pytest.warns(UserWarning, match="through 0°.*write 181 for -179"):
        assert contains(read(shapely.box(-179, -60, 179, 60), "EPSG:4326"), 0, 0)
    assert area_of(read(shapely.box(-1e6, -1e6, 1e6, 1e6), "EPSG:6931")) == pytest.approx(4e6, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PK\x03\x04", "is not GeoJSON"),
        ("[1, 2]", "not valid GeoJSON"),
        ("[" * 200_000, "nested too deeply"),
        ('{"type": "GeometryCollection", "geometries": [' * 20 + "]}" * 20, "8 levels"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, Infinity], [1, 0], [0, 0]]]}', "infinite"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, NaN], [1, 0], [0, 0]]]}', "not numbers"),
        ('{"type": "Point", "coordinates": [5e5, 5e6]}', "not longitude and latitude"),
        ('{"type": "Point", "coordinates": [5, 5], "crs": {"properties": {"name": "mine"}}}', "Cannot use the CRS"),
        ('{"type": "FeatureCollection", "features": []}', "holds no shapes"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_geojson(tmp_path, text, message):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read_features(tmp_path / "r.json")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "r.json").open("wb") as file:
        file.truncate(101_000_000)
    with pytest.raises(InputError, match="100 MB"):
        read_features(tmp_path / "r.json")


@pytest.mark.parametrize("spell", [str.lower, str.upper])
def test_geojson_types_in_another_case_keep_their_names(tmp_path, spell):
    text = json.dumps(collection(shapely.GeometryCollection([BOX])))
    for kind in ("FeatureCollection", "Feature", "GeometryCollection", "Polygon"):
        text = text.replace(f'"{kind}"', f'"{spell(kind)}"')
    (tmp_path / "r.json").write_text(text)
    (feature,) = read_features(tmp_path / "r.json")
    assert feature.name == "Köthen"
    assert feature.shape.equals(BOX)
