"""What networks and data services leave unsaid in their tables: the meaning of their codes, and their clocks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gridsolar.io.tables.sheets import Facts
from gridsolar.io.tables.zones import LOCAL

__all__ = ["NETWORKS", "Network", "network_of"]


@dataclass(frozen=True)
class Network:
    """Known by a column for each of its `signs`, and by its `mark` above the header. All are patterns.

    `columns` has lines of a pattern, a quantity and its units, the best first. If the network is `coded`, no other
    column is used. A row is used only if it has the cells in `rows`.
    """

    name: str
    signs: str = ""
    mark: str = ""
    columns: str = ""
    facts: Facts = field(default_factory=Facts)
    coded: bool = False
    instant_states: bool = False  # within a day, temperature, cloud and the like are not means
    short_instants: bool = False  # values less than an hour apart are instants
    ends_days: bool = False  # a day's values are stamped at the next midnight
    codes: Mapping[str, Mapping[float, float]] = field(default_factory=dict)  # for a quantity, what values stand for
    rows: Mapping[str, str] = field(default_factory=dict)

    def meanings(self, names: Sequence[str]) -> dict[str, tuple[str, str]]:
        """The quantity and units of those columns that are the best for theirs."""
        best: dict[str, tuple[str, str]] = {}
        for line in filter(str.strip, re.split(r"[;\n]", self.columns)):
            pattern, quantity, *units = line.split()
            for name in names:
                if re.fullmatch(pattern, name.lower().replace(" ", "_")):
                    best.setdefault(quantity, (name, " ".join(units)))
        return {name: (quantity, units) for quantity, (name, units) in best.items()}


_END = Facts(stamp="end")
_NAN = float("nan")
_PVGIS = r"""
    g\(h\) ghi W/m2; gb\(n\) dni W/m2; gd\(h\) dhi W/m2; ir\(h\) longwave_down W/m2; h\(h\)_m ghi kWh/m2/month
    hb\(n\)_m dni kWh/m2/month; t2m temperature degC; rh relative_humidity %; ws10m wind_speed m/s
    wd10m wind_direction degree; sp pressure Pa; p pv W
"""
_JRC = "PVGIS; European Commission, Joint Research Centre"

NETWORKS = (
    Network(
        "Deutscher Wetterdienst",
        "stations_id mess_datum(_beginn)?",
        columns="""
            fg_lberg|fg_strahl|gs_10 ghi J/cm2; fd_lberg|fd_strahl|ds_10 dhi J/cm2
            atmo_lberg|atmo_strahl|ls_10 longwave_down J/cm2
            sd_strahl|sd_10|sdk|mo_sd_s|ja_sd_s sunshine h; sd_lberg|sd_so sunshine min
            v_n|nm|mo_n|ja_n|n_ter cloud_cover okta; tt_tu|tt_10|tmk|mo_tt|ja_tt temperature degC
            tnk temperature_min degC; txk temperature_max degC; rf_tu|rf_10|upm relative_humidity %
            vpm vapour_pressure hPa; pm|p0|pp_10 pressure hPa; fm|f|ff_10 wind_speed m/s
        """,
        facts=_END,
        coded=True,
        instant_states=True,
        codes={"cloud_cover": {-1: _NAN}},  # the sky could not be seen
    ),
    Network(
        "KNMI",
        "stn yyyymmdd",
        columns="""
            q ghi J/cm2; sq sunshine 0.1 h; sp relative_sunshine %; ng|n cloud_cover okta; tg|t temperature 0.1 degC
            tn temperature_min 0.1 degC; tx temperature_max 0.1 degC; td dew_point 0.1 degC; ug|u relative_humidity %
            fg|fh wind_speed 0.1 m/s
        """,
        facts=_END,
        coded=True,
        codes={"sunshine": {-1: 0}},  # too little to measure
    ),
    Network(
        "Météo-France",
        "num_poste|poste aaaamm.*|date",
        columns="""
            glot? ghi J/cm2; dift? dhi J/cm2; infrart? longwave_down J/cm2; inst? sunshine min; n cloud_cover okta
            tm? temperature degC; tn temperature_min degC; tx temperature_max degC; td dew_point degC
            um? relative_humidity %; pstat pressure hPa; ffm? wind_speed m/s; dd wind_direction degree
        """,
        facts=_END,
        coded=True,
        instant_states=True,
    ),
    Network(
        "MeteoSwiss",
        "(gre|sre)000[zhdmy]0",
        columns="""
            gre000.0 ghi W/m2; ods000.0 dhi W/m2; oli000.0 longwave_down W/m2; sre000.0 sunshine min
            nto000d0 cloud_cover %; tre200.0 temperature degC; tre200dn temperature_min degC
            tre200dx temperature_max degC; tde200.0 dew_point degC; ure200.0 relative_humidity %
            presta.0 pressure hPa; fkl010.0 wind_speed m/s; dkl010.0 wind_direction degree
        """,
        facts=Facts(stamp="end", date_order="dmy"),
        coded=True,
    ),
    Network(
        "Met Office MIDAS",
        "ob_end_time glbl_irad_amt",
        columns="glbl_irad_amt ghi kJ/m2; difu_irad_amt dhi kJ/m2",
        facts=_END,
        coded=True,
        rows={"ob_hour_count": "1", "version_num": "1"},  # without the days' totals, and values that were corrected
    ),
    Network(
        "ECA&D",
        "staid|souid q_(qq|ss|cc)",
        columns="qq ghi W/m2; ss sunshine 0.1 h; cc cloud_cover okta",
        coded=True,
    ),
    Network(
        "Deutscher Wetterdienst",  # its test reference years
        "mm hh b d",
        columns="""
            b bhi W/m2; d dhi W/m2; a longwave_down W/m2; n cloud_cover okta; t temperature degC; p pressure hPa
            rf relative_humidity %; wg wind_speed m/s
        """,
        facts=Facts(timezone="+1"),
        coded=True,
    ),
    Network(
        "GeoSphere Austria",
        "station cglo(_j)?",
        columns="cglo ghi W/m2; cglo_j ghi J/cm2; so_h sunshine h; tl(_mittel)? temperature degC",
        coded=True,
    ),
    Network(
        "",  # ERA5's series for a point
        "valid_time ssrd",
        columns="ssrd ghi J/m2; fdir bhi J/m2; strd longwave_down J/m2",
    ),
    Network("Renewables.ninja", "local_time swgdn", facts=Facts(stamp="start")),
    Network("INMET", "hora(_utc)? radiacao(_global)?", facts=Facts(stamp="end", date_order="dmy")),
    Network("CIMIS", "stn_id cimis_region", facts=Facts(stamp="end", timezone="-8", date_order="mdy")),
    Network("Japan Meteorological Agency", mark="ダウンロードした時刻", facts=Facts(stamp="end", timezone="+9")),
    Network(
        "",  # FLUXNET, AmeriFlux and ICOS
        "timestamp(_start)? sw_in(_f|_1_1_1)|sw_in_pot|netrad",
        columns="""
            sw_in_f ghi W/m2; sw_in(_1_1_1)? ghi W/m2; sw_dif(_1_1_1)? dhi W/m2; sw_out(_1_1_1)? reflected W/m2
            lw_in(_f|_1_1_1)? longwave_down W/m2; ta(_f|_1_1_1)? temperature degC; rh(_1_1_1)? relative_humidity %
            pa(_f|_1_1_1)? pressure kPa; ws(_f|_1_1_1)? wind_speed m/s
        """,
        facts=Facts(timezone=LOCAL),
        coded=True,
    ),
    Network("", mark=r'^"?TOA5', facts=_END, ends_days=True),  # Campbell's loggers
    Network(
        "BSRN; PANGAEA",
        "date/time",
        r"DATA DESCRIPTION(?s:.*)BSRN",
        "swd ghi; dir|direct_radiation dni; dif dhi; swu reflected; t2 temperature; popopopo pressure",
        Facts(stamp="start"),
    ),
    Network(
        "Open-Meteo",
        "time",
        r"^utc_offset_seconds",
        """
            shortwave_radiation(_sum)? ghi; direct_radiation bhi; diffuse_radiation dhi; direct_normal_irradiance dni
            global_tilted_irradiance gti; terrestrial_radiation toa; sunshine_duration sunshine
            cloud_?cover(_mean)? cloud_cover; cloud_?cover_low cloud_low; cloud_?cover_mid cloud_medium
            cloud_?cover_high cloud_high; temperature_2m(_mean)? temperature; temperature_2m_min temperature_min
            temperature_2m_max temperature_max; dew_?point_2m dew_point; relative_?humidity_2m relative_humidity
            surface_pressure pressure; wind_?speed_10m wind_speed; wind_?direction_10m wind_direction
            snow_depth snow_depth
        """,
        _END,
        coded=True,
        instant_states=True,
    ),
    Network(
        "CAMS Radiation Service; Copernicus Atmosphere Monitoring Service",
        "observation_period",
        columns="""
            ghi ghi; bhi bhi; dhi dhi; bni dni; toa toa; clear_sky_ghi ghi_clear; clear_sky_bni dni_clear
            clear_sky_dhi dhi_clear; albedo albedo 1; tco3 ozone DU; tcwv water kg/m2
        """,
        coded=True,
    ),
    Network(_JRC, r"time|year [gh]\(h\)(_m)?", columns=_PVGIS),
    Network(
        _JRC,  # for a level plane, its values are the horizontal ones
        r"time gb?\(i\)",
        r"^slope:\s*0(\.0*)?(?![.\d])",
        _PVGIS + r"g\(i\) ghi W/m2; gb\(i\) bhi W/m2; gd\(i\) dhi W/m2",
        Facts(stamp="instant"),
        coded=True,
    ),
    Network(
        _JRC,
        r"time gb?\(i\)",
        columns=_PVGIS + r"g\(i\) gti W/m2; gb\(i\) gti_beam W/m2; gd\(i\) gti_sky W/m2; gr\(i\) gti_ground W/m2",
        facts=Facts(stamp="instant"),
        coded=True,
    ),
    Network(
        "PVWatts; NREL",
        mark="PVWatts",
        columns="beam_irradiance dni; ac_system_output pv; dc_array_output pv_dc",
        facts=Facts(stamp="start", timezone=LOCAL),
    ),
    Network("NSRDB; NREL", mark=r"^Source: NSRDB", short_instants=True),
)


def network_of(columns: Sequence[str], preamble: str) -> Network:
    """One that knows nothing, if none fits."""
    names = [name.lower().replace(" ", "_") for name in columns]
    for network in NETWORKS:
        signed = all(any(re.fullmatch(sign, name) for name in names) for sign in network.signs.split())
        if signed and re.search(network.mark, preamble, re.IGNORECASE | re.MULTILINE):
            return network
    return Network("")
