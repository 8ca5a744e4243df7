"""What a column's heading says: a name, units, and perhaps a quantity in everyday words."""

import html
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from gridsolar.io.meaning.names import plain_name, quantity_named
from gridsolar.io.meaning.units import FLUX, parse_unit, variable_of

__all__ = ["Column", "column_of", "quantity_described", "tidy_units", "units_within", "words_of"]

_SYMBOL = r"(g[bdr]?|h[bd]?|ir)\([hni]\w*\)\w*"  # as in G(h) and Gb(n), where the brackets hold no units
_UNIT_SPELLINGS = (
    (r"m\*m|(sq\.? ?m(eter|etre)?\b)|(?<=/)m[_?\ufffd]+|m[âÂ]2|(?<=/)м2|(?<=/)meter\^?2", "m2"),
    (r"(?<=cm) sq\.?", "2"),
    (r"(?<=[wW])hrs?\b", "h"),
    (r"^mj/hr$", "MJ/m2/hr"),  # NASA POWER
    (r"^([a-z]+?)[_ ]?(c?m2)$", r"\1/\2"),
    (r"^([âÂ\ufffd?]+°?|o)(?=[cf]$)", "°"),
    (r"^(deg\w* from n\w*|0-360|gr|° \(gr\)|graus?)$", "degree"),
    (r"^時間$", "h"),
    (r"^вт", "W"),
)
# Headings of something else than the values themselves.
_ASIDE = (
    r"最[大高小低]|최[다대고저소]|\bмакс|"
    r"\b(max\w*|\w+maximum|ma[sk]sim\w*|high(est)?|min|minim\w*|peak|gust|rajada|st ?d\w*|sd|dev\w*|flags?|qc|"
    r"qual\w*|source|uncert\w*|err\w*|code|type|"
    r"ac?cum\w*|cum\w*|count|status|corr|calc\w*|hi|net|up\w*|out|refl\w*|uv\w*|par|mv|index|pot|top|toa|extra\w*|forecast)\b"
)
_CLEAR = r"clear ?sky|\b(clear|clr|ciel clair|despejado|wolkenlos\w*)\b|\bcs$"
_RAYS = r"(ir)?radia\w*|rad|irr\w*"
# The first pattern that a heading matches settles it. After "?", it counts only with units that fit.
_VOCABULARY = (
    ("ghi_clear", rf"^(?=.*({_CLEAR}))(?=.*\b(ghi|glob\w*)\b)"),
    ("", rf"^(?=.*({_CLEAR}))|outgoing|absorb|visible|illumin|photosyn|\b(ppfd|lux|nir|ghi p ?\d\d)\b"),
    ("", r"soil|sol ?temp|boden|module|panel|cell|logger|water|sea\b|msl|wet|rear|back|reduc"),
    ("", r"\bnet(t?[ao]|te)|bilan|balan|theor|teori|poten[tc]ial|cloudless|terrestr|ultravio|r[ei]fle|\bsky rad"),
    ("", r"gegenstr|himmelsstr|langwell|infraro|infrarr|onda (larga|longa)|atmos\w* (rad|str)|geneigt|\bplano\b"),
    ("", r"^(?=.*(radia|\birr|glob|strahl))(?=.*[1-9]\d? ?deg)"),
    ("", r"indoor|inside|room|innen|apparent|feels|chill|perceived|equivalent"),
    ("", r"^(?=.*(wind|temp))(?=.*\b(2[1-9]|[3-9]\d|\d{3}) ?(m|hpa)\b)"),  # aloft
    ("dew_point", r"dew ?p|taupunkt|orvalho|rocio|point de rosee|daggpunkt|露点"),
    (
        "temperature",
        r"\b(air|amb\w*|dry bulb|outdoor|outside) ?(temp\w*|t ?[cf]?)\b|\bt(emp\w*)? (air|amb\w*|do ar|aire)\b",
    ),
    ("temperature", r"^((avg|mean|average) )?temp(eratur[ea]?)?( 2 ?m| mean| avg| media)*$|lufttemp|^dbt$"),
    ("temperature", r"^(平均)?気温|^(평균)?기온"),
    ("", r"temp"),
    ("longwave_down", r"down\w* (ir|infrared|long ?wave)|\blw ?(in|down|dn|d)\b|incoming long ?wave"),
    ("", r"long ?wave|\b(lw|ir)\b|infrared|thermal"),
    ("gti", r"^(?!.*(beam|direct|diff|sky|ground))(?=.*(plane of array|\bpoa\b|\bgti\b|glob ?inc|tilted|in ?plane))"),
    ("", r"plane of|\bpoa\b|tilt|incl|vertical|fraction|ratio"),
    ("dhi", r"\b(dhi|dif|diff ?hor\w*|g dh)\b|diff?us|散乱|散射"),
    ("dni", r"\b(dni|bni|g bn)\b|^(?=.*(dire[ck]t|beam))(?=.*\bnor)|直達"),
    ("bhi", r"\b(bhi|ebh|beam ?hor\w*)\b|^(?=.*(dire[ck]t|beam))(?=.*horiz)"),
    ("wind_direction", r"wind ?dir|windricht|vindrikt|vento direcao"),
    ("", r"dire[ck]t|dirett|beam|normal"),
    (
        "",  # a sensor that is not level, or not in the sun
        r"^(?!.*\b(ghi|horiz))(?=.*(glob|radia|\birr|solar|pyr))"
        r"(?=.*\b(south|north|east|west|[1-9]\d ?s|array|collector|track\w*|facing|shad\w*)\b)",
    ),
    ("sunshine", r"sunshine|sonnenschein|solskenstid|zonneschijn|sun ?hours|日照時[間间]|日照时数|일조"),
    ("sunshine", r"?insolation|insolacao|insolacion|ensoleillement|eliofania"),
    (
        "ghi",
        rf"\b(ghi|glob\w*|glbl|g gh|sw ?(in|down|dn|d))\b|\b(solar|sol|short ?wave) ?({_RAYS})\b|\bslr ?[km]? ?[wj]\b",
    ),
    (
        "ghi",
        r"^rg f$|\bglo\b|radia(cao|cion|zione) sol|rayonnement sol|日射量|总辐射|일사|суммарная|солнечная радиация",
    ),
    (
        "ghi",
        rf"?\b({_RAYS}|solar|slr|r[sg]|s ?rad|g|pyr\w*|insolation|amount)\b|strahlung|straling|stralning|rayonnement",
    ),
    ("relative_humidity", r"\brh\b|rel\w* ?(hum|luftf|feucht)|(humi|umi)\w* rel|相対湿度"),
    ("relative_humidity", r"?humidity"),
    ("pressure", r"?(station|air|baro\w*|atmos\w*|surface) ?pres|^(bp|ap|patmo?)\b|luftdruck|pressao atmos|現地気圧"),
    ("wind_speed", r"wind ?sp|windgeschw|vindhastighet|vento velocidade|^ws ?(10 ?m?|ms)?( avg)?$|^(平均)?風速"),
    ("cloud_cover", r"?^(total )?cloud ?cover$|total (sky|cloud)|bedeckung|nebulosi"),
)
_WORDED = {
    "m s-1": {"km/h": r"(km ?hr?|kph)\b", "mph": r"mph\b", "knots": r"\b(kts?|knots)\b"},
    "K": {"degF": r"(\b|\bt|temp|deg)f\b|fahrenheit"},
}


class Column(NamedTuple):
    """`text` is the header's cell, which may give the units after the `name`."""

    text: str
    name: str
    units: str

    def is_called(self, name: str) -> bool:
        return plain_name(name) in (plain_name(self.text), plain_name(self.name))


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """A heading in small letters without accents, and with one space between its words: AirTemp_2m is air temp 2m."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    bare = re.sub(r"(?<=[a-z])[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare)))


def tidy_units(text: str) -> str:
    """Units as `parse_unit` knows them."""
    text = html.unescape(unquote(text))  # as some portals export them
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).strip().removeprefix("in ")
    for pattern, spelling in _UNIT_SPELLINGS:
        text = re.sub(pattern, spelling, text, flags=re.IGNORECASE)
    return text


@lru_cache(maxsize=4096)
def column_of(cell: str) -> Column:
    text = " ".join(cell.split()).lstrip("#").strip(" '\"")
    if len(text) > 200 or quantity_named(text) or re.fullmatch(_SYMBOL, text.lower()):
        return Column(text, text, "")
    if found := re.fullmatch(r"(.+?), ([^,()]+?) \(.*S/N.*\)", text):  # a logger's serial numbers
        return Column(text, found[1], tidy_units(found[2]))
    narrow = text.replace("（", "(").replace("）", ")")
    if found := re.fullmatch(r"(.+?) ?[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]+", narrow):
        is_remark = re.fullmatch(r"[^\W\d]{4,}( [^\W\d]+)*", found[2]) and _is_radiation(found[1])
        units = tidy_units(found[2])
        is_remark = is_remark or (re.fullmatch(r"\d+ ?(h|t|min|d)", found[2]) and _is_radiation(found[1]))
        if not is_remark or parse_unit(units, "ghi"):
            return Column(text, found[1], units)
    for gap in reversed(list(re.finditer(r"\s+in\s+|\s*[,/]\s*|[\s_]+", text))):
        name, units = text[: gap.start()], tidy_units(text[gap.end() :])
        quantity = quantity_named(name) or ("ghi" if "/" in units else None)
        if name and quantity and parse_unit(units, quantity):
            return Column(text, name, units)
    return Column(text, text, "")


def _is_radiation(name: str) -> bool:
    quantity = quantity_named(name) or quantity_described(name, "")
    return bool(quantity) and variable_of(quantity).units == FLUX


def units_within(name: str, quantity: str) -> str:
    """Units of wind or temperature that are a word of a heading, as in windspeedmph or AirTF_Avg, or ""."""
    spellings = _WORDED.get(variable_of(quantity).units, {})
    return next((units for units, pattern in spellings.items() if re.search(pattern, words_of(name))), "")


@lru_cache(maxsize=4096)
def quantity_described(text: str, units: str) -> str:
    """The quantity that a heading or a description speaks of, in any of several languages, or ""."""
    words = words_of(re.sub(r"\d+[ -]?min\w*", "", text[:200]).replace("°", " deg "))
    if re.search(_ASIDE, words):
        return "reflected" if words == "reflected" else ""
    for quantity, pattern in _VOCABULARY:
        if re.search(pattern.removeprefix("?"), words):
            fits = bool(quantity and units and parse_unit(units, quantity))
            if not pattern.startswith("?") or fits:
                return quantity if fits or not units else ""
    return ""
