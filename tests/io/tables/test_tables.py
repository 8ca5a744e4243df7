"""Tables as people save them must give what the clean one gives, or a message that names the cause."""

import os

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError, InputWarning
from gridsolar.io.tables.places import read_places
from gridsolar.io.writing.table import plain_text
from tests.io.built import HOUR, bounds, hours, notes, sunlight

SITE = {"lat": 47.0, "lon": 11.0}
TIME = pd.DatetimeIndex(hours(6))
GHI = (sunlight(TIME, TIME + HOUR, **SITE)[:, 0, 0] * 1.3).round(1)


def table(header="time,ghi", stamp="%Y-%m-%d %H:%M", number="{:.1f}".format, separator=",", time=TIME, values=GHI):
    spell = stamp if callable(stamp) else lambda each: each.strftime(stamp)
    rows = [f"{spell(each)}{separator}{number(value)}" for each, value in zip(time, values, strict=True)]
    return "\n".join([header, *rows, ""])


def german(value):
    return f"{value:,.1f}".translate(str.maketrans(",.", ".,"))


@pytest.fixture
def opened(tmp_path):
    def open_text(text, **options):
        (tmp_path / "station.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return gs.open_dataset(tmp_path / "station.csv", **(SITE | options))

    return open_text


SAME = {
    "clean": table(),
    "utf-8 with a mark": table("time,GHI (W/m²)").encode("utf-8-sig"),
    "utf-16": table("time\tGHI [W/m²]", separator="\t").encode("utf-16"),
    "utf-16 without a mark": table().encode("utf-16-be"),
    "windows": table("Zeit;Globalstrahlung in W/m²", "%d.%m.%Y %H:%M", german, ";")
    .replace("\n", "\r\n")
    .encode("cp1252"),
    "quoted decimal commas": table(number=lambda value: f'"{german(value)}"'),
    "thousands": table(number=lambda value: f'"{value:,.1f}"'),
    "spaces": table("date time ghi", separator="   "),
    "spaces under one heading": table("time ghi", separator=" "),
    "titles and empty rows": "sep=,\nStation 7, roof\n,\n\n"
    + table(" Time , GHI ").replace("00,0.0\n", "00,0.0\n,\n\n"),
    "a row of units": table("TIMESTAMP,ghi\nTS,kW/m^2\n,Avg", number=lambda value: f"{value / 1000:.4f}"),
    "units after the name": table("time,ghi_jcm2", number=lambda value: f"{value * 0.36:.4f}"),
    "nsrdb": table(
        "Source,Latitude,Longitude,Time Zone,Elevation,GHI Units\nNSRDB,47,11,1,600,w/m2\n"
        "Year,Month,Day,Hour,Minute,GHI",
        "%Y,%m,%d,%H,%M",
        time=TIME + pd.Timedelta(minutes=90),
    ),
    "am and pm apart": table("Date,Time,AM/PM,ghi", "%Y-%m-%d,%I:%M,%p"),
    "am and pm after the hour": table("Year,Month,Day,Hour,Minute,,ghi", "%Y,%m,%d,%I,%M,%p"),
    "am and pm after the date": table("Timestamp,Period,ghi", "%Y-%m-%d %I:%M,%p"),
    "hhmmss": table("date,time,ghi", "%Y%m%d,%H%M%S"),
    "hhmmss without zeros": table("date,hhmmss,ghi", lambda each: f"{each:%F},{int(f'{each:%H%M%S}')}"),
    "minute of day": table("year,doy,minute of day,ghi", lambda each: f"{each:%Y,%j},{each.hour * 60}"),
    "minutes beside a date": table("date,minute,ghi", lambda each: f"{each:%F},{each.hour * 60}"),
    "a time in minutes": table("date,time,ghi", lambda each: f"{each:%F},{each.hour * 60}"),
    "a time in seconds": table("date,time,ghi", lambda each: f"{each:%F},{each.hour * 3600}"),
    "a footer": table() + "Total,12345\nSource: our own roof\n",
    "an index": pd.DataFrame({"ghi": GHI}, TIME).to_csv(),
    "day first": table(stamp="%d/%m/%Y %H:%M"),
    "month first": table(stamp="%m/%d/%y %I:%M %p"),
    "month names": table(stamp="%d-%b-%Y %H:%M:%S"),
    "written out": table(stamp='"%A, %B %d, %Y %H:%M"'),
    "compact": table(stamp="%Y%m%d%H%M"),
    "offsets": table(stamp=lambda each: each.tz_localize("UTC").tz_convert("America/Lima").isoformat()),
    "unix": table(stamp=lambda each: int(each.timestamp())),
    "spreadsheet": table(stamp=lambda each: f"{(each - pd.Timestamp('1899-12-30')) / pd.Timedelta('1D'):.5f}"),
    "date and time": table("Date,Time,ghi", "%Y/%m/%d,%H:%M"),
    "parts": table("YEAR,MO,DY,HR,ghi", "%Y,%m,%d,%H"),
    "day of year": table("year,doy,hour,ghi", "%Y,%j,%H%M"),
    "hours 1 to 24": table("date,hour,ghi", lambda each: f"{each:%Y%m%d},{each.hour + 1}"),
    "24:00": table("time_end,ghi", lambda each: f"{each:%Y-%m-%d} {each.hour + 1}:00"),
    "newest first": table(time=TIME[::-1], values=GHI[::-1]),
    "pasted twice": table() + table(),
    "codes that name no station": 2 * table("time,ghi,code", number=lambda value: f"{value},{value > 0}"),
    "a zone in the heading": table("Zeit (MEZ),ghi", time=TIME + HOUR),
    "a zone in the title": "Time zone: UTC-03:30\n" + table(time=TIME - pd.Timedelta(minutes=210)),
    "a zone in each cell": table(stamp="%F %R CEST", time=TIME + 2 * HOUR),
    "japanese": table("日時,全天日射量 (W/m2)", "%Y年%m月%d日 %H時"),
    "the date as a day": table("Year,Month,Date,Hour,Sol. Rad. (W/m^2)", "%Y,%m,%d,%H"),
    "the times further right": table("No,Päivä,Klo,ghi", "1,%d.%m.%Y,%H:%M"),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_table_saved_another_way(opened, name):
    dataset = opened(SAME[name])
    assert_allclose(dataset.ghi[:, 0, 0], GHI, rtol=1e-6)
    assert (dataset.time_bnds.values == np.stack([TIME, TIME + HOUR], 1)).all()


@pytest.mark.parametrize("code", ["", "NA", "n/a", "#N/A", "-", "-999", "-9999.9", "9999", "gap"])
def test_codes_for_missing_values(opened, code):
    text = table(number=lambda value: code if value == GHI[12] else f"{value}")
    assert_allclose(opened(text, missing="gap").ghi[:, 0, 0], np.where(GHI[12] == GHI, np.nan, GHI), rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table().replace(f",{GHI[12]}\n", ",broken\n"), "Line 14 of .*column ghi: 'broken' is not a number"),
        (table().replace("06-11 03", "06-31 03"), "Line 29 of .*is not a date"),
        (table().replace("06-11 03", "06-11 27"), "Line 29 of .*is not a time of day"),
        (table(number=german), "Line 2 of .* has 3 values, but the header has 2. Numbers with decimal commas"),
        (table(stamp="%d/%m/%Y %H:%M", time=TIME[:48], values=GHI[:48]), "10/06/2021 can be read.*time_format"),
        (table("time;ghi", separator=";", number=lambda value: f"{value:,.0f}"), "fraction or thousands.*decimal="),
        (table("time,ghi,ghi", number="{0},{0}".format), "two columns named 'ghi'"),
        (table("time,Rs"), "Its variables are: Rs.*var="),
        (table(number=lambda value: value * 3.6), "would fit as kJ/m2"),
        (table(stamp="%F", time=pd.date_range("2021-06", periods=9), values=[20] * 9), "would fit as MJ/m2"),
        (table() + "2021-06-10 12:00,1\n", "2021-06-10 12:00 comes twice"),
        ("time,ghi\n", "nor a table"),
    ],
    ids=lambda each: each[:12],
)
def test_what_is_ambiguous_or_broken_is_refused_with_the_cause(opened, text, message):
    with pytest.raises(InputError, match=message):
        opened(text)


def test_options_settle_what_the_table_leaves_open(opened):
    text = table("Tid;Rs", "%d/%m/%Y %H:%M", lambda value: f"{value * 3.6:,.0f}", ";", TIME[:48], GHI[:48])
    dataset = opened(text, var="ghi=rs", input_units="kJ/m2", time_format="dmy", decimal="point")
    assert_allclose(dataset.ghi[:, 0, 0], GHI[:48], atol=0.15)
    with pytest.raises(InputError, match="`lat` and `lon`"):
        opened(table(), lat=None)
    assert opened("Latitude: 47° N\nLongitude (deg): 11.0\n" + table(), lat=None, lon=None).lon == 11


def test_a_broken_side_column_is_left_out_with_a_warning(opened):
    with pytest.warns(InputWarning, match="temperature is left out. Line 2"):
        assert list(opened(table("time,ghi,temp", number="{},warm".format))) == ["ghi"]


@pytest.mark.parametrize("start", ["2021-03-26", "2021-10-29"])
def test_daylight_saving_in_either_direction(opened, start):
    utc = pd.DatetimeIndex(hours(5, start))
    local = utc.tz_localize("UTC").tz_convert("Europe/Vienna")
    text = table("time_start,ghi", time=local, values=sunlight(utc, utc + HOUR, **SITE).ravel())
    assert (opened(text, timezone="europe/vienna").time.values == utc).all()


def test_standard_time_under_a_zone_with_daylight_saving_is_refused(opened):
    time = pd.DatetimeIndex(hours(6, "2021-03-26"))
    with pytest.raises(InputError, match="2021-03-28 02:00 does not exist"):
        opened(table(time=time), timezone="Europe/Vienna")


def test_mean_solar_time(opened):
    dataset = opened(table(time=TIME + pd.Timedelta(minutes=44)), timezone="mean-solar")
    assert bounds(dataset)[0] == "2021-06-10T00:00"


POWER = """-BEGIN HEADER-
NASA/POWER Source Native Resolution Data
Dates (month/day/year): 06/10/2021 through 06/15/2021 in {}
Location: latitude  47.0   longitude 11.0
ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance ({})
-END HEADER-
"""


@pytest.mark.parametrize(("clock", "ahead"), [("LST", 1), ("UTC", 0)])
def test_nasa_power_hours(opened, clock, ahead):
    rows = table("YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN", "%Y,%m,%d,%H", time=TIME + ahead * HOUR)
    dataset = opened(POWER.format(clock, "Wh/m^2") + rows, lat=None, lon=None)
    assert_allclose(dataset.ghi[:, 0, 0], GHI, rtol=1e-6)
    assert bounds(dataset) == ["2021-06-10T00:00", "2021-06-10T01:00"]


def test_monthly_tables_across_or_down(opened):
    means = np.array([1.2, 2, 3.2, 4.4, 5.3, 5.7, 5.6, 4.8, 3.6, 2.3, 1.3, 1.0])
    names = pd.date_range("2021", periods=12, freq="MS").strftime("%b")
    across = f"PARAMETER,YEAR,{','.join(names).upper()},ANN\nALLSKY_SFC_SW_DWN,2021,{','.join(map(str, means))},3.4\n"
    down = table("Month,GHI (kWh/m2/day)", str, time=names, values=means) + "Year,3.4\n"
    for text, year in ((POWER.format("LST", "kW-hr/m^2/day") + across, 2021), (down, 2001)):
        dataset = opened(text)
        assert_allclose(dataset.ghi[:, 0, 0], means * 1000 / 24, rtol=1e-6)
        assert bounds(dataset, 1) == [f"{year}-02-01T00:00", f"{year}-03-01T00:00"]
    assert "climatology" in notes(dataset)
    with pytest.warns(InputWarning, match="could be kWh m-2 a month"):
        opened(table("Month,GHI", str, time=names, values=means * 30))


def test_a_table_beyond_the_limit_is_refused_unread(tmp_path):
    (tmp_path / "big.csv").write_text(table())
    os.truncate(tmp_path / "big.csv", 251_000_000)
    with pytest.raises(InputError, match="250 MB"):
        gs.open_dataset(tmp_path / "big.csv")
    (tmp_path / "big.csv").write_text(table() + "\n" * 3_000_000)
    with pytest.raises(InputError, match="3,000,000 lines"):
        gs.open_dataset(tmp_path / "big.csv")


def test_a_station_runs_to_a_table_that_reads_back(cli, tmp_path):
    (tmp_path / "in.csv").write_text(table())
    arguments = ["--lat", 47, "--lon", 11, "--per", "day", "--plane", "0,180", "--plane", "90,180"]
    assert cli("run", tmp_path / "in.csv", "-o", tmp_path / "out.csv", *arguments).status == 0
    result = pd.read_csv(tmp_path / "out.csv")
    assert_allclose(result.ghi, GHI.reshape(6, 24).sum(axis=1) / 1000, rtol=1e-5)
    assert_allclose(result.filter(like="gti").iloc[:, 0], result.ghi, rtol=1e-4)
    assert (result.units == "kWh m-2").all() and result.time_end[0] == "2021-06-11T00:00:00Z"
    assert_allclose(gs.open_dataset(tmp_path / "out.csv").ghi[:, 0, 0], GHI.reshape(6, 24).mean(axis=1), rtol=1e-5)


def test_csv_keeps_text_as_text_and_refuses_a_map(tmp_path):
    names = ["=1+1", 'Le "Mont", nord']
    gs.write(xr.Dataset({"kt": ("station", [-0.5, np.nan])}, {"station": names}), tmp_path / "a.csv")
    result = pd.read_csv(tmp_path / "a.csv")
    assert result.station.tolist() == ["'=1+1", names[1]] and result.kt[0] == -0.5
    assert [plain_text(text) for text in (" @x", "-x", "a-b")] == ["' @x", "'-x", "a-b"]
    with pytest.raises(InputError, match="up to 1,000 cells"):
        gs.write(xr.Dataset({"kt": (("lat", "lon"), np.zeros((40, 40)))}), tmp_path / "b.csv")


def test_wavelengths_are_rows_of_a_table_and_not_cells(tmp_path):
    site = xr.Dataset({"kt": (("wavelength", "lat", "lon"), np.zeros((1200, 1, 1)))}, {"lat": [50.0], "lon": [8.0]})
    gs.write(site, tmp_path / "site.csv")
    assert len((tmp_path / "site.csv").read_text().splitlines()) == 1201


def test_a_mistyped_year_is_refused_by_its_line(opened):
    for year in (9021, 2091, 1970):
        with pytest.raises(InputError, match=f"Line 29 of .* is dated {year}-06-11 03:00"):
            opened(table().replace("2021-06-11 03", f"{year}-06-11 03"))


def test_unix_times_from_2027_are_no_hours_of_the_1800s(opened):
    text = table(stamp=lambda each: int(each.replace(year=2027).timestamp()))
    assert bounds(opened(text))[0] == "2027-06-10T00:00"


def test_instants_with_bounds_of_no_length_stay_instants(opened):
    text = table("time,time_start,time_end,ghi", ",".join(["%FT%R+02:00"] * 3), time=TIME + pd.Timedelta("150min"))
    assert bounds(opened(text)) == ["2021-06-10T00:30"] * 2


def test_time_column_names_what_is_not_found(opened):
    text = table("Logged;Päivä;Klo;ghi", "2022-01-01;%d.%m.%Y;%H.%M", separator=";")
    assert bounds(opened(text, time_column=["päivä", "Klo"]), 30) == ["2021-06-11T06:00", "2021-06-11T07:00"]
    with pytest.raises(InputError, match=r"no column 'Aika' for `time_column`\. It has: Logged"):
        opened(text, time_column="Aika")


def test_a_heading_that_only_sounds_like_a_time_is_passed_over(opened):
    days = pd.date_range("2021-06", periods=9)
    text = table("Run time,Date,Min,Data quality,ghi (MJ/m2)", "13,%F,7,ok", time=days, values=[21.6] * 9)
    assert bounds(opened(text)) == ["2021-06-01T00:00", "2021-06-02T00:00"]


def test_two_sensors_need_a_choice(opened):
    text = table("time,Global (roof) [W/m2],Global (mast) [W/m2]", number="{},0".format)
    with pytest.raises(InputError, match="could each be ghi"):
        opened(text)
    assert_allclose(opened(text, var="ghi=Global (roof)").ghi[:, 0, 0], GHI, rtol=1e-6)
    assert_allclose(opened(text.replace(",0\n", ",\n")).ghi[:, 0, 0], GHI, rtol=1e-6)  # unless one is empty


def test_a_workbooks_sheets_are_joined_and_its_cover_gives_the_place(tmp_path):
    frame = pd.DataFrame({"Date": TIME.normalize(), "Time": TIME.time, "GHI (kW/m²)": GHI / 1000})
    with pd.ExcelWriter(tmp_path / "roof.xlsx") as book:
        pd.Series({"Latitude": 47.0, "Longitude": 11.0}).to_excel(book, sheet_name="Site", header=False)
        frame[:72].to_excel(book, sheet_name="First", startrow=2, index=False)
        frame[72:].to_excel(book, sheet_name="Second", index=False)
    dataset = gs.open_dataset(tmp_path / "roof.xlsx")
    assert_allclose(dataset.ghi[:, 0, 0], GHI, rtol=1e-6)
    assert (dataset.time == TIME).all() and dataset.lon == 11


def test_a_plants_power_needs_its_rating(opened):
    text = table("time,ghi,power_mw", number="{},3.3".format)
    with pytest.raises(InputError, match="pv=mw/250kWp"):
        opened(text, var="pv=power_mw")
    assert_allclose(opened(text, var="pv=power_mw", input_units="pv=MW/6.6MWp").pv, 0.5, rtol=1e-6)


def _across():
    rows = (
        f"{day:%Y-%m-%d}," + ",".join(map(str, row)) for day, row in zip(TIME[::24], GHI.reshape(-1, 24), strict=True)
    )
    return "\n".join(["Date," + ",".join(f"H{hour:02}" for hour in range(1, 25)), *rows])


FURTHER = [
    table(stamp="%a %b %d %H:%M:%S %Y"),
    table(stamp=lambda time: f"{time + 2 * HOUR:%a %b %d %Y %H:%M:%S} GMT+0200 (CEST)"),
    table(stamp="%d%b%Y:%H:%M:%S"),
    table(stamp="%H:%M %d/%m/%Y"),
    table(stamp=lambda time: str(time.value)),
    table(stamp=lambda time: f"{time.value // 10**9}.0"),
    table(stamp=lambda time: f"{time:%d.%m.%Y %H:%M} - {time + HOUR:%d.%m.%Y %H:%M}"),
    table("date,hour,ghi", stamp=lambda time: f"{time:%Y%j},{time.hour}-{time.hour + 1}"),
    table("time,Solar", number="{:.1f} w/m²".format),
    table("time,ghi,unit", number=lambda value: f"{value * 0.36:.4f},J/cm2"),
    table("time,ghi (BTU/ft2)", number=lambda value: f"{value / 3.15459:.4f}"),
    table("Time zone: Etc/GMT-1\ntime,ghi", time=TIME + HOUR),
    _across(),
]


@pytest.mark.parametrize("text", FURTHER, ids=range(len(FURTHER)))
def test_further_ways_to_write_times_and_units(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text, encoding="utf-8")
    dataset = gs.open_dataset(path, **SITE, var={"ghi": "value"} if "H24" in text else {})
    assert bounds(dataset) == ["2021-06-10T00:00", "2021-06-10T01:00"]
    assert_allclose(dataset.ghi.squeeze(), GHI, atol=0.01)


@pytest.mark.parametrize(("code", "rows"), [(6999, [30]), (3276.7, [30]), (999.9, range(30, 36))])
def test_codes_that_could_be_values_are_missing_if_far_out_or_stuck(tmp_path, code, rows):
    values = GHI.copy()
    values[[*rows, 60]] = *[code] * len(rows), 999
    (path := tmp_path / "a.csv").write_text(table(values=values))
    assert list(np.flatnonzero(gs.open_dataset(path, **SITE).ghi.isnull())) == list(rows)


def test_degrees_minutes_and_seconds_between_spaces_keep_their_hemisphere(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "Latitude: 33 54 00 S\nLongitude: 70 30 W\ndate,kt\n2021-06-10,0.5\n2021-06-11,0.6"
    )
    dataset = gs.open_dataset(path)
    assert_allclose([*dataset.lat, *dataset.lon], [-33.9, -70.5])


def test_local_midnights_in_utc_stand_for_their_local_dates(tmp_path):
    (path := tmp_path / "a.csv").write_text("time,kt\n2021-06-09T14:00Z,0.5\n2021-06-10T14:00Z,0.6")
    assert bounds(gs.open_dataset(path, lat=-27, lon=153))[0] == "2021-06-10T00:00"
    assert bounds(gs.open_dataset(path, lat=-27, lon=-50))[0] == "2021-06-09T00:00"


DSSAT = """*WEATHER DATA : X

@ INSI      LAT     LONG  ELEV
  ABCD  -27.500  153.000    10
@DATE  SRAD  TMAX  TMIN
21365  21.6  31.0  21.0
22001  17.3        20.0
"""


def test_a_crop_models_weather(tmp_path):
    (path := tmp_path / "ABCD2101.WTH").write_text(DSSAT)
    dataset = gs.open_dataset(path)
    assert bounds(dataset, 1)[0] == "2022-01-01T00:00" and dataset.lat == -27.5
    assert_allclose(dataset.ghi.squeeze(), [250, 200.23], atol=0.01)
    assert_allclose(dataset.temperature_min.squeeze(), [294.15, 293.15])


def test_fahrenheit_without_units_does_not_pass_for_celsius(tmp_path):
    (path := tmp_path / "a.csv").write_text(table("time,ghi,temperature", number=lambda v: f"{v},{55 + v / 100:.0f}"))
    with pytest.warns(InputWarning, match="Fahrenheit"):
        assert "temperature" not in gs.open_dataset(path, **SITE)


@pytest.mark.parametrize(
    "name",
    [
        "Radiación neta",
        "Nettostrahlung",
        "Gegenstrahlung",
        "Rayonnement infrarouge",
        "Potential radiation",
        "Globalstrahlung geneigt",
        "Irradiance 30deg south",
    ],
)
def test_other_radiation_does_not_pass_for_global_in_any_language(tmp_path, name):
    (path := tmp_path / "a.csv").write_text(table(f"time,{name} (W/m2)"), encoding="utf-8")
    with pytest.raises(InputError, match="no surface global radiation"):
        gs.open_dataset(path, **SITE)


def test_files_whose_stamps_mean_different_things_are_not_joined(tmp_path):
    (tmp_path / "a.csv").write_text(table("time_start,ghi", time=TIME[:48], values=GHI[:48]))
    (tmp_path / "b.csv").write_text(table("time_end,ghi", time=TIME[48:] + HOUR, values=GHI[48:]))
    with pytest.raises(InputError, match="mean different things"):
        gs.open_dataset(tmp_path, **SITE)


def test_a_heading_may_say_that_stamps_are_in_the_middle(opened):
    days = pd.date_range("2021-06-10 00:00:30", periods=2880, freq="min")  # too short for the sun to tell
    light = sunlight(days - HOUR / 120, days + HOUR / 120, **SITE).ravel()
    dataset = opened(table("TIMESTAMP_MIDDLE,Rg_f", "%F %T", time=days, values=light))
    assert bounds(dataset) == ["2021-06-10T00:00", "2021-06-10T00:01"]
    assert "stamped" not in notes(dataset)


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        (",Year,Month,Day,Hour,ghi", lambda each: f"{each + 2 * HOUR:%F %T+02:00,%Y,%m,%d,%H}"),
        ("Year,Month,Day,Hour,day of year,I_glo_Avg", "%Y,%m,%d,%H,%j.5"),
    ],
)
def test_of_times_that_are_given_twice_the_fuller_counts(opened, header, stamp):
    assert bounds(opened(table(header, stamp))) == ["2021-06-10T00:00", "2021-06-10T01:00"]


def test_the_diffuse_comes_from_the_place_whose_global_was_chosen(opened):
    header = "time,Global_A[W/m2],Difusa_A[W/m2],Global_B[W/m2],Difusa_B[W/m2],maxt (oC)"
    dataset = opened(table(header, number=lambda value: f"{value},0,{value},{value / 2},20"), var="ghi=Global_B")
    assert_allclose(dataset.dhi[:, 0, 0], GHI / 2, rtol=1e-6)
    assert_allclose(dataset.temperature_max, 293.15)


def test_a_flux_towers_g_is_not_global_radiation(opened):
    assert "ghi" in opened(table("time,G (W/m2)"))
    with pytest.raises(InputError, match="no surface global radiation"):
        opened(table("time,LE (W/m2),G (W/m2)", number="{0},{0}".format))


@pytest.mark.parametrize(("header", "kelvin"), [("time,Rg_f,Tair_f", 305.15), ("time,ghi,temp_f", 273.15)])
def test_f_is_for_gap_filled_at_a_flux_tower_and_for_fahrenheit_elsewhere(opened, header, kelvin):
    assert_allclose(opened(table(header, number="{},32".format)).temperature, kelvin)


def test_the_diffuse_tells_the_time_for_a_beam_that_comes_and_goes(opened):
    beam = GHI * (np.random.default_rng(0).random(GHI.size) < 0.3) * 0.6
    text = table("time,bhi,dhi", number="{0[0]:.1f},{0[1]:.1f}".format, values=[*zip(beam, GHI * 0.3, strict=True)])
    assert bounds(opened(text)) == ["2021-06-10T00:00", "2021-06-10T01:00"]


def test_advice_leaves_open_what_the_values_cannot_tell(opened):
    time = pd.date_range("2021-06-10", periods=432, freq="10min")
    light = sunlight(time - HOUR / 12, time + HOUR / 12, **SITE).ravel()
    with pytest.raises(InputError, match=r"would fit with timezone=.\+2.\. "):
        opened(table(time=time + 2 * HOUR, values=light))
    summer = pd.date_range("2018-02-14", periods=432, freq="10min", tz="UTC")
    instants = pvlib.location.Location(-34.6, -58.5).get_clearsky(summer)["ghi"]
    with pytest.raises(InputError, match=r'cannot tell which is right.*look it up.*stamp="instant"'):
        opened(table(time=summer, values=instants), lat=-34.6, lon=-58.5)
    with pytest.raises(InputError, match=r"would fit as \S+ or .*cannot tell which is right"):
        opened(table(time=time, values=light * 0.08))
    with pytest.raises(InputError, match=r"^(?!.*/day).*If the weather was that dull"):
        opened(table(time=time[:144], values=light[:144] * 0.06))


DAYS = pd.date_range("2021-03-01", periods=20)


def days(header="date,ghi", stamp="%Y-%m-%d", time=DAYS, number="{:.1f}".format):
    return table(header, stamp, number, time=time, values=150.0 + 7 * (np.arange(len(time)) % 9))


@pytest.mark.parametrize(
    "place",
    [
        "Latitud: 12° 30' S\nLongitud: 77° 30' O",
        "Latitude: 12.5 Sul\nLongitude: 77.5 Oeste",
        "Latitud Sur: 12.5\nLongitud Oeste: 77.5",
        "Latitude: 12.5 (S)\nLongitude: 77.5 (W)",
        "Latitude,12.5,S\nLongitude,77.5,W",
        "Latitude: 12.5 degrees_south\nLongitude: 77.5 degrees_west",
        "Latitude: -12,5\nLongitude: -77,5",
        "Latitude: -12 30 00\nLongitude: -77 30 00",
        "Latitude: 12-30-00S\nLongitude: 077-30-00W",
        "Latitude: 12d 30m S\nLongitude: 77d30m00s W",
        "Latitude: 12 deg 30 min S\nLongitude: 77 deg 30 min W",
        "Latitude: 12°30'00'' S\nLongitude: 77°30\u00b400\" W",
        "Lon/Lat: -77.5, -12.5",
        "Lima, 12.50 S, 77.50 W, 42 m",
        "Latitude: -12.5\nLongitude: -77.5, East of the runway",
    ],
)
def test_a_place_above_the_table_keeps_its_minutes_and_its_hemisphere(opened, place):
    dataset = opened(f"{place}\n{days()}", lat=None, lon=None)
    assert (dataset.lat.item(), dataset.lon.item()) == (-12.5, -77.5)


def test_a_lone_o_is_east_only_in_german(opened):
    for place in ("Breite: 12°30' N\nLänge: 8°30' O", "Lage: 12°30'N <- B.  8°30'O <- L."):
        assert opened(f"{place}\n{days()}", lat=None, lon=None).lon.item() == 8.5
    with pytest.raises(InputError, match="does not say where"):
        opened(f"Latitude: 12°30' N\nLongitude: 8°30' O\n{days()}", lat=None, lon=None)


@pytest.mark.parametrize(
    ("header", "cells"), [("lat,N/S,lon,E/W", "12.5,S,77.5,W"), ("Latitud Sur,Longitud Oeste", "12.5,77.5")]
)
def test_a_hemisphere_in_a_heading_or_a_column_of_its_own(opened, tmp_path, header, cells):
    dataset = opened(days(f"date,{header},ghi", f"%Y-%m-%d,{cells}"), lat=None, lon=None)
    assert (dataset.lat.item(), dataset.lon.item()) == (-12.5, -77.5)
    (tmp_path / "points.csv").write_text(f"name,{header}\nLima,{cells}\n")
    assert read_places(tmp_path / "points.csv")[["lat", "lon"]].values.tolist() == [[-12.5, -77.5]]


@pytest.mark.parametrize(
    "above",
    [
        "#GHI - Global horizontal irradiation [J/cm2], no data value -9",
        "GHI:-  Global Radiation (J/cm sq.)",
        "# GHI;Irradiation over the period in J/cm2 (-999 if no data)",
        "Global radiation in J/cm2, 2021",
    ],
)
def test_units_anywhere_in_a_legend_or_a_title(opened, above):
    assert_allclose(opened(f"{above}\n" + days("date,GHI", number=lambda each: f"{8.64 * each:.2f}")).ghi[0], 150)


def test_a_titles_own_figure_gives_no_units(opened):
    assert opened("Annual global radiation (kWh/m2): 1250\n" + days()).ghi[0] == 150


@pytest.mark.parametrize("extreme", ["solarRadiationHigh", "Radiazione solare massima", "Globalstrahlungsmaximum"])
def test_an_extreme_is_not_taken_for_the_mean(opened, extreme):
    assert opened(days(f"date,{extreme} (W/m2),Solar (W/m2)", "%Y-%m-%d,260")).ghi[0] == 150


@pytest.mark.parametrize("stamp", ["%y/%m/%d", "%y.%m.%d", "%y-%m-%d"])
def test_a_year_of_two_figures_that_comes_first_is_not_taken_for_the_day(opened, stamp):
    with pytest.raises(InputError, match="ymd"):
        opened(days(stamp=stamp))
    assert bounds(opened(days(stamp=stamp), time_format="ymd"))[0] == "2021-03-01T00:00"


@pytest.mark.parametrize(
    ("header", "stamp", "start"),
    [("date", "%d/%m/%y", "1961-03-01"), ("date", "%d.%m.%y", "2021-03-01"),
     ("MJD", lambda time: f"{time.to_julian_date() - 2400000.5:.0f}", "2021-03-01")],
)  # fmt: skip
def test_days_of_the_right_century(opened, header, stamp, start):
    assert bounds(opened(days(f"{header},ghi", stamp, pd.date_range(start, periods=20))))[0] == f"{start}T00:00"


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Year,Month,Day,Hour", "%Y,%m,%d,%H.%M"),
        ("YYYY,MM,DD,hh,mm", "%Y,%m,%d,%H,%M"),
        ("Date,Time", lambda time: f"{time:%F},{(time.hour + time.minute / 60) / 24:.6f}"),
        ("Year,DOY", lambda time: f"{time.year},{time.day_of_year + (time.hour + time.minute / 60) / 24:.4f}"),
    ],
)
def test_half_hours_however_they_are_counted(opened, header, stamp):
    time, half = pd.DatetimeIndex(hours(3, freq="30min")), np.timedelta64(30, "m")
    text = table(f"{header},ghi", stamp, time=time, values=sunlight(time, time + half, **SITE).ravel())
    assert (opened(text).time_bnds.values == np.stack([time, time + half], 1)).all()


def test_a_typical_years_numbered_hours(opened):
    time = pd.DatetimeIndex(hours(365, "2001-01-01"))
    text = table("Hour,GHI", str, time=range(1, 8761), values=sunlight(time, time + HOUR, **SITE, parts=2).ravel())
    assert bounds(opened(text)) == ["2001-01-01T00:00", "2001-01-01T01:00"]


@pytest.mark.parametrize(
    ("header", "suffix", "lat", "lon", "ahead"), [("time", " CST", 31, 121, 8), ("time (LST)", "", 40, -3.7, 1)]
)
def test_the_place_tells_which_zone_is_meant(opened, header, suffix, lat, lon, ahead):
    light = sunlight(TIME, TIME + HOUR, lat, lon).ravel()
    text = table(f"{header},ghi", f"%F %R{suffix}", time=TIME + ahead * HOUR, values=light)
    assert bounds(opened(text, lat=lat, lon=lon, stamp="start"))[0] == "2021-06-10T00:00"


def test_millions_show_the_mark_for_thousands(opened):
    assert opened(days("date,ghi (J/m2)", number=lambda each: f'"{86400 * each:,.0f}"')).ghi[0] == 150


def test_a_vague_name_is_offered_but_not_taken(opened):
    with pytest.raises(InputError, match="If Rad is global radiation"):
        opened(days("date,Rad"))


@pytest.mark.parametrize(
    "heading",
    ["Global 30 S", "Global radiation south", "Irradiance 35°", "Global irradiance on collector", "ghi_cs", "ghi_p90",
     "Radiación global cielo despejado", "Shortwave radiation outgoing", "Shaded pyranometer", "Global illuminance"],
)  # fmt: skip
def test_other_sensors_do_not_pass_for_global_radiation(opened, heading):
    assert "ghi" not in opened(days(f"date,temperature (degC),{heading} (W/m2)", "%Y-%m-%d,12"))


def test_the_time_of_a_days_extreme_is_not_the_rows(opened):
    dataset = opened(days("Date,Tmax,Time,ghi", lambda time: f"{time:%F},20,{12 + time.day % 5}:{time.day + 10}"))
    assert bounds(dataset, 1) == ["2021-03-02T00:00", "2021-03-03T00:00"]


@pytest.mark.parametrize(("stamp", "words"), [("%b %d", "a day of no year"), ("%Y-W%d", "a week or a quarter")])
def test_days_and_weeks_do_not_pass_for_months(opened, stamp, words):
    with pytest.raises(InputError, match=words):
        opened(days(stamp=stamp))
    assert bounds(opened(days(stamp="%b %d"), time_format="%b %d"))[0] == "2001-03-01T00:00"


@pytest.mark.parametrize("zone", ["+0530", "5,5", "GMT+5.30"])
def test_half_hours_of_a_zone(opened, zone):
    text = f"Time zone: {zone}\n" + table(time=TIME + pd.Timedelta("330min"))
    assert bounds(opened(text))[0] == "2021-06-10T00:00"


@pytest.mark.parametrize(
    ("header", "stamp", "number"),
    [('"date","ghi"', '"%j",%F', "{}".format), ("", '{"date": "%F"', '"ghi": {}}}'.format),
     ("issue_time,valid_time,ghi", "2021-02-28,%F", "{}".format)],
)  # fmt: skip
def test_rows_from_r_from_lines_of_json_and_from_a_forecast(opened, header, stamp, number):
    dataset = opened(days(header, stamp, number=number))
    assert dataset.ghi[0] == 150 and bounds(dataset)[0] == "2021-03-01T00:00"


@pytest.mark.parametrize("start", ["2021-04-01", "2021-10-01"])
def test_a_southern_clock_across_its_changes(opened, start):
    time = pd.DatetimeIndex(hours(5, start))
    local, light = time.tz_localize("UTC").tz_convert("Australia/Sydney"), sunlight(time, time + HOUR, -34, 151).ravel()
    named = opened(table(stamp="%F %R %Z", time=local, values=light), lat=-34, lon=151)
    ending = table("date,hour,ghi", lambda each: f"{each:%F},{each.hour + 1}", time=local, values=light)
    for dataset in (named, opened(ending, lat=-34, lon=151, timezone="Australia/Sydney")):
        assert (dataset.time_bnds.values == np.stack([time, time + HOUR], 1)).all()


@pytest.mark.parametrize(
    ("heading", "quantity", "value"),
    [("WindSpeed_km_h", "wind_speed", 11.389), ("windspeedmph", "wind_speed", 18.329),
     ("AirTF_Avg", "temperature", 278.15), ("ambient_temp_f", "temperature", 278.15),
     ("wind_speed_100m", "wind_speed", None), ("Indoor Air Temperature (C)", "temperature", None)],
)  # fmt: skip
def test_what_a_heading_says_of_the_weather_is_heeded(opened, heading, quantity, value):
    dataset = opened(days(f"date,{heading},ghi", "%F,41"))
    assert quantity not in dataset if value is None else np.allclose(dataset[quantity], value, atol=1e-3)


def test_codes_for_missing_weather(opened):
    text = days("date,temperature,wind_speed,albedo,pressure,ghi", "%F,10,3,0.2,999.9").replace(
        "10,3,0.2", "999.9,99.9,99", 1
    )
    first = opened(text).isel(time=0).squeeze()
    assert np.isnan([first.temperature, first.wind_speed, first.albedo]).all() and first.pressure > 999


def test_a_heading_with_spaces_beside_an_index_without_a_name():
    frame = pd.DataFrame({"ghi": GHI, "Apparent air temperature (C)": 21.0}, TIME)
    assert set(gs.open_dataset(frame, **SITE).data_vars) == {"ghi"}


def test_nsrdbs_quarter_hours_are_instants(opened):
    time = pd.date_range("2021-06-10", periods=192, freq="15min")
    header = "Source,Latitude,Longitude,Time Zone,Elevation\nNSRDB,47,11,0,600\nYear,Month,Day,Hour,Minute,GHI"
    text = table(header, "%Y,%m,%d,%H,%M", time=time, values=sunlight(time, time, **SITE)[:, 0, 0])
    assert bounds(opened(text)) == ["2021-06-10T00:00"] * 2
