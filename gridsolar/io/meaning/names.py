"""Which stored variable holds which quantity, from its name, standard name or long name."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from gridsolar.errors import InputError
from gridsolar.io.files.stored import QUANTITY, Source, Stored
from gridsolar.io.meaning.products import COMMON_NAMES, GENERIC, PRODUCTS, Product
from gridsolar.io.meaning.roles import at_its_level, statistic_of, time_method
from gridsolar.io.meaning.units import is_additive, parse_unit
from gridsolar.variables import VARIABLES

__all__ = [
    "SURFACE",
    "Match",
    "implied_credit",
    "kind_of",
    "no_radiation",
    "plain_name",
    "product_of",
    "quantity_named",
    "recognise",
]

SURFACE = ("ghi", "kt", "bhi", "dhi", "dni", "gti")  # solar radiation at the ground, the most useful first


class Match(NamedTuple):
    """The lowest rank is the surest. `rivals` fit equally well."""

    rank: int
    variable: str
    rivals: tuple[str, ...] = ()


def plain_name(name: str) -> str:
    return re.sub(r"[\s_.-]+", "_", name.strip().lower())


_NAMES: dict[str, tuple[int, str]] = {name: (1, name) for name in VARIABLES}
for _table in (*(product.names for product in PRODUCTS), COMMON_NAMES):
    for _quantity, _spellings in _table.items():
        for _spelling in _spellings.split():
            _NAMES.setdefault(_spelling.lower(), (len(_NAMES), _quantity))
_BY_STANDARD_NAME, _BY_LONG_NAME = 1000, 2000

_STANDARD_NAMES = {variable.standard_name: name for name, variable in VARIABLES.items() if variable.standard_name} | {
    "air_temperature": "temperature",  # its extremes differ by their cell methods
    "surface_downwelling_shortwave_flux": "ghi",
    "surface_direct_downwelling_shortwave_flux": "bhi",
    "surface_upwelling_shortwave_flux_in_air": "reflected",
    "surface_net_downward_shortwave_flux": "net",
    "atmosphere_mass_content_of_water_vapor": "water",
}
_SOLAR = r"(?=.*(short.?wave|solar|\bsw\b|global|irradia|insolation))"
_NET = r"^(?=.*\bnet\b)(?=.*(short.?wave|solar|radia|\bsw\b))"
_TOP = r"\b(toa|top of|extra.?terrestrial)\b"
_CLEAR = r"clear.?sky|\bcl(ea)?r(sky)?\b"
_LONGWAVE = r"long.?wave|thermal"
# The first pattern that a description matches settles it.
_LONG_NAMES = (
    (
        r"uncertain|error|deviation|\b(std|max|min)(imum|ima)?\b|flag|quality|number of|anomal|\buv|photosyn|spectral",
        "",
    ),
    (r"\b(par|nir|near.?ir|effect|vis|canopy|pristine|potential)\b", ""),
    (r"(no|without) aerosol|cloud.?(free|less)|no.?cloud", ""),
    (r"\b(south|north|east|west|high|cs|p\d\d)$|(?<![\d.])[1-9]\d ?°$|illumin", ""),
    (r"clearness", "kt"),
    (rf"^(?=.*({_LONGWAVE}))(?=.*down)(?!.*(\bnet\b|clear|\bclr|{_TOP}))", "longwave_down"),
    (rf"{_LONGWAVE}|infrared|visible|tilt|inclined|slope|collector|tracking|facing|plane|albedo|angle|fraction", ""),
    (rf"^{_SOLAR}(?=.*{_TOP})(?!.*(\bnet\b|out|\bup|normal))", "toa"),
    (_TOP, ""),
    (rf"^{_SOLAR}(?=.*\bnet\b)(?!.*(clear|\bclr))", "net"),
    (r"\bnet\b|absorbed|\bup(ward|welling)?\b|outgoing|reflected", ""),
    (rf"^{_SOLAR}(?=.*({_CLEAR}))(?!.*(direct|diffus|beam))", "ghi_clear"),
    (_CLEAR, ""),
    (rf"^{_SOLAR}(?=.*(diffus|scatter))", "dhi"),
    (r"^(?=.*(direct|beam))(?=.*normal)", "dni"),
    (rf"^{_SOLAR}(?=.*(direct|beam))(?=.*horizontal)", "bhi"),
    (r"direct|beam|normal", ""),
    (rf"global (horizontal|(solar )?(ir)?radia)|^{_SOLAR}(?=.*(down|incoming|incident|surface))", "ghi"),
    (r"^(short.?wave|solar) (ir)?radia\w+$|global solar exposure", "ghi"),
    (r"sunshine duration|duration of sunshine", "sunshine"),
    (r"total cloud (cover|fraction|amount)|^cloud (cover|amount|fraction)$", "cloud_cover"),
)


def _description(stored: Stored) -> str:
    words = " ".join(stored.text(key) for key in ("standard_name", "long_name", "description"))
    levels = f"{stored.text('level')} {stored.text('level_desc')}"  # as wgrib2 and NOAA's reanalyses write it
    words += " top of atmosphere" * ("top of" in levels.lower())
    return words.replace("_", " ").lower().strip()


def quantity_named(name: str) -> str | None:
    return _NAMES.get(plain_name(name), (0, None))[1]


def _quantity_of(name: str, stored: Stored) -> tuple[int, str]:
    if QUANTITY in stored.attrs:
        return 1, stored.text(QUANTITY)
    standard = re.sub(r"^integral_(wrt_time_)?of_|_wrt_time$", "", stored.text("standard_name"))
    rank, quantity = _NAMES.get(plain_name(name)) or _NAMES.get(plain_name(stored.text("short_name")), (0, ""))
    if quantity == "snow_depth" and "water" in stored.text("units"):
        quantity = "snow_water"
    if quantity == "ghi" and (kind := kind_of("", stored)) in _REASONS:
        return rank, kind if kind != "longwave" else ""  # a file's description outranks a borrowed name
    if quantity in SURFACE and (" " in standard and standard.split()[0] in _STANDARD_NAMES):
        return rank, ""  # a modifier, such as standard_error
    if quantity == "ghi" and _STANDARD_NAMES.get(standard) in ("ghi_clear", "dhi", "bhi"):
        return _BY_STANDARD_NAME, _STANDARD_NAMES[standard]
    if not quantity and standard in _STANDARD_NAMES:
        rank, quantity = _BY_STANDARD_NAME, _STANDARD_NAMES[standard]
    elif not quantity:
        texts = _description(stored), plain_name(name).replace("_", " ")
        matching = (found for text in texts for pattern, found in _LONG_NAMES if re.search(pattern, text))
        rank, quantity = _BY_LONG_NAME, next(matching, "")
    if statistic := statistic_of(stored):
        if quantity == "temperature" and statistic in ("minimum", "maximum"):
            quantity = f"temperature_{statistic[:3]}"
        elif quantity != f"temperature_{statistic[:3]}" and (rank > 1 or time_method(stored) == statistic):
            return rank, ""
    units = stored.text("units")
    if quantity == "sunshine" and parse_unit(units, "relative_sunshine") and not parse_unit(units, "sunshine"):
        return rank, "relative_sunshine"
    # Short names such as z, ts and sp mean other things elsewhere, so their units must fit.
    doubtful = quantity and rank > 1 and (rank >= _BY_LONG_NAME or not (is_additive(quantity) or quantity in SURFACE))
    return rank, "" if doubtful and units and not parse_unit(units, quantity) else quantity


def recognise(source: Source, chosen: Mapping[str, str]) -> dict[str, Match]:
    """The best variable for each quantity. `chosen` holds the user's own choices."""
    named = {plain_name(name): name for name in source.variables}
    found = {
        quantity: Match(0, name if name in source.variables else named[plain_name(name)])
        for quantity, name in chosen.items()
        if plain_name(name) in named
    }
    taken = {match.variable for match in found.values()}
    for name, stored in source.variables.items():
        if name in taken or stored.dims == (name,) or stored.dtype.kind not in "iuf":
            continue
        rank, quantity = _quantity_of(name, stored)
        if quantity:
            quantity = at_its_level(
                quantity, stored, source, named=1 < rank < _BY_STANDARD_NAME or is_additive(quantity)
            )
        if not quantity or quantity in chosen or (name in source.coords and quantity != "elevation"):
            continue
        best = found.get(quantity)
        if best is None or rank < best.rank:
            found[quantity] = Match(rank, name)
        elif rank == best.rank:
            found[quantity] = best._replace(rivals=(*best.rivals, name))
    return found


def _provenance(source: Source) -> str:
    words = [source.text(key) for key in ("title", "institution", "source", "history", "module", "mars_class")]
    return " ".join([*" ".join(words).split(), "[no reanalysis]" * ("forecast" in source.stated)])


def product_of(source: Source) -> Product:
    """The first product whose signs and marks the source has or, failing that, whose title."""
    provenance = _provenance(source)
    nameless = not any(source.text(key) for key in ("title", "institution", "source"))
    for product in PRODUCTS:
        signs = [each for name, each in source.variables.items() if name.lower() in product.signs.lower().split()]
        if signs and re.search(product.marks, f"{provenance} {signs[0].text('units') * nameless}"):
            return product
    if "gridsolar" not in provenance and source.variables.keys().isdisjoint(("ghi", "kt")):
        titled = (each for each in PRODUCTS if each.title and re.search(each.title, provenance))
        return next((each for each in titled if re.search(each.marks, provenance)), GENERIC)
    return GENERIC


def implied_credit(source: Source) -> str:
    """The credit for a file that names no source: its product's, or that of a product which its history names."""
    product, institution = product_of(source), source.text("institution")
    foreign = institution and not (product.title and re.search(product.title, institution))
    if source.text("title") or source.text("source") or foreign:
        return ""
    return product.credit or next((each.credit for each in PRODUCTS if each.name in source.text("history")), "")


def kind_of(name: str, stored: Stored) -> str:
    """Why a variable is not global radiation: "net", "toa", "reflected", "longwave", "statistic", or ""."""
    quantity, text = quantity_named(name), _description(stored)
    if quantity == "longwave_down" or re.search(_LONGWAVE, text):
        return "longwave"
    if quantity == "toa" or re.search(_TOP, text):
        return "toa"
    if quantity == "reflected" or re.search(r"\bup(ward|welling)\b.*short.?wave", text):
        return "reflected"
    if (quantity == "ghi" and statistic_of(stored)) or re.search(rf"^{_SOLAR}.*anomal", text):
        return "statistic"
    return "net" if quantity == "net" or re.search(_NET, text) else ""


_PERHAPS = r"^((ir)?rad(iation|iance)?|r[sg]|solar(_mj)?|sw|shortwave|strahlung)$"  # names too vague to be taken
_REASONS = {
    "net": "net radiation, from which what the ground reflects has been taken away",
    "toa": "radiation at the top of the atmosphere",
    "reflected": "radiation reflected upwards",
    "longwave": "longwave radiation",
    "statistic": "a maximum, a minimum, a spread or an anomaly, and no mean",
}


def no_radiation(label: str, seen: Mapping[str, str]) -> InputError:
    """The refusal of an input without surface radiation. `seen` gives each variable's `kind_of`."""
    reasons = [
        f"{', '.join(names[:4])} {'is' if len(names) == 1 else 'are'} {reason}"
        for kind, reason in _REASONS.items()
        if (names := [name for name in seen if seen[name] == kind])
    ]
    listed = ", ".join(list(seen)[:20]) + (", ..." if len(seen) > 20 else "")
    listed = listed or "none. NetCDF's groups are not read: take one out, as with xarray.open_dataset(..., group=)"
    likely = [name for name, kind in seen.items() if not kind and re.search(_PERHAPS, plain_name(name))]
    return InputError(
        f"{label} holds no surface global radiation{': ' + '; '.join(reasons) if reasons else ''}. "
        f"Its variables are: {listed}. "
        + (f"If {likely[0]} is global radiation, give --var ghi={likely[0]}. Otherwise fetch" if likely else "Fetch")
        + " downward shortwave radiation at the surface "
        "(ssrd, rsds, SIS, SWGDN), or name the variable with --var ghi=NAME or --var kt=NAME. "
        "Sunshine duration or cloud cover would also do, for an estimate."
    )
