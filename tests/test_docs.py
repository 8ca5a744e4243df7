"""The manual's examples run, its links lead somewhere, and its generated page is current."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import gridsolar as gs
from docs import generate
from gridsolar.ufunc import REGISTRY

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIALS = [ROOT / "docs" / "tutorials" / name for name in ("batch.md", "ensemble.md")]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def folder(tmp_path, monkeypatch, data):
    """A working directory with the files that the examples name."""
    monkeypatch.chdir(tmp_path)
    for name in ("era5.nc", "era5_2017.nc"):
        shutil.copy(data("era5/era5_oldcds_hourly_2017_berlin_ssrd_fdir.nc"), name)
    shutil.copy(data("era5/era5_oldcds_hourly_201805_cornwall.nc"), "ssrd_and_tcc.nc")
    gs.run("era5.nc", "result.nc", planes="90,180", variables="gti", start="2017-06", end="2017-06")
    district = {"type": "Polygon", "coordinates": [[[13, 52.3], [13.4, 52.3], [13.4, 52.7], [13, 52.3]]]}
    Path("districts.geojson").write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": district}))
    Path("towns.csv").write_text("name,lat,lon\nPotsdam,52.39,13.06\n")
    registered = dict(REGISTRY)
    yield tmp_path
    for key in REGISTRY.keys() - registered.keys():
        del REGISTRY[key]


def test_the_readmes_commands(cli, folder):
    lines = [line for block in blocks(PAGES[0], "sh") for line in block.splitlines() if line.startswith("gridsolar")]
    assert [cli(*shlex.split(line, comments=True)[1:]).status for line in lines] == [0, 0, 0, 0]
    assert (folder / "atlas" / "index.html").exists()


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") and page.parent.name != "tutorials"],
    ids=lambda page: page.name,
)
def test_python_examples_run(page, folder):
    names = {"__name__": __name__}
    for block in blocks(page, "python"):
        exec(block, names)
    assert len(names) > 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}, anchor


@pytest.mark.parametrize("name", generate.FILES)
def test_generated_files_are_current(name):
    assert (ROOT / name).read_text() == generate.FILES[name](), "Run `make docs`."


@pytest.mark.long
@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
def test_tutorials_run_and_draw_their_pictures(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(block, names)
        elif language == "toml":
            Path("job.toml").write_text(block)
        for line in block.splitlines() if language == "sh" else ():
            outcome = cli(*shlex.split(line, comments=True)[1:])
            assert outcome.status == 0, outcome.err
    assert [*tmp_path.rglob("*.png")] and "](../img/" in page.read_text()
