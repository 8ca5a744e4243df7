import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text
from PIL import Image

import gridsolar as gs
from gridsolar.atlas import draw_map
from tests.atlas import samples


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """`drawn(result, ...)` is all the text in the picture, which is not rendered."""

    def draw(result, **options):
        texts = []

        def keep(figure, *_, **__):
            texts.extend(text.get_text() for text in figure.findobj(Text))

        monkeypatch.setattr(Figure, "savefig", keep)
        draw_map(result, tmp_path / "map.png", overwrite=True, **{"basemap": "none", "dpi": 50} | options)
        return texts

    return draw


@pytest.fixture
def stored(tmp_path):
    gs.write(samples.result(planes=("35,180", "90,270")), tmp_path / "result.nc")
    return tmp_path / "result.nc"


@pytest.mark.parametrize("flip", [1, -1])
def test_north_is_up_east_is_right_and_the_shape_is_true(tmp_path, flip):
    result = samples.result(samples.regular(np.arange(59.1, 61.0, 0.2)[::flip], np.arange(8.1, 12.0, 0.2)[::flip]))
    result["ghi"] = result["ghi"].copy(data=np.zeros(result["ghi"].shape)) + ((result.lat > 60) & (result.lon > 10))
    picture = imread(
        draw_map(result.drop_vars("gti"), tmp_path / "map.png", palette="blue,red", basemap="none", dpi=100)
    )[..., :3]
    picture = picture[: int(0.85 * len(picture))]  # without the legend

    def box(level):
        found = abs(picture - [level, 0, 1 - level]).max(axis=-1) < 0.01
        return [np.flatnonzero(found.sum(axis=axis) > 100)[[0, -1]] for axis in (0, 1)]

    (left, right), (top, bottom) = box(0.0)
    assert (right - left) / (bottom - top) == pytest.approx(20 * np.cos(np.radians(60.0)) / 10, rel=0.01)
    np.testing.assert_allclose(box(1.0), [[(left + right) / 2, right], [top, (top + bottom) / 2]], atol=4)


def test_the_default_is_the_year_on_the_first_plane_with_its_credit(drawn, stored):
    texts = drawn(stored)
    assert {"Global radiation on the plane", "Tilted 35°, facing south · Annual sum, 2023", "kWh/m²"} <= {*texts}
    assert f"{2 * 78 * samples.field(10.0, 52.0):.0f}" in texts
    assert any(text.startswith("Data: A formula. Copyright (c) The Provider.") for text in texts)


@pytest.mark.parametrize("plane", ["90.0, 270", (90, 270), gs.Plane(90, 270)])
def test_picking_a_plane_and_a_month(drawn, stored, plane):
    texts = drawn(stored, plane=plane, time=2)
    assert {"Vertical, facing west · Total, February 2023", f"{3 * 2 * samples.field(10.0, 52.0):.1f}"} <= {*texts}


@pytest.mark.parametrize(
    ("plane", "words"),
    [("optimal,225", "Optimally tilted, facing south-west"), ("single-axis:gcr=0.4", "Single-axis tracker (gcr=0.4)")],
)
def test_planes_in_words(drawn, plane, words):
    assert f"{words} · Annual sum, 2023" in drawn(samples.result(planes=[plane]))


def test_units_as_files_spell_them(drawn):
    assert "kWh/m²/day" in drawn(samples.result()["ghi"].assign_attrs(units="kW h m-2 day-1"))


def test_a_panel_of_months(drawn, stored):
    assert {"January", "December", "Monthly sums, 2023"} <= {*drawn(stored, variable="ghi", time="months")}


def test_stations_are_named_and_a_single_site_gets_a_chart(drawn):
    assert f"Graz\n{2 * 78 * samples.field(15.4, 47.0):.0f}" in drawn(samples.result(samples.stations()))
    for site in (samples.result(samples.regular([52.0], [10.0])), samples.result().isel(lat=0, lon=0)):
        assert {"Dec", f"{2 * 12 * samples.field(10.0, 52.0):.0f}"} <= {*drawn(site)}


def test_a_single_site_without_months_shows_its_steps(drawn):
    texts = drawn(samples.result(samples.stations(["Oslo"]), steps=3, freq="D"), variable="ghi")
    assert {"2023-01-03", f"{3 * samples.field(10.7, 59.9):.1f}"} <= {*texts}


def test_further_dimensions_are_picked_openly(drawn):
    result = samples.result()
    result["gti"] = result["gti"].expand_dims(member=["r1", "r2"]).copy()
    result["gti"][1] = 1.0
    assert any(text.endswith("· member r1") for text in drawn(result))
    assert "12.0" in drawn(result, select={"member": "r2"})


@pytest.mark.parametrize("levels", [[100.0, 5000.0, 90000.0], [5000.0]])
def test_the_middle_level_is_shown_with_its_units(drawn, levels):
    result = samples.result()
    result["gti"] = result["gti"].expand_dims(level=levels)
    result["level"].attrs["units"] = "lx"
    assert any(text.endswith("· level 5000 lx") for text in drawn(result))


def test_a_map_without_time_and_a_bare_array(drawn):
    result = samples.result()
    result["sky_view"] = (("lat", "lon"), np.full((3, 4), 0.9), {"long_name": "sky view factor", "units": "1"})
    assert {"Sky view factor", "0.900"} <= {*drawn(result, variable="sky_view")}
    assert "Annual sum, 2023" in drawn(result["ghi"])


def test_statistics_with_a_month_axis(drawn):
    monthly = samples.result()["ghi"].rename(time="month").assign_coords(month=range(1, 13))
    assert {"Mean of the twelve months", f"{6.5 * samples.field(10.0, 52.0):.1f}"} <= {*drawn(monthly)}
    assert {"June", f"{6 * samples.field(10.0, 52.0):.1f}"} <= {*drawn(monthly, time="june")}


def test_terms_that_quote_a_notice_are_shown_as_that_notice(drawn):
    result = samples.result().assign_attrs(source="", license='Free, but show "Copyright (c) A" under each map.')
    assert any(text.startswith("Copyright (c) A. Computed") for text in drawn(result))


def test_an_empty_map_says_so(drawn):
    with pytest.warns(gs.InputWarning, match="the map is empty"):
        assert "No values for this period" in drawn(samples.result().where(False))


@pytest.mark.parametrize(("suffix", "mark"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_vector_formats_with_text_that_looks_like_maths(cli, stored, tmp_path, suffix, mark):
    path = tmp_path / f"map.{suffix}"
    assert cli("map", stored, "-o", path, "--title", r"$\nonsense{$ <b>", "--limits", "0,3000").status == 0
    assert path.read_bytes().startswith(mark)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--variable", "ghii"], "Did you mean 'ghi'?"),
        (["--plane", "10,180"], "It has: 35,180; 90,270"),
        (["--variable", "ghi", "--plane", "35,180"], "ghi is not given for planes"),
        (["--time", "1999"], "covers 2023"),
        (["--limits", "5,1"], "first below the second"),
        (["--select", "member"], "DIMENSION=LABEL"),
        (["--select", "member=1"], "cannot pick along 'member'"),
        (["--outlines", "absent.geojson"], "absent.geojson"),
        (["--clip", "Germny"], "Did you mean 'Germany'?"),
        (["--clip", "Chile"], "No cell lies in --clip Chile"),
        (["--palette", "sunny"], "neither a palette nor"),
        (["--classes", "3,2"], "must rise"),
        (["--projection", "flat"], "no map projection"),
        (["--logo", __file__], "not a sound PNG or JPEG"),
        (["--language", "xx"], "ships the languages"),
        (["--memory", "100MB"], "too little"),
        (["-o", "map.gif"], "must end in .png"),
    ],
)
def test_bad_options(cli, stored, tmp_path, options, message):
    outcome = cli("map", stored, "-o", tmp_path / "map.png", *options)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err
    assert list(tmp_path.iterdir()) == [stored]


def test_nothing_is_replaced_unasked(cli, stored, tmp_path):
    (tmp_path / "map.png").write_text("mine")
    assert cli("map", stored, "-o", tmp_path / "map.png").status == 2
    assert (tmp_path / "map.png").read_text() == "mine"


def europe(**steps):
    return samples.result(samples.regular(np.arange(45.0, 56.0, 0.25), np.arange(4.0, 17.0, 0.25)), **steps)


def test_a_clipped_map_names_its_own_towns_and_its_scale_fits_the_inside(drawn):
    result = europe(steps=1)
    result["ghi"] = result["ghi"].where(result["lat"] > 47.0, 9000.0)  # the Alps
    texts = drawn(
        result,
        variable="ghi",
        clip="de",
        basemap=None,
        points=pd.DataFrame({"name": ["Mast"], "lat": [50], "lon": [10]}),
    )
    assert {"Berlin", "Munich", "FRANCE", f"Mast {samples.field(10, 50):.1f}"} <= {*texts}
    assert not {"Prague", "Zürich", "Strasbourg"} & {*texts}
    assert max(float(text) for text in texts if text.replace(".", "").isdigit()) < 15


def test_pv_leads_and_temperatures_are_in_celsius(drawn):
    result = samples.result()
    result["pv"] = result["gti"].drop_attrs().assign_attrs(units="kWh kW-1", cell_methods="time: sum")
    result["module_temperature"] = xr.full_like(result["gti"], 293.15).drop_attrs().assign_attrs(units="K")
    assert {"PV yield", "kWh/kWp"} <= {*drawn(result)}
    assert {"Module temperature", "°C", "20.0"} <= {*drawn(result, variable="module_temperature")}


OPERATIONS = {
    "masked": lambda result: result.reset_coords("time_bnds").where(result["lat"] < 51.5),
    "dropped": lambda result: result.where(result["lon"] > 10.5, drop=True),
    "reversed": lambda result: result.isel(time=slice(None, None, -1)).transpose("lon", ...),
    "quarters": lambda result: result.drop_vars("time_bnds").resample(time="QE").sum(keep_attrs=True),
    "a plane": lambda result: result.sel(plane="35,180"),
    "a row": lambda result: result.sel(lat=51.0),
    "renamed": lambda result: result.rename(lat="latitude", lon="longitude"),
    "an array": lambda result: result["gti"].chunk(time=5).rename(None),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_what_xarray_makes_of_a_result_keeps_its_annual_sum(drawn, name):
    assert f"{2 * 78 * samples.field(11.0, 51.0):.0f}" in drawn(OPERATIONS[name](samples.result()))


def test_a_plane_picked_from_a_file_is_named(drawn, stored):
    with xr.open_dataset(stored) as result:
        assert "Vertical, facing west · Annual sum, 2023" in drawn(result.isel(plane=1))


def test_a_mean_by_season(drawn):
    seasons = samples.result()["ghi"].groupby("time.season").mean()
    assert {"June–August", f"{7 * samples.field(10.0, 52.0):.1f}"} <= {*drawn(seasons, time="JJA")}
    assert {"December–February", "Each season"} <= {*drawn(seasons, time="seasons")}


def test_a_providers_file_is_mapped_as_it_comes(drawn, data):
    """The expected value is the model's own mean, times the hours."""
    with xr.open_dataset(
        data("cmip/rsds_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc"), decode_times=False
    ) as model:
        raw = model.isel(time=[0, 1], lat=slice(70, 72), lon=slice(5, 7)).load()
    assert {"Global horizontal radiation", f"{raw['rsds'][0, 0, 0].item() * 0.744:.1f}"} <= {
        *drawn(raw, time="1850-01")
    }


def test_hills_are_lit_from_the_north_west(tmp_path):
    result = samples.result(samples.projected(), steps=1).drop_vars("gti")
    result["ghi"][:] = 1.0
    result["elevation"] = ("y", "x"), np.broadcast_to(-50.0 * abs(np.arange(30) - 14.5), (20, 30))  # a ridge
    picture = imread(draw_map(result, tmp_path / "map.png", dpi=50))
    west, east = picture[len(picture) // 2 - 20, [120, 300], :3]
    assert (west > east + 0.05).all()


@pytest.mark.parametrize(("paper", "points"), [("A4", (595, 842)), ("a3", (842, 1191))])
def test_a_poster_has_its_paper_size_its_logo_and_its_text_as_text(cli, stored, tmp_path, paper, points):
    Image.new("RGB", (30, 10), "red").save(tmp_path / "logo.png")
    title = r"$\alpha$ <b>Atlas) Tj"
    options = ["--poster", paper, "--title", title, "--logo", tmp_path / "logo.png", "--dpi", "50"]
    assert cli("map", stored, "-o", tmp_path / "poster.pdf", *options).status == 0
    content = (tmp_path / "poster.pdf").read_bytes()
    box = re.search(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", content)
    assert tuple(round(float(side)) for side in box.groups()) == points
    assert content.count(b"/ColorSpace /DeviceRGB") + content.count(b"/Indexed") == 2  # the map and the logo
    if shutil.which("pdftotext"):
        assert title in subprocess.check_output(["pdftotext", tmp_path / "poster.pdf", "-"], text=True)


def test_raw_input_is_refused_for_the_runs_own_reason(drawn):
    raw = samples.result()[["ghi"]].rename(ghi="rsds").drop_attrs()
    raw["rsds"] = xr.full_like(raw["rsds"], 60.0).assign_attrs(units="W m-2")
    with pytest.raises(gs.InputError, match="temperature"):
        drawn(raw, variable="pv")
    raw["rsds"].attrs["units"] = "furlongs"
    with pytest.warns(gs.InputWarning, match="drawn as it is stored.*furlongs"):
        drawn(raw)


@pytest.mark.filterwarnings("ignore:The record is too short")
def test_a_change_is_what_its_map_shows(drawn):
    """Each month of the second year has 12 times the field more than in the first."""
    change = gs.statistics.change(samples.result(start="2021", steps=24), baseline=(2021, 2021), future=(2022, 2022))
    texts = drawn(change)
    assert f"{2 * 144 * samples.field(10.0, 52.0):.0f}" in texts and any("2022 against 2021" in each for each in texts)


def test_a_projection_of_the_far_side_is_refused(drawn):
    with pytest.raises(gs.InputError, match="lies outside"):
        drawn(samples.result(samples.regular([-17.0, -18.0], [177.0, 178.0])), projection=2056)


def test_a_providers_own_ghi_is_placed_by_the_reader(drawn, data):
    assert any("7.03°S 56.26°W" in text for text in drawn(data("providers/nsrdb_brazil_solar.h5")))
