import pytest

import gridsolar as gs
from gridsolar.jobs.run.settings import RunJob
from gridsolar.spelling import command_line, spelled
from tests.grids import edges, grid


@pytest.mark.parametrize(
    ("message", "in_python"),
    [
        ("Use --per day, --per total or --per step.", 'Use per="day", per="total" or per="step".'),
        ("Replace it with --overwrite.", "Replace it with overwrite=True."),
        ("--albedo sets it; so does --plane 35,180.", '`albedo` sets it; so does planes="35,180".'),
        ("Lower --min-coverage, say to --min-coverage 0.5.", "Lower `min_coverage`, say to min_coverage=0.5."),
        ("Give --var ghi=NAME or --units 'W m-2'.", """Give var="ghi=NAME" or units='W m-2'."""),
        ("Give --interval (1h, day).", "Give `interval` (1h, day)."),
        ("Give --not-entered 3.", "Give not_entered=3."),
        ("Give --lat --lon.", "Give `lat` `lon`."),
        (
            "See `gridsolar run --per day`, a--per.nc and sbatch's '--mem'.",
            "See `gridsolar run --per day`, a--per.nc and sbatch's '--mem'.",
        ),
    ],
)
def test_flags_become_keywords(message, in_python):
    RunJob.of()
    assert spelled(message) == in_python
    with command_line():
        assert spelled(message) == message


def test_each_caller_reads_its_own_spelling(cli, tmp_path):
    gs.write(grid(edges("2020", 12, "MS"), 45, 5, kt=0.5), path := tmp_path / "in.nc")
    with pytest.raises(gs.InputError, match='climatology=True needs calendar periods, not per="total"'):
        gs.irradiation(path, per="total", climatology=True)
    outcome = cli("run", path, "-o", tmp_path / "out.nc", "--per", "total", "--climatology")
    assert "--climatology needs calendar periods, not --per total" in outcome.err


def test_models_may_be_given_as_objects():
    months = grid(edges("2020", 12, "MS"), 45, 5, kt=0.5)
    result = gs.irradiation(months, transposition=gs.models.transposition.hay)
    assert "transposition: hay" in result.attrs["gridsolar_models"]
    with pytest.raises(gs.InputError, match="no model for `separation`"):
        gs.irradiation(months, separation=gs.models.cloud.page)
