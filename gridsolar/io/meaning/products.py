"""What each provider calls its variables, and what its values mean where its files do not say."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gridsolar.io.options import Stamp
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["COMMON_NAMES", "GENERIC", "PRODUCTS", "Product"]


@dataclass(frozen=True)
class Product:
    """A product is known by any of its `signs` among the variables, or by its `title` in the global attributes.

    Names are borrowed, so either must come with its `marks`: a pattern in those attributes or, in a file that names no
    source, in the sign's units. A file's own units, bounds and cell methods come before anything said here, and so do
    its values. The last fields are the product's row in docs/products.md.
    """

    name: str
    names: Mapping[str, str] = field(default_factory=dict)  # for each quantity, its variables, the best first
    signs: str = ""
    marks: str = ""
    title: str = ""
    credit: str = ""  # for files that name no source
    stamp: Stamp | None = None  # of values shorter than a day
    lasts: int | None = None  # seconds that such a value covers, however far apart the stamps are
    restart: int | None = None  # seconds after which a total or a mean runs anew, in the copies where it runs
    running_means: bool = False  # it is means that run, not totals
    totals: str = ""  # variables that run from the start of a simulation
    instant_states: bool = False  # temperature, cloud and the like are instants, though radiation is not
    daylight_mean: bool = False  # radiation is a mean over the hours of daylight only
    solar_zones: bool = False  # unless it says UTC, the clock is that of the nearest meridian at a multiple of 15°
    scanned: bool = False  # instants follow their stamp by the time that Meteosat's scan takes to reach the cell
    fill: float | None = None
    values: str = ""
    also: str = ""
    tested: str = "real files"
    recipes: str = ""


GENERIC = Product("none that gridsolar knows")

_ECMWF = r"European Centre for Medium|ECMWF|grib_to_netcdf"
_ECMWF_SIGNS = "ssrd msdwswrf avg_sdswrf fdir msdrswrf avg_sdirswrf tisr ssrdc strd msdwlwrf avg_sdlwrf"
_ERA5_CREDIT = "ERA5 or ERA5-Land; ECMWF, Copernicus Climate Change Service"
_ATLITE = {
    "ghi": "influx",
    "bhi": "influx_direct",
    "dhi": "influx_diffuse",
    "toa": "influx_toa",
    "reflected": "outflux",
}

PRODUCTS = (
    Product(
        "atlite cutout of ERA5",
        _ATLITE,
        signs="influx_direct",
        marks=r"^(?!.*sarah).*era5",
        credit=_ERA5_CREDIT,
        stamp="end",
        instant_states=True,
        values="The mean of the hour that ends at the stamp",
        also="Global radiation is beam plus diffuse; albedo and temperature",
        tested="built files",
    ),
    Product(
        "atlite cutout of SARAH",
        _ATLITE,
        signs="influx_direct",
        marks="sarah",
        credit="EUMETSAT CM SAF",
        scanned=True,
        values="An instant at the time of the scan, or the mean of two",
        tested="built files",
    ),
    Product(
        "ECMWF forecast",
        {"ghi": "ssrd", "bhi": "fdir"},
        signs=_ECMWF_SIGNS,
        marks=rf"^(?=.*({_ECMWF}|m\*\*-2)).*\[no reanalysis]",
        title=_ECMWF,
        credit="ECMWF",
        stamp="end",
        instant_states=True,
        values="A total since the forecast began, differenced",
        also="`time` and `step`; several areas in a file, chosen with `--bbox`",
    ),
    Product(
        "ERA5",  # and ERA5-Land, whose files differ only in their values
        {
            "ghi": "ssrd surface_solar_radiation_downwards msdwswrf avg_sdswrf",
            "bhi": "fdir total_sky_direct_solar_radiation_at_surface msdrswrf avg_sdirswrf",
            "toa": "tisr toa_incident_solar_radiation mtdwswrf avg_tdswrf",
            "ghi_clear": "ssrdc surface_solar_radiation_downward_clear_sky msdwswrfcs avg_sdswrfcs",
            "net": "ssr surface_net_solar_radiation msnswrf avg_snswrf",
            "longwave_down": "strd surface_thermal_radiation_downwards msdwlwrf avg_sdlwrf",
            "albedo": "fal forecast_albedo",
            "cloud_cover": "tcc",
            "cloud_low": "lcc low_cloud_cover",
            "cloud_medium": "mcc medium_cloud_cover",
            "cloud_high": "hcc high_cloud_cover",
            "temperature": "t2m 2m_temperature 2t var_2t",
            "ground_temperature": "skt skin_temperature",
            "dew_point": "d2m 2m_dewpoint_temperature dewpoint_temperature",
            "pressure": "sp",
            "elevation": "z geopotential_at_surface",
            "water": "tcwv total_column_water_vapour",
            "ozone": "tco3 gtco3 total_column_ozone",
            "temperature_min": "mn2t",
            "temperature_max": "mx2t",
            "wind_speed": "si10 ws10",
            "wind_east": "u10 10m_u_component_of_wind",
            "wind_north": "v10 10m_v_component_of_wind",
            "snow_cover": "snowc",
            "snow_depth": "sde",
            "snow_water": "sd",
            "snow_density": "rsn snow_density",
        },
        signs=f"{_ECMWF_SIGNS} surface_solar_radiation_downwards",
        marks=rf"{_ECMWF}|ERA.?5|m\*\*-2",
        title=_ECMWF,
        credit=_ERA5_CREDIT,
        stamp="end",
        lasts=HOUR,
        restart=DAY,
        instant_states=True,
        values="The hour that ends at the stamp, even if you fetched every third. In ERA5-Land, a total since 00 UTC. "
        "In monthly means, the sum of a mean day",
        also="`expver`; members' sums of 3 h; daily statistics; monthly means by hour; `forecast_hour`; ARCO-ERA5's "
        "names and padded times",
        tested="real files; ARCO-ERA5 on a mock only",
        recipes="era5 era5_land arco_era5",
    ),
    Product(
        "CM SAF",
        {"ghi": "SIS", "bhi": "SID", "ghi_clear": "SISC SISCLS", "net": "SNS", "sunshine": "SDU"}
        | {"cloud_cover": "CFC", "longwave_down": "SDL"},
        signs="SIS SID SISC",
        title="CM ?SAF",
        credit="EUMETSAT CM SAF",
        stamp="instant",
        scanned=True,
        values="An instant at the time of the scan, or a mean between bounds",
        also="SARAH and CLARA; void records in `record_status` are missing",
        tested="real SARAH files",
        recipes="sarah",
    ),
    Product(
        "MERRA-2",
        {
            "ghi": "SWGDN",
            "toa": "SWTDN",
            "ghi_clear": "SWGDNCLR",
            "net": "SWGNT",
            "cloud_cover": "CLDTOT",
            "cloud_low": "CLDLOW",
            "cloud_medium": "CLDMID",
            "cloud_high": "CLDHGH",
            "dew_point": "T2MDEW",
            "specific_humidity": "QV2M",
            "water": "TQV",
            "ozone": "TO3",
            "aod550": "TOTEXTTAU",
            "temperature_min": "T2MMIN",
            "temperature_max": "T2MMAX",
            "wind_east": "U10M U2M",
            "wind_north": "V10M V2M",
            "snow_cover": "FRSNO",
            "snow_depth": "SNODP",
        },
        signs="SWGDN SWTDN SWGDNCLR",
        title="MERRA.?2 tavg",
        credit="MERRA-2; NASA Global Modeling and Assimilation Office",
        stamp="middle",
        fill=1e15,
        values="An hour's mean, stamped at its middle",
        also="A file a day; monthly means by hour",
        recipes="merra2",
    ),
    Product(
        "CERES EBAF",
        {
            "ghi": "sfc_sw_down_all_mon sfc_sw_down_all_clim",
            "toa": "solar_mon solar_clim",
            "ghi_clear": "sfc_sw_down_clr_t_mon sfc_sw_down_clr_c_mon",
            "reflected": "sfc_sw_up_all_mon",
            "longwave_down": "sfc_lw_down_all_mon",
        },
        signs="sfc_sw_down_all_mon",
        credit="CERES EBAF; NASA Langley Research Center",
        values="The mean of the stamp's month",
        also="`solar_mon` is at the top of the atmosphere",
        tested="built files",
    ),
    Product(
        "WRF",
        {
            "ghi": "SWDOWN SWDNB ACSWDNB",
            "bhi": "SWDDIR",
            "dhi": "SWDDIF",
            "dni": "SWDDNI",
            "longwave_down": "GLW",
            "temperature": "T2",
            "ground_temperature": "TSK",
            "specific_humidity": "Q2",
            "pressure": "PSFC",
            "elevation": "HGT",
            "snow_depth": "SNOWH",
        },
        signs="XLAT SWDDNI ACSWDNB",
        title="OUTPUT FROM WRF",
        totals="ACSWDNB",
        stamp="instant",
        values="An instant; `ACSWDNB` runs from the start",
        also="`Times`, `XLAT`, `XLONG`; buckets",
    ),
    Product(
        "GFS",
        {"ghi": "dswrf sdswrf DSWRF_surface", "reflected": "uswrf suswrf", "cloud_cover": "tcdc"}
        | {"longwave_down": "dlwrf sdlwrf"},
        signs="dswrf sdswrf DSWRF_surface",
        credit="NOAA NCEP",
        restart=6 * HOUR,
        running_means=True,
        values="A mean that runs anew every 6 h, differenced",
        also="Uneven steps; 12-hourly steps cover 6 h each",
    ),
    Product(
        "ICON or COSMO",
        {
            "bhi": "ASWDIR_S SWDIRS_RAD SWDIR_S",
            "dhi": "ASWDIFD_S SWDIFDS_RAD SWDIFD_S",
            "reflected": "ASWDIFU_S SWDIFUS_RAD",
            "cloud_cover": "CLCT",
            "temperature": "T_2M",
            "dew_point": "TD_2M",
        },
        signs="ASWDIR_S SWDIRS_RAD SWDIR_S",
        instant_states=True,
        values="In forecasts, a mean since their start, differenced",
        also="Global radiation is beam plus diffuse",
        tested="built files",
    ),
    Product(
        "NASA POWER",
        {
            "ghi": "ALLSKY_SFC_SW_DWN",
            "dhi": "ALLSKY_SFC_SW_DIFF",
            "dni": "ALLSKY_SFC_SW_DNI",
            "kt": "ALLSKY_KT",
            "toa": "TOA_SW_DWN",
            "ghi_clear": "CLRSKY_SFC_SW_DWN",
            "albedo": "ALLSKY_SRF_ALB",
            "longwave_down": "ALLSKY_SFC_LW_DWN",
            "cloud_cover": "CLOUD_AMT",
            "relative_humidity": "RH2M",
            "temperature_min": "T2M_MIN",
            "temperature_max": "T2M_MAX",
            "wind_speed": "WS10M WS2M",
            "wind_direction": "WD10M WD2M",
        },
        signs="ALLSKY_SFC_SW_DWN ALLSKY_KT",
        credit="NASA POWER",
        stamp="start",
        solar_zones=True,
        fill=-999,
        values="The mean from the stamp on; unless it says UTC, in zones of 15°",
        also="−999; the 13th month",
        tested="built files; its Zarr on a mock only",
        recipes="nasa_power",
    ),
    Product(
        "Daymet",
        {"ghi": "srad", "day_length": "dayl"},
        signs="dayl",
        title="Daymet",
        credit="Daymet; ORNL DAAC",
        daylight_mean=True,
        values="A mean over daylight, spread over the day",
        also="The astronomical day length serves without `dayl`",
        tested="built files",
    ),
    Product(
        "E-OBS",
        {"ghi": "qq", "temperature": "tg", "temperature_min": "tn", "temperature_max": "tx", "wind_speed": "fg"},
        signs="qq",
        credit="E-OBS; ECA&D",
        values="The mean of the stamp's day",
        also="`ensemble`",
    ),
    Product(
        "CRU TS",
        {"cloud_cover": "cld", "temperature": "tmp", "vapour_pressure": "vap"},
        title="CRU TS",
        credit="CRU TS; Climatic Research Unit, University of East Anglia",
        values="The mean of the stamp's month",
    ),
    Product(
        "CMIP or CORDEX",  # and UKCP18
        {
            "ghi": "rsds",
            "bhi": "rsdsdir",
            "dhi": "rsdsdiff",
            "toa": "rsdt",
            "ghi_clear": "rsdscs",
            "reflected": "rsus",
            "net": "rss rsns",
            "longwave_down": "rlds",
            "sunshine": "sund",
            "cloud_cover": "clt",
            "cloud_low": "cll",
            "cloud_medium": "clm",
            "cloud_high": "clh",
            "temperature": "tas",
            "ground_temperature": "ts",
            "dew_point": "tdps",
            "relative_humidity": "hurs",
            "specific_humidity": "huss",
            "pressure": "ps",
            "elevation": "orog",
            "water": "prw",
            "ozone": "toz",
            "aod550": "od550aer",
            "temperature_min": "tasmin",
            "temperature_max": "tasmax",
            "wind_speed": "sfcWind",
            "wind_east": "uas",
            "wind_north": "vas",
            "snow_cover": "snc",
            "snow_depth": "snd",
        },
        signs="rsds rsdscs rsdt rss rsus clt",
        values="A mean between bounds, or an instant",
        also="UKCP18; any CF calendar; rotated poles; the British grid",
        recipes="cmip",
    ),
)

# Names that belong to no one provider. The canonical names and CF standard names are known too.
COMMON_NAMES = {
    "ghi": "global glob global_radiation global_horizontal globalstrahlung solar_radiation sw_in swin swd gh g(h) "
    "swdown radn glorad inswmean fsds iswr kdown dssf dssf_tot",
    "bhi": "beam_horizontal direct_horizontal",
    "dhi": "dif diffuse diffuse_radiation diffuse_horizontal dhr gd(h)",
    "dni": "bni direct_normal beam_normal gb(n)",
    "gti": "poa poa_global",
    "kt": "clearness_index clearness",
    "toa": "etr",
    "ghi_clear": "clearsky_ghi clear_sky_ghi",
    "albedo": "alb surface_albedo",
    "sunshine": "sunshine_duration sunshine_hours",
    "cloud_cover": "cloud cloudiness total_cloud_cover totcld",
    "temperature": "air_temperature air_temp temp_air temp tair tamb tdry dry_bulb te_amb",
    "temperature_min": "tmin tmn mint t_min temp_min min_temperature minimum_temperature temperature_2m_min",
    "temperature_max": "tmax tmx maxt t_max temp_max max_temperature maximum_temperature temperature_2m_max",
    "wind_speed": "wind_speed_10m ws10m windspeed wspd wind_vel ws wind",
    "wind_direction": "wind_direction_10m wind_dir winddir wdir wd",
    "snow_depth": "snowdepth snow_height",
    "dew_point": "dewpoint temp_dew tdew",
    "relative_humidity": "rh rhum",
    "vapour_pressure": "vapor_pressure vp",
    "pressure": "air_pressure surface_pressure",
    "elevation": "altitude alt elev dem",
    "water": "precipitable_water pwat",
    "linke": "linke_turbidity tl",
    "longwave_down": "lwd lw_in",
}
