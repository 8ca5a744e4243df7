"""Expected values are plain arithmetic on ten equal cells along the equator."""

import numpy as np
import pandas as pd
import pytest
import shapely

from gridsolar import InputWarning
from gridsolar.atlas import build
from gridsolar.atlas.drawing.figures import Artist
from tests.atlas import samples

CELL = 110.574 * 111.320  # km² of a square degree at the equator, on WGS 84


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    for picture in ("map", "poster"):
        monkeypatch.setattr(Artist, picture, lambda *_: None)


@pytest.mark.parametrize("language", ["en", "de"])
def test_a_row_for_the_whole_and_each_region(tmp_path, language):
    result = samples.result(samples.regular([0.0], np.arange(11.0)), steps=1)
    result["ghi"][:] = [*range(1, 11), 500]
    regions = {"West": shapely.box(-0.5, -0.5, 1.0, 0.5), "Abroad": shapely.box(9.49, -0.5, 10.5, 0.5)}
    options = {"regions": regions, "clip": shapely.box(-0.5, -0.5, 9.4, 0.5), "language": language}
    build(result, tmp_path / "atlas", basemap="none", **options)
    marks = {"sep": ";", "decimal": ","} if language == "de" else {}
    whole, west = pd.read_csv(tmp_path / "atlas/tables/ghi.csv", index_col=0, **marks).to_numpy()
    energy = (45 + 9) * CELL / 1000  # TWh
    np.testing.assert_allclose(whole, [9.9 * CELL, 5.5, 1, 1, 5, 9, 10, energy, 100], rtol=1e-3)
    np.testing.assert_allclose(west, [1.5 * CELL, 1.3, 1, 1, 1, 2, 2, 2 * CELL / 1000, 100], rtol=1e-3)
    summary = pd.read_csv(tmp_path / "atlas/summary.csv", **marks)
    assert [column.rpartition(" ")[2] for column in summary.columns[1:]] == ["(km²)", "(kWh/m²)", "(kWh/m²)", "(TWh)"]
    columns = "region area_km2 variable plane period description units mean min max covered"
    assert list(pd.read_csv(tmp_path / "atlas/regions.csv")) == columns.split()


def test_totals_end_at_the_clip_and_say_what_they_cover(tmp_path):
    result = samples.result(samples.regular([0.0], np.arange(11.0)), steps=1)[["ghi", "time_bnds"]]
    result["ghi"][:] = 1000.0
    options = {"regions": {"Across": shapely.box(2, -0.5, 10, 0.5)}, "clip": shapely.box(-5, -0.5, 4, 0.5)}
    with pytest.warns(InputWarning, match="covers 50%"):
        build(result, tmp_path / "atlas", basemap="none", **options)
    expected = [[9 * CELL, 1000, 4.5 * CELL, 50], [2 * CELL, 1000, 2 * CELL, 100]]
    np.testing.assert_allclose(pd.read_csv(tmp_path / "atlas/summary.csv", index_col=0), expected, rtol=1e-3)


def test_a_result_by_region_is_weighted_and_has_no_total(tmp_path):
    places = samples.stations().rename(station="region").assign_coords(region_weight=("region", [1.0, 1.0, 8.0]))
    result = samples.result(places, steps=1)[["ghi", "time_bnds"]]
    result["ghi"][:] = [100.0, 200.0, 300.0]
    build(result, tmp_path / "atlas", basemap="none")
    assert pd.read_csv(tmp_path / "atlas/summary.csv").iloc[0, 2:].tolist() == [270]
