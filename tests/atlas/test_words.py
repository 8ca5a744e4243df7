import re
import tomllib

import pytest

from gridsolar import InputError
from gridsolar.atlas.page.about import for_readers
from gridsolar.atlas.words import Words
from tests.atlas import samples
from tests.places import ROOT

WORDING = ROOT / "gridsolar/atlas/wording"


def test_german_is_whole_and_passes_the_checks_of_a_users_file():
    english, german = (tomllib.loads((WORDING / f"{name}.toml").read_text()) for name in ("en", "de"))
    for section in (name for name, table in english.items() if isinstance(table, dict) and name != "names"):
        assert german[section].keys() == english[section].keys()
    assert german["names"].keys() >= english["names"].keys()
    words = Words(WORDING / "de.toml")
    assert (words.number(-0.001, 1), words.degrees(12.5, north=False), words.name("Munich")) == (
        "0,0",
        "12,5°O",
        "München",
    )


def test_a_note_is_translated_whatever_its_numbers():
    words = Words("de")
    assert words.name("The ground's albedo is taken as 0.35.") == "Die Albedo des Bodens wird mit 0,35 angenommen."
    assert words.name("Plot #1.5") == "Plot #1.5"


def test_an_atlas_leaves_a_file_that_translates_all_its_wording(atlas, tmp_path):
    template = (atlas / "wording.toml").read_text()
    assert tomllib.loads(template)["names"][samples.MARKUP] == samples.MARKUP
    (tmp_path / "words.toml").write_text(
        re.sub(r'(?m)^("kWh/m²"|year) = .*', r'\1 = "\\\\{x} ${0.__class__}"', template).replace("{x}", "")
    )
    words = Words(tmp_path / "words.toml")
    assert words.name("kWh/m²") == words("periods.year") == r"\ ${0.__class__}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title: Atlas", "not valid TOML"),
        ("format = 2", "in format 2"),
        ("[page]\nlayr = 'x'", "Did you mean 'page.layer'"),
        ("months = ['a']", "list of 12"),
        ("[names]\nKöln = 1".replace("Köln", '"Köln"'), "must be a text"),
        ("[periods]\ntotal = 'Summe {wann}'", "nothing to fill {wann}"),
    ],
)
def test_bad_wording(tmp_path, text, message):
    (tmp_path / "words.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        Words(tmp_path / "words.toml")


@pytest.mark.parametrize(
    ("note", "shown"),
    [
        ("The albedo is taken as 0.2; --albedo sets it.", "The albedo is taken as 0.2."),
        ("3 values are too high. --keep-rejected keeps them.", "3 values are too high."),
        ("With --step, the input's times are not used.", ""),
    ],
)
def test_notes_lose_their_advice_on_options(note, shown):
    assert for_readers(note) == shown
