"""Tables laid out as networks and services deliver them. Each holds the same sunlight, and needs no option."""

# ruff: noqa: E501  (providers' lines are kept whole)

import json

import numpy as np
import pandas as pd
import pvlib
import pytest
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError
from tests.io.built import HOUR, bounds, hours, sunlight

START = pd.DatetimeIndex(hours(4))
SITES = {"alps": (47.0, 11.0), "west": (38.5, -121.75), "south": (-15.75, -47.9), "east": (35.7, 139.75)}


def light(site):
    return sunlight(START, START + HOUR, *SITES[site]).ravel().round()


def rows(site, pattern, ahead=0.0, scale=1.0):
    """A line for each hour. `t` is its start and `e` its end on a clock that is `ahead` of UTC, and `h` is 1 to 24."""
    local = START + pd.Timedelta(hours=ahead)
    return "".join(
        pattern.format(t=time, e=time + HOUR, h=time.hour + 1, g=round(value * scale, 4)) + "\n"
        for time, value in zip(local, light(site), strict=True)
    )


def series(site, pattern, ahead=0.0):
    return dict(line.split() for line in rows(site, pattern + " {g}", ahead).splitlines())


EPW = (
    "LOCATION,Davis, CA,-,USA,TMY3,1,38.5,-121.75,-8.0,18\nDESIGN CONDITIONS,0\nA\nB\nC\nD\nE\nDATA PERIODS,1,1,Data\n"
)
OPEN_METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
# By name: the site, whether the table gives it, and the table.
TABLES = {
    "smet": (
        "alps", True,
        "SMET 1.1 ASCII\n[HEADER]\nlatitude = 47.0\nlongitude = 11.0\nnodata = -999\ntz = 1\nunits_offset = 0 273.15 0\n"
        "units_multiplier = 1 1 10\nfields = timestamp TA ISWR\n[DATA]\n" + rows("alps", "{e:%FT%T} 12.5 {g}", 1, 0.1),
    ),
    "suews": ("alps", False, "iy id it imin kdown Tair\n" + rows("alps", "{e:%Y %j %H} 0 {g} 12", 1)),
    "open-meteo": (
        "alps", True,
        f"{OPEN_METEO}47.0,11.0,600.0,7200,Europe/Vienna,GMT+2\n\ntime,shortwave_radiation (W/m²),temperature_2m (°C)\n"
        + rows("alps", "{e:%FT%R},{g},12", 2) + "\ntime,shortwave_radiation_sum (MJ/m²)\n2021-06-10,20\n",
    ),
    "open-meteo json": (
        "alps", True,
        json.dumps({
            "latitude": 47.0, "longitude": 11.0, "utc_offset_seconds": 3600, "hourly_units": {"shortwave_radiation": "W/m²"},
            "hourly": {"time": [*series("alps", "{e:%FT%R}", 1)], "shortwave_radiation": light("alps").tolist()},
        }),
    ),
    "nasa power json": (
        "west", True,
        json.dumps({
            "geometry": {"type": "Point", "coordinates": [-121.75, 38.5, 18]}, "header": {"time_standard": "LST"},
            "properties": {"parameter": {"ALLSKY_SFC_SW_DWN": series("west", "{t:%Y%m%d%H}", -8)}},
            "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "Wh/m^2"}},
        }, indent=1),
    ),
    "météo-france": (
        "alps", True,
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJHH;T;GLO;QGLO;GLO2\n"
        + rows("alps", "1;X;47.0;11.0;50;{e:%Y%m%d%H};7.2;{g};1;", scale=0.36),
    ),
    "campbell": (
        "alps", False,
        '"TOA5","Roof","CR1000","1234","CR1000.Std.32","CPU:a.CR1","5678","Hourly"\n'
        '"TIMESTAMP","RECORD","BattV_Min","PTemp_C","AirTC_Avg","SlrkW_Avg","SlrMJ_Tot","SlrkW_Max"\n'
        '"TS","RN","Volts","Deg C","Deg C","kW/m^2","MJ/m^2","kW/m^2"\n"","","Min","Smp","Avg","Avg","Tot","Max"\n'
        + rows("alps", '"{e:%F %T}",1,12.6,30,"NAN",{g},0,1', scale=1e-3),
    ),
    "inmet": (
        "south", True,
        ("ESTACAO:;BRASILIA\nLATITUDE:;-15,75\nLONGITUDE:;-47,9\nALTITUDE:;1160,96\n"
         "Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);RADIACAO GLOBAL (Kj/m²);\n"
         + rows("south", "{e:%Y/%m/%d;%H%M} UTC;0;{g};", scale=3.6).replace(".", ",")).encode("cp1252"),
    ),
    "meteoswiss": (
        "alps", False, "station_abbr;reference_timestamp;gre000h0;tre200h0\n" + rows("alps", "BAS;{e:%d.%m.%Y %R};{g};9.1"),
    ),
    "knmi": (
        "alps", True,
        "# STN   LON(east)   LAT(north)  ALT(m)  NAME\n# 260:  11.000  47.000  1.90  De Bilt\n# STN,YYYYMMDD,   HH,    Q\n"
        + rows("alps", "  260,{t:%Y%m%d},{h:5},{g}", scale=0.36),
    ),
    "midas": (
        "alps", True,
        "Conventions,G,BADC-CSV,1\nlocation,G,47.0,11.0\nheight,G,25,m\ndata\n"
        "ob_end_time,id,ob_hour_count,version_num,glbl_irad_amt\n" + rows("alps", "{e:%F %T},5,1,1,{g}", scale=3.6)
        + "2021-06-13 23:59:00,5,24,1,20000\nend data\n",
    ),
    "smhi": (
        "alps", True,
        "Stationsnamn;Stationsnummer\nFjäll;1\n\nTidsperiod (fr.o.m);Höjd (meter över havet);Latitud (decimalgrader);"
        "Longitud (decimalgrader)\n1983-01-01 00:00:00;30.0;47.0;11.0\n\n"
        "Datum;Tid (UTC);Global Irradians (svenska stationer);Kvalitet;;Tidsutsnitt:\n" + rows("alps", "{e:%F;%T};{g};G"),
    ),
    "fmi": (
        "alps", False, "Year,m,d,Time,Time zone,Global radiation (W/m2)\n" + rows("alps", "{e:%Y,%m,%d,%R},UTC,{g}"),
    ),
    "cimis": (
        "west", False,
        "Stn Id,Stn Name,CIMIS Region,Date,Hour (PST),Jul,ETo (mm),qc,Sol Rad (W/sq.m),qc,Soil Temp (C),qc\n"
        + rows("west", "6,Davis,Sacramento Valley,{t:%m/%d/%Y},{h:02}00,161,0.1, ,{g}, ,20, ", -8),
    ),
    "midc": ("west", False, "Year,DOY,PST,Global Horiz [W/m^2]\n" + rows("west", "{e:%Y,%j,%H%M},{g}", -8)),
    "jma": (
        "east", False,
        ("ダウンロードした時刻：2025/10/08 12:19:10\n\n,東京,東京,東京\n年月日時,日射量(MJ/㎡),日射量(MJ/㎡),日射量(MJ/㎡)\n"
         ",,品質情報,均質番号\n" + rows("east", "{e:%Y/%m/%d %T},{g},8,1", 9, 0.0036)).encode("cp932"),
    ),
    "solargis": (
        "east", True,
        "#Site name: Tokyo, Japan (JP)\n#Latitude: 35.7\n#Longitude: 139.75\n#Elevation: 12.0 m a.s.l.\n#Columns:\n"
        "#Date - Date of measurement, format DD.MM.YYYY\n#Time - Time of measurement, time reference UTC+9, time step 60 min\n"
        "#GHI - Global horizontal irradiation [Wh/m2], no data value -9\n#Data:\nDate;Time;GHI;SE;TEMP\n"
        + rows("east", "{t:%d.%m.%Y;%R};{g};10.0;-9", 9.5),
    ),
    "solcast": (
        "east", False,
        "PeriodEnd,PeriodStart,Period,AirTemp,CloudOpacity,Ghi\n" + rows("east", "{e:%FT%TZ},{t:%FT%TZ},PT60M,20,0,{g}"),
    ),
    "solcast json": (
        "east", False,
        json.dumps({"estimated_actuals": [
            {"ghi": float(value), "period_end": time, "period": "PT60M"}
            for time, value in reversed(series("east", "{e:%FT%T}.0000000Z").items())
        ]}),
    ),
    "solaranywhere": (
        "west", True,
        '0,Davis,NA,-8,38.5,-121.75,18,"Averaging Method: End of Period"\n'
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,LeadTime\n" + rows("west", "{e:%m/%d/%Y %R},{g},", -8),
    ),
    "sam": (
        "west", True,
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,1,38.5,-121.75,0,18,-8\n"
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI\n" + rows("west", "{t:%Y,%m,%d,%H},30,{g},{g}"),
    ),
    "cams": (
        "south", True,
        "# Latitude (positive North, ISO 19115): -15.75\n# Longitude (positive East, ISO 19115): -47.9\n"
        "# Time reference: Universal time (UT)\n# 3. GHI. Global irradiation on horizontal plane (Wh/m2)\n"
        "# Observation period;GHI;Reliability\n" + rows("south", "{t:%FT%T}.0/{e:%FT%T}.0;{g};1.0"),
    ),
    "pangaea": (
        "alps", True,
        "/* DATA DESCRIPTION:\nCoverage:\tLATITUDE: 47.0 * LONGITUDE: 11.0\nProject(s):\tBSRN\n*/\n"
        "Date/Time\tHeight [m]\tSWD [W/m**2]\tSWD std dev [W/m**2]\n" + rows("alps", "{t:%FT%R}\t2\t{g}\t1"),
    ),
    "fluxnet": (
        "west", False,
        "TIMESTAMP_START,TIMESTAMP_END,TS,SW_IN_POT,SW_IN_F\n" + rows("west", "{t:%Y%m%d%H%M},{e:%Y%m%d%H%M},9,0,{g}", -8),
    ),
    "uscrn hours": (
        "west", True,
        rows("west", "53131 {e:%Y%m%d %H%M %Y%m%d %H%M} 3 -121.75 38.50 1 2 3 4 0 {g}" + " 0" * 24),
    ),
    "epw": (
        "west", True,
        EPW + rows("west", "{t:%Y,%m,%d},{h},60,?,99.9,99.9,999,999999,0,0,9999,{g},9999,9999" + ",9999" * 19, -8),
    ),
    "era5 at a point": (
        "alps", True, "valid_time,ssrd,latitude,longitude\n" + rows("alps", "{e:%F %T},{g},47.0,11.0", scale=3600),
    ),
    "geosphere": ("alps", False, "time,station,cglo,tl\n" + rows("alps", "{e:%FT%R}+00:00,105,{g},9.5")),
    "renewables.ninja": (
        "alps", True,
        '# Units: time in UTC, local_time in Europe/Vienna, swgdn in W/m2\n# {"params": {"lat": "47.0", "lon": "11.0"}}\n'
        "time,local_time,swgdn\n" + rows("alps", "{t:%F %R},{e:%F %R},{g}"),
    ),
    "hobo": (
        "west", False,
        '"Plot Title: Roof"\n"#","Date Time, GMT-07:00","Solar Radiation, W/m² (LGR S/N: 10, SEN S/N: 21)"\n'
        + rows("west", "{h},{e:%m/%d/%y %I:%M:%S %p},{g}", -7),
    ),
    "davis": (
        "alps", False,
        "\t\tTemp\tWind\tSolar\tSolar\tHi Solar\nDate\tTime\tOut\tDir\tRad.\tEnergy\tRad.\n"
        + rows("alps", "{e:%m/%d/%y\t%I:%M %p}\t20.1\tNNE\t{g}\t1\t999").replace(" AM", "a").replace(" PM", "p"),
    ),
    "one value a row": (
        "alps", False,
        "date,parameter,value,unit,quality\n" + rows("alps", "{t:%FT%R},global_radiation,{g},W/m2,1")
        + rows("alps", "{t:%FT%R},air_temperature,9,degC,3"),
    ),
    "midnight dated the day before": (
        "alps", False, "time,Solar Radiation (W/m2)\n" + rows("alps", "{t:%F} {e:%R},{g}"),
    ),
}  # fmt: skip


def opened(folder, text, name="station.txt", **options):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return gs.open_dataset(folder / name, **options)


@pytest.mark.parametrize("name", TABLES)
def test_a_providers_table_is_read_with_its_place_and_clock(tmp_path, name):
    site, placed, text = TABLES[name]
    dataset = opened(tmp_path, text, **({} if placed else dict(zip(("lat", "lon"), SITES[site], strict=True))))
    assert (dataset.lat.item(), dataset.lon.item()) == SITES[site]
    assert_allclose(dataset.ghi[:, 0, 0], light(site), atol=0.02)
    assert (dataset.time_bnds.values == np.stack([START, START + HOUR], 1)).all()


@pytest.mark.parametrize("head", ["Lat (deg N):,38.5\nLong (deg W):,121.75", 'Location:,"Lat, Lon: 38.5, -121.75"',
                                  "Latitude: 38°30'N  Longitude: 121°45'W"])  # fmt: skip
def test_pvwatts_counts_longitude_westwards_and_keeps_local_time(tmp_path, head):
    header = "Month,Day,Hour,Beam Irradiance (W/m^2),Diffuse Irradiance (W/m^2),AC System Output (W)"
    text = f"PVWatts: Hourly PV Performance Data\n{head}\nDC System Size (kW):,4\n{header}\n"
    dataset = opened(tmp_path, text + rows("west", "{t:%m,%d,%H},0,{g},1000", -8) + "Totals, , ,1,2,3\n")
    assert (dataset.lat.item(), dataset.lon.item()) == SITES["west"] and bounds(dataset)[0] == "2001-06-10T00:00"
    assert (dataset.dni == 0).all() and (dataset.pv == 0.25).all()


def test_pvgis_instants_lie_at_the_offset_that_its_header_states(tmp_path):
    place = "Latitude (decimal degrees): 47.000\nLongitude (decimal degrees): 11.000\n"
    head = f"{place}Irradiance Time Offset (h): 0.5\nmonth,year\n6,2021\ntime(UTC),G(h),SP\n"
    dataset = opened(tmp_path, head + rows("alps", "{t:%Y%m%d:%H%M},{g},99000") + "\nG(h): Global irradiance (W/m2)\n")
    assert bounds(dataset) == ["2021-06-10T00:30"] * 2 and (dataset.pressure == 990).all()
    for slope, name in ((0, "ghi"), (30, "gti")):
        text = f"{place}Slope: {slope} deg.\ntime,Gb(i),Gd(i),Gr(i)\n" + rows(
            "alps", "{t:%Y%m%d:%H}30,{g},{g},0", scale=0.5
        )
        assert_allclose(opened(tmp_path, text)[name][:, 0, 0], light("alps"))
    months = f"{place}\nyear\t\tmonth\t\tH(h)_m\t\tT2m\n2020\t\tMay\t\t148.8\t\t9\n2020\t\tJun\t\t144\t\t12\n"
    assert_allclose(opened(tmp_path, months).ghi, 200, rtol=1e-6)


def test_the_german_weather_services_sunshine_and_cloud(tmp_path):
    (tmp_path / "Metadaten_Geographie_00044.txt").write_text(
        "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n"
        "44;9;46.0;10.0;19690101;19991231;Au\n44;600;47.0;11.0;20000101;;Au\n"
    )
    sunny = (light("alps") > 0) * 0.1
    lines = [f"44;{end:%Y%m%d%H};  3;{60 * each:6.2f};eor" for end, each in zip(START + HOUR, sunny, strict=True)]
    text = "\n".join(["STATIONS_ID;MESS_DATUM;QN_7;SD_SO;eor", *lines])
    dataset = opened(tmp_path, text, "produkt_sd_stunde_20210610_20210613_00044.txt").squeeze()
    assert_allclose(dataset.sunshine, sunny, rtol=1e-6)
    assert (dataset.lat, dataset.elevation) == (47, 600)
    text = "STATIONS_ID;MESS_DATUM;QN_8;V_N_I; V_N;eor\n44;2021061000;3;I;4;eor\n44;2021061001;3;P;-1;eor\n"
    dataset = opened(tmp_path, text, lat=47, lon=11)
    assert_allclose(dataset.cloud_cover.squeeze(), [0.5, np.nan])
    assert bounds(dataset) == ["2021-06-10T00:00"] * 2
    text = "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_4;MO_N;MO_SD_S;eor\n44;20211201;20211231;3;6.00;21.5;eor\n"
    dataset = opened(tmp_path, text, lat=47, lon=11).squeeze(["lat", "lon"])
    assert (dataset.sunshine, dataset.cloud_cover) == (21.5, 0.75)
    assert bounds(dataset) == ["2021-12-01T00:00", "2022-01-01T00:00"]


def test_typical_years_without_a_year(tmp_path):
    solargis = "#Time - Time reference UTC+1\n#Data:\nDay;Time;GHI;DIF\n" + rows("alps", "{t:%j;%R};{g};{g}", 1.5)
    german = "Hochwert : 2817500 Meter\n\n     RW      HW MM DD HH     t    B    D\n*** \n"
    for text in (solargis, german + rows("alps", "3936500 2817500 {t:%m %d} {h:2}  10.1 {g} {g}", 1)):
        dataset = opened(tmp_path, text, lat=47, lon=11)
        assert_allclose(dataset.dhi[:, 0, 0], light("alps"))
        assert bounds(dataset) == ["2001-06-10T00:00", "2001-06-10T01:00"]


def test_the_australian_bureaus_days(tmp_path):
    header = "Product code,Bureau of Meteorology station number,Year,Month,Day,Daily global solar exposure (MJ/m*m)\n"
    days = "".join(f"IDCJAC0016,086338,2021,01,0{day},{value}\n" for day, value in enumerate(["21.6", "", "8.64"], 1))
    assert_allclose(opened(tmp_path, header + days, lat=-37.8, lon=145).ghi.squeeze(), [250, np.nan, 100], rtol=1e-6)


def test_a_damaged_epw_file_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="begins in the format EPW"):
        opened(tmp_path, EPW + "2021,13,1\n")


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("CRNS0101-05-2019-AZ_Tucson_11_W.txt", lambda path: (pvlib.iotools.read_crn(path),)),
        ("NLD_Amsterdam062400_IWEC.epw", pvlib.iotools.read_epw),
        ("abq19056.dat", pvlib.iotools.read_solrad),
        ("cams_radiation_1min_verbose.csv", pvlib.iotools.read_cams),
        ("cams_radiation_monthly.csv", pvlib.iotools.read_cams),
        ("solaranywhere_20210103.csv", pvlib.iotools.read_solaranywhere),
    ],
)
def test_real_files_agree_with_pvlibs_readers(data, name, read):
    assert_allclose(
        gs.open_dataset(data(f"tables/{name}")).ghi[:, 0, 0], read(data(f"tables/{name}"))[0].ghi, rtol=1e-5
    )


def test_wageningens_crop_weather(tmp_path):
    text = "* Station name: Made up\n  5.67 51.97 7. {0}\n-999 2021 160 1 1 1 1 1 1\n1 2021 160 {1} 9. 20. 1.2 3. 0.\n1 2021 161 -99. 9. 20. 1.2 3. 0.\n"
    dataset = opened(tmp_path, text.format("-0.18 -0.55", "21600."))
    assert (dataset.lat.item(), dataset.lon.item(), bounds(dataset)[0]) == (51.97, 5.67, "2021-06-09T00:00")
    assert_allclose(dataset.ghi.squeeze(), [250, np.nan])
    assert opened(tmp_path, text.format("0.18 0.55", "8.5")).sunshine[0] == 8.5


def test_a_campbell_loggers_day_ends_at_its_stamp(tmp_path):
    text = (
        '"TOA5","x"\n"TIMESTAMP","SlrMJ_Tot"\n"TS","MJ/m^2"\n"2021-06-11 00:00:00",20.5\n"2021-06-12 00:00:00",21.5\n'
    )
    assert bounds(opened(tmp_path, text, lat=47, lon=11))[0] == "2021-06-10T00:00"
    assert bounds(opened(tmp_path, text, lat=47, lon=11, stamp="start"))[0] == "2021-06-11T00:00"


def test_a_german_reference_years_place_is_in_lamberts_projection(tmp_path):
    head = "Koordinatensystem : Lambert konform konisch\nRechtswert : 4000000 Meter\nHochwert : 2800000 Meter\nHoehenlage : 300 Meter\n"
    dataset = opened(tmp_path, f"{head}\nMM DD HH B D\n" + rows("alps", "{t:%m %d} {h} {g} {g}", 1, 0.4), stamp="end")
    assert (dataset.lat.item(), dataset.lon.item(), dataset.elevation.item()) == (52, 10, 300)  # its origin
