"""Whatever our parsers are given, they answer with a result or an InputError. FUZZ_ROUNDS makes the search longer."""

import os
import random
import re
import warnings

import pytest

from gridsolar import InputError
from gridsolar.io.files.formats import open_sources
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.options import ReadOptions, clock_of, date_parts, duration_of
from gridsolar.io.tables.places import read_places
from gridsolar.sun.planes import parse_plane
from gridsolar.variables import VARIABLES
from tests.io.files.test_maps import GRID
from tests.io.tables.test_places import PLANTS, network
from tests.io.tables.test_providers import TABLES
from tests.io.tables.test_tables import DSSAT, FURTHER, SAME

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 1))
PIECES = [*"\"',;\t\n :/-+.()[]{}#0°²٣\0\\", "", "", "9" * 30]
PIECES += ["nan", "inf", "1e999", "0000", "24", "31", "-1", "lat", "time", "May", "ghi"]


def mutated(text, chance):
    """Cut, with lines and words dropped, doubled, swapped or replaced."""
    for _ in range(chance.choice([1, 1, 2, 4])):
        parts = re.split(chance.choice([r"(?<=\n)", r"\b", r"\b", r"(?<=[,;\t])", ""]), text)
        at, other = (int(len(parts) * chance.random() ** 2) for _ in range(2))  # most is at stake near the header
        parts[at : chance.choice([at + 1] * 9 + [at, None])] = [chance.choice([*PIECES, *[parts[other]] * 9])]
        text = "".join(parts)
    return text


def accepts(function, *arguments):
    try:
        with warnings.catch_warnings(action="ignore"):
            function(*arguments)
    except InputError:
        return False
    except Exception as error:
        error.add_note(f"Given {arguments!r}")
        raise
    return True


def test_tables_and_their_dates(tmp_path):
    texts = [*SAME.values(), *(text for *_, text in TABLES.values()), network()[::8].to_csv(), GRID.format(9, 50, 1)]
    texts += [*FURTHER, DSSAT]
    texts = ["".join(text.splitlines(True)[:22]) for text in texts if isinstance(text, str)]
    options = [{}] * 6 + [{"time_format": "dmy"}, {"time_format": "%Y-%m-%d %H:%M"}, {"time_column": "time"}]

    def read(text, said):
        (tmp_path / "a.csv").write_text(text)
        list(open_sources(str(tmp_path / "a.csv"), ReadOptions(**said)))

    chance = random.Random(13)
    outcomes = {
        accepts(read, mutated(chance.choice(texts), chance), chance.choice(options)) for _ in range(300 * ROUNDS)
    }
    assert outcomes == {True, False}


def test_places(tmp_path):
    def read(text):
        (tmp_path / "a.csv").write_text(text)
        read_places(tmp_path / "a.csv")

    chance = random.Random(13)
    texts = [PLANTS.to_csv(sep=separator) for separator in ",;\t"]
    assert {accepts(read, mutated(chance.choice(texts), chance)) for _ in range(100 * ROUNDS)} == {True, False}


@pytest.mark.parametrize(
    ("parse", "samples"),
    [
        (
            lambda text: [parse_unit(text, name) for name in list(VARIABLES)[::3]],
            "W m-2|kW-hr/m^2/day|0.1 h|J m**-2|degC",
        ),
        (lambda text: parse_unit(text, "sunshine") or parse_unit(text, "pv"), "tenths of an hour|MW/6.6MWp|min/day"),
        (parse_plane, "35,180|latitude,equator|optimal|roof=30,south|single-axis|single-axis:limit=60|two-axis"),
        (date_parts, "2020-06-21T12:00:00Z|2020"),
        (duration_of, "10min|1.5 h|month"),
        (clock_of, "+05:30|UTC-7|true-solar"),
    ],
)
def test_units_planes_dates_and_lengths(parse, samples):
    chance = random.Random(13)
    texts = [
        mutated(chance.choice(samples.split("|")), chance) for _ in range((30 if parse is clock_of else 300) * ROUNDS)
    ]
    assert sum(accepts(parse, text) for text in texts) > 0
