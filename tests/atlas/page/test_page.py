"""The page in headless Chromium, opened from disk. Expected values are those of the samples' known field."""

import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import expect, sync_playwright

from benchmarks.speed.atlas import QUIET
from gridsolar.atlas import build
from gridsolar.atlas.drawing.figures import Artist
from gridsolar.atlas.page import writer as page_module
from tests.atlas import samples
from tests.atlas.samples import field

pytestmark = pytest.mark.long
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens an atlas. No visit may raise an error, run a name as a script, or ask for anything outside the folder."""
    pages, faults = [], []

    def open_page(folder, address="", **device):
        page = browser.new_page(offline=True, **device)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(folder.as_uri()) or faults.append(request.url))
        page.goto((folder / "index.html").as_uri() + address)
        expect(page.locator("#place-value, #problem").filter(has_text=re.compile(r"\S"))).to_have_count(1)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        assert page.evaluate("[window.ran, document.images.length]") == [None, 0]
        page.context.close()
    assert not faults


@pytest.fixture
def quickly(tmp_path, monkeypatch):
    """Builds an atlas without its pictures."""
    for picture in ("map", "panel", "poster"):
        monkeypatch.setattr(Artist, picture, lambda *_: None)
    return lambda result, **options: build(result, tmp_path / "atlas", **{"variables": "ghi"} | options).parent


def on_screen(page, lon, lat):
    """Where a place in the 4° × 3° sample should be on a map of true shape that shows all of it."""
    box, squeeze = page.locator("#map").bounding_box(), np.cos(np.radians(51.0))
    degree = min(box["width"] / (4 * squeeze), box["height"] / 3)
    return {"x": box["width"] / 2 + (lon - 11.5) * squeeze * degree, "y": box["height"] / 2 - (lat - 51.0) * degree}


def test_choosing_pointing_and_clicking(visit, atlas):
    page = visit(atlas)
    expect(page.locator("#caption")).to_have_text("Tilted 35°, facing south · Annual sum, 2023")
    expect(page.get_by_label("Legend")).to_contain_text("kWh/m²")
    page.hover("#map", position=on_screen(page, 12.4, 50.6))
    expect(page.locator("#readout")).to_have_text(f"{2 * 78 * field(12, 51):.0f} kWh/m² · Leipzig · 51.000°N 12.000°E")
    page.hover("#map", position=on_screen(page, 12.6, 50.4))
    expect(page.locator("#readout")).to_contain_text("no data")

    patch = "({x, y}) => [...map.getContext('2d').getImageData(x - 15, y - 15, 31, 31).data]"
    scale = page.evaluate("atlas.layers[0].periods[0].scale")
    for lon, lat in ((10, 50), (12, 51), (13, 52)):
        expected = scale["colours"][np.searchsorted(scale["edges"], round(2 * 78 * field(lon, lat)), "right") - 1]
        pixels = np.reshape(page.evaluate(patch, on_screen(page, lon + 0.3, lat - 0.2)), (-1, 4))
        assert "#" + bytes(np.median(pixels[:, :3], axis=0).astype(np.uint8)).hex() == expected  # around any names

    page.select_option("#plane", index=1)
    page.select_option("#period", label="March")
    page.click("#map", position=on_screen(page, 10.2, 49.8))
    months = [f"{round(3 * month * field(10, 50), 1):.0f}" for month in range(1, 13)]
    expect(page.locator("#values .current td")).to_have_text([*months, f"{3 * 78 * field(10, 50):.0f}"])
    expect(page.locator("#place-value")).to_have_text(months[2])
    expect(page.locator("#regions tbody tr + tr td").first).to_have_text(f"{3 * 3 * field(10, 51):.0f}")
    heights = page.locator("#chart rect").evaluate_all("bars => bars.map(bar => bar.height.baseVal.value)")
    np.testing.assert_allclose(np.divide(heights, heights[0]), range(1, 13), rtol=0.005)

    again = visit(atlas, f"#{page.url.partition('index.html#')[2]}")
    expect(again.locator("#place-value")).to_have_text(months[2])

    page.select_option("#layer", "sky_view")
    expect(page.locator("#place-value")).to_have_text("0.900")
    expect(page.locator("#plane:visible, #period:visible, #months:visible")).to_have_count(0)
    page.select_option("#layer", "gti")
    expect(page.locator("#place-value")).to_have_text(months[2])


def test_zooming_and_dragging(visit, atlas):
    page = visit(atlas)
    here, there = on_screen(page, 12.0, 51.0), on_screen(page, 11.0, 51.0)
    page.hover("#map", position=here)
    page.mouse.wheel(0, -2000)
    page.wait_for_function("explorer.map.zoom === 4")
    page.hover("#map", position=there)
    expect(page.locator("#readout")).to_contain_text("51.000°N 12.000°E")
    page.mouse.down()
    page.hover("#map", position=there | {"y": there["y"] + 1.4 * (here["x"] - there["x"]) / 0.629})
    page.mouse.up()
    page.hover("#map", position=on_screen(page, 12.0, 51.8))
    expect(page.locator("#readout")).to_contain_text("52.000°N 12.000°E")
    page.get_by_label("Show the whole map").click()
    page.hover("#map", position=there)
    expect(page.locator("#readout")).to_contain_text("51.000°N 11.000°E")


def test_by_keyboard_alone(visit, atlas):
    page = visit(atlas)
    for key in [*["Tab"] * 3, "ArrowDown", "ArrowRight", "Enter", "+"]:
        page.keyboard.press(key)
    expect(page.locator("#map")).to_be_focused()
    expect(page.locator("#place")).to_contain_text("50.000°N 12.000°E")
    expect(page.locator("#place-value")).to_have_text(f"{2 * 78 * field(12, 50):.0f}")
    assert page.evaluate("explorer.map.zoom") == 2

    for query, answer in (("50.2, 9.9", "50.000°N 10.000°E"), ("+a1", "+A1"), ("50°S 10°E", "not on the map")):
        page.fill("#query", query)
        page.keyboard.press("Enter")
        expect(page.locator("#place")).to_contain_text(answer)


def test_on_a_phone(visit, atlas):
    page = visit(atlas, viewport={"width": 320, "height": 640}, is_mobile=True, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    legend = page.locator("#legend").bounding_box()
    assert legend["y"] + legend["height"] < min(640, page.locator("#layer").bounding_box()["y"])
    page.tap("#map", position=on_screen(page, 11.0, 50.0))
    expect(page.locator("#place-name")).to_have_text("50.000°N 11.000°E")

    box, touch = page.locator("#map").bounding_box(), page.context.new_cdp_session(page)
    for kind, gap in (("touchStart", 30), ("touchMove", 45), ("touchMove", 60)):
        fingers = [{"x": 160 + side * gap, "y": box["y"] + box["height"] / 2} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    page.wait_for_function("Math.abs(explorer.map.zoom - 2) < 0.01")


def test_names_stay_text_and_sources_are_shown(visit, atlas):
    page = visit(atlas)
    assert page.title() == samples.MARKUP
    for place in ("h1", ".credit", "#place-name", "#layer", "#regions", "#downloads", "#about"):
        expect(page.locator(place)).to_contain_text(samples.MARKUP)
    expect(page.locator("#plane")).to_contain_text(samples.MARKUP.rpartition("/")[2])  # without its folders
    for text in ("A formula", "Copyright (c) The Provider", "sis.nc", "the sky of Perez 1990"):
        expect(page.locator("#about")).to_contain_text(text)
    assert "plans" not in page.content()
    links = page.locator("#downloads a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    assert len(links) == 19
    assert all((atlas / link).is_file() for link in links)

    page.click("#map", position=on_screen(page, 10.0, 52.0))
    expect(page.locator("#place-name")).to_have_text("=1+1")
    with page.expect_download() as download:
        page.click("#save")
    year = f'"\'=1+1",52,10,"gti","35,180","Year","kWh m-2",{2 * 78 * field(10, 52):.0f},,'
    assert download.value.path().read_text("utf-8").splitlines()[1] == year


def test_a_world_map_with_negative_values(visit, quickly):
    result = samples.result(samples.gaussian(), steps=1)
    result["ghi"] -= 10.0
    page = visit(quickly(result), "#at=-24,-71")
    expected = result["ghi"].sel(lat=-24, lon=289, method="nearest").item()
    expect(page.locator("#place-value")).to_have_text(f"{expected:.2f}")


def test_stations_by_keyboard(visit, quickly):
    page = visit(quickly(samples.result(samples.stations())))
    for key in ("ArrowLeft", "Enter"):
        page.press("#map", key)
    expect(page.locator("#place-name")).to_have_text("Graz")
    expect(page.locator("#place-value")).to_have_text(f"{78 * field(15.4, 47.0):.0f}")


def test_a_grid_too_large_for_a_browser_is_thinned_openly(visit, quickly, monkeypatch):
    monkeypatch.setattr(page_module, "_MOST_VALUES", 100)
    folder = quickly(samples.result(samples.regular(np.arange(-10.0, 10.0), np.arange(20.0)), steps=1))
    page = visit(folder, "#at=5,5")
    expect(page.locator("#about")).to_contain_text("shows 100 of the cells")
    lat, lon = (float(part[:-2]) for part in page.inner_text("#place-name").split())
    assert max(abs(lat - 5), abs(lon - 5)) <= 1
    expect(page.locator("#place-value")).to_have_text(f"{field(lon, lat):.1f}")

    shutil.rmtree(folder / "data")
    expect(visit(folder).locator("#problem")).to_contain_text("Keep the atlas's whole folder together")


def test_one_click_reports_every_quantity_in_the_atlas_language(visit, quickly, tmp_path):
    result = samples.result()
    flat = xr.ones_like(result["ghi"][0].drop_vars("time")).drop_attrs()
    hours, directions = (
        xr.DataArray(each, {dim: each}) for dim, each in (("hour", np.arange(24)), ("direction", [0, 90, 180, 270]))
    )
    result["pv"] = (0.8 * result["gti"]).drop_attrs().assign_attrs(units="kWh kW-1", cell_methods="time: sum")
    result["gti_uncertainty"] = (0.1 * result["gti"]).assign_attrs(result["gti"].attrs)
    result["optimal_tilt"] = (37.5 * flat).assign_attrs(units="degree")
    result["ghi_profile"] = (hours * xr.ones_like(result["ghi"])).drop_attrs(deep=False).assign_attrs(units="W m-2")
    result["horizon"] = (directions / 10 * flat).assign_attrs(units="degree")
    result.attrs["gridsolar_notes"] = "The ground's albedo is taken as 0.2; --albedo sets it."
    (tmp_path / "words.toml").write_text(f"language = 'de'\n[page]\nreport = '''{samples.MARKUP}'''")
    page = visit(quickly(result, variables=None, language=tmp_path / "words.toml"), "#at=50,12")

    year = 78 * field(12, 50)
    for text in (f"{1.6 * year:.0f}kWh/kWp", f"{2 * year:.0f}± {0.2 * year:.0f}", "Optimale Neigung37,5°"):
        expect(page.locator("#figures")).to_contain_text(text)
    expect(page.locator("#place")).to_contain_text(samples.MARKUP)
    expect(page.locator("#about")).to_contain_text("Die Albedo des Bodens wird mit 0,2 angenommen.")
    assert "--" not in page.inner_text("#about")
    expect(page.locator("#day-chart polyline")).to_have_count(3)
    with page.expect_download() as download:
        page.click("#save")
    saved = pd.read_csv(download.value.path()).groupby("variable")
    assert saved.get_group("horizon")[["azimuth", "value"]].values.tolist() == [[0, 0], [90, 9], [180, 18], [270, 27]]
    assert saved.get_group("ghi_profile").eval("value == hour").sum() == 3 * 24

    page.emulate_media(media="print")
    expect(page.locator("#map:visible, #figures:visible, #horizon-chart:visible, #values:visible")).to_have_count(4)
    expect(page.locator("button:visible, select:visible")).to_have_count(0)
