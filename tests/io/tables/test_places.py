"""Lists of places, and tables of many stations."""

import gzip

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError, InputWarning
from gridsolar.io.tables.places import read_places
from tests.io.built import HOUR, hours, notes, sunlight

PLANTS = pd.DataFrame(
    {"name": ["Köthen, Süd", "NA"], "lat": [51.75, -33.5], "lon": [11.97, -70.25], "capacity": [1250.5, 9999]}
)


def places(folder, content):
    (folder / "p.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_places(folder / "p.csv")


@pytest.mark.parametrize(
    "content",
    [
        PLANTS.to_csv(index=False),
        "Plants\n\nOrt;Breite;Länge;Capacity (kW)\r\nKöthen, Süd;51,75;11,97;1.250,5\nNA;-33,5;-70,25;9999\r\n"
        "Total;18,25;-58,28;11.249,5\r\n".encode("cp1252"),
        "ID\tY\tX\tName\tcapacity\n007\t51°45'N\t11.97 E\tKöthen, Süd\t1250.5\n8\t33°30′S\tW 70.25\tNA\t9999".encode(
            "utf-16"
        ),
    ],
)
def test_places_as_people_write_them(tmp_path, content):
    pd.testing.assert_frame_equal(places(tmp_path, content)[PLANTS.columns].reset_index(drop=True), PLANTS)


def test_places_from_a_frame_and_a_workbook(tmp_path):
    PLANTS.replace("NA", "Nord").to_excel(tmp_path / "p.xlsx", startrow=2, startcol=1, index=False)
    for source in (PLANTS, tmp_path / "p.xlsx"):
        assert_allclose(read_places(source)[["lat", "lon", "capacity"]], PLANTS[["lat", "lon", "capacity"]])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Западная станция", "cp1251"), ("Θεσσαλονίκη", "cp1253"), ("Łódź Wschód", "cp1250"), ("東京大手町", "cp932"),
     ("北京南郊观象台", "gbk"), ("서울특별시", "cp949")],
)  # fmt: skip
def test_another_code_page_is_read_with_a_warning(tmp_path, name, encoding):
    with pytest.warns(InputWarning, match=f"read as {encoding}"):
        assert places(tmp_path, f"name,lat,lon\n{name},52.38,13.16\n".encode(encoding)).name.item() == name


def network():
    time, lat, lon = hours(4), [47.0, -33.0, 47.0], [11.0, 151.0, -3.0]
    parts = [
        pd.DataFrame({"time_start": time, "station": name, "lat": north, "lon": east, "height": 100 * len(name)})
        .assign(ghi=sunlight(time, time + HOUR, north, east).ravel())
        for name, north, east in zip(["007", "Bay", "Côte"], lat, lon, strict=True)
    ]  # fmt: skip
    return pd.concat(parts, ignore_index=True)


def test_many_stations_in_any_order_become_a_dimension(tmp_path):
    table = network().drop(index=[12, 200])
    (tmp_path / "all.csv.gz").write_bytes(gzip.compress(table.sample(frac=1, random_state=1).to_csv().encode()))
    expected = table.pivot_table("ghi", "time_start", "station")
    for source in (tmp_path / "all.csv.gz", table):
        dataset = gs.open_dataset(source).sortby("station")
        assert dataset.ghi.dims == ("time", "station") and list(dataset.station.values) == list(expected.columns)
        assert_allclose(dataset.ghi, expected, rtol=1e-6)
        assert list(dataset.lon) == [11, 151, -3] and list(dataset.elevation) == [300, 300, 400]
    assert gs.open_dataset(table.drop(columns="station")).sizes["station"] == 3
    unequipped = gs.open_dataset(table.assign(ghi=table.ghi.where(table.station != "Bay")))
    assert unequipped.sizes["station"] == 2 and "1 of 3 stations have no radiation" in notes(unequipped)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.drop(columns=["lat", "lon"]), "3 stations, but not their places"),
        (lambda table: pd.concat([table, table[12:13].assign(ghi=1.0)]), "Line 290 .* repeats"),
        (lambda table: table.assign(lat=table.lat.mask(table.index < 40, 40)), "place of station 007 varies"),
        (lambda table: table.drop(index=range(0, 96, 2)), "007 and others .* differ in their time steps"),
        (lambda table: table.rename(columns={"lat": "lon", "lon": "lat"}), "are swapped"),
    ],
)
def test_stations_that_do_not_fit_together_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        gs.open_dataset(change(network()))


def test_nasa_powers_regional_table_is_a_grid(tmp_path):
    means, months = np.array([4.4, 5.2, 6, 6.6, 7.2, 7.4, 7.1, 6.8, 6.5, 5.8, 4.8, 4.2]), "JAN,FEB,MAR,APR,MAY,JUN"
    lines = [
        "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (kW-hr/m^2/day)",
        f"PARAMETER,YEAR,LAT,LON,{months},JUL,AUG,SEP,OCT,NOV,DEC,ANN",
    ]
    for extra, place in ((0.3, "23.5,-51.5"), (0, "22.5,-52.5"), (0.1, "22.5,-51.5"), (0.2, "23.5,-52.5")):
        lines.append(f"ALLSKY_SFC_SW_DWN,2020,{place},{','.join(map(str, means + extra))},6")
    (tmp_path / "power.csv").write_text("\n".join(lines))
    dataset = gs.open_dataset(tmp_path / "power.csv")
    assert list(dataset.lat) == [22.5, 23.5] and list(dataset.lon) == [-52.5, -51.5]
    assert_allclose(dataset.ghi * 24 / 1000, means[:, None, None] + [[0, 0.1], [0.2, 0.3]], rtol=1e-6)
