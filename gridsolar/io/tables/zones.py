"""Time zones as tables name them."""

import re

from gridsolar.errors import InputError
from gridsolar.io.meaning.zones import hours_ahead, zones_near
from gridsolar.io.options import clock_of

__all__ = ["ABBREVIATIONS", "LOCAL", "hours_of", "zone_in"]

LOCAL = "local standard time"  # which does not say how far it is from UTC

_SAME_ZONE = 2.5  # degrees from a city, within which its zone is likelier than the nearest meridian's
_SOLSTICES = (1592697600, 1608508800)  # of 2020, one of which has standard time

# Hours ahead of UTC. Where an abbreviation has several meanings, the longitude tells them apart.
ABBREVIATIONS: dict[str, tuple[float, ...]] = {
    name: hours
    for names, hours in {
        "hst": (-10,), "akst": (-9,), "pst": (-8, 8), "mst pdt": (-7,), "cst": (-6, 8, 9.5), "mdt": (-6,),
        "est": (-5, 10), "cdt": (-5,), "edt": (-4,), "brt": (-3,), "cet mez": (1,), "cest mesz eet sast": (2,),
        "eest msk": (3,), "ist": (5.5, 2, 1), "awst": (8,), "jst kst": (9,), "acst": (9.5,), "aest": (10,),
        "aedt": (11,), "nzst": (12,), "nzdt": (13,), "akdt": (-8,), "bst": (1, 6), "pkt": (5,), "wib": (7,),
        "hkt sgt": (8,),
    }.items()
    for name in names.split()
}  # fmt: skip


def zone_in(text: str) -> str | None:
    """The zone that a heading or a header's entry names: as --timezone takes it, an abbreviation, or `LOCAL`."""
    text = re.sub(r"(?<=\d)\.(?=30|45)", ":", text.replace("−", "-"))  # as in GMT+5.30
    if found := re.search(r"Etc/GMT[+-]\d\d?", text):  # whose sign is the other way round
        return _checked(found[0])
    if found := re.search(r"(?<![a-z])(?:utc|gmt|ut) ?([+-]) ?(\d\d?(?:\.\d+|:?[0-5]\d)?)", text, re.IGNORECASE):
        return _checked(found[1] + found[2])
    if (found := re.search(r"\b[A-Z][a-z]+(/[A-Z][A-Za-z_]+)+", text)) and _checked(found[0]):
        return found[0]
    words = re.findall(r"[a-z]+", text.lower())
    if "true solar" in text.lower() or "tst" in words:
        return "true-solar"
    if not {"utc", "gmt", "ut", "universal"}.isdisjoint(words):
        return "UTC"
    if "lst" in words or "local standard" in " ".join(words):
        return LOCAL
    named = [word for word in words if word in ABBREVIATIONS and word.upper() in text]
    return named[0] if len(named) == 1 else None  # CET/CEST leaves the country, and so its rules, open


def _checked(zone: str) -> str | None:
    try:
        clock_of(zone)
    except InputError:
        return None
    return zone


def hours_of(zone: str, lat: float, lon: float) -> float:
    """Hours ahead of UTC, of an abbreviation or of `LOCAL` time: that of a city close by, or else of the meridian."""
    solar = ((lon + 180) % 360 - 180) / 15
    for name in zones_near(lat, lon, 1, _SAME_ZONE) if zone == LOCAL else ():
        return min(hours_ahead(name, time) for time in _SOLSTICES)
    return round(solar) if zone == LOCAL else min(ABBREVIATIONS[zone], key=lambda hours: abs(hours - solar))
