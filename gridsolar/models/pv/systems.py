"""PV systems: which models are chained, with which losses, and how that is spelled."""

import re
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Real
from typing import Any, NamedTuple

from gridsolar.errors import InputError, unknown
from gridsolar.models.pv import heat, power, reflection
from gridsolar.sun.planes import parse_options
from gridsolar.ufunc import Model, lookup

__all__ = ["PVSystem", "Parts", "parse_system"]


class Parts(NamedTuple):
    """A system with every choice made."""

    reflection: Model | None
    temperature: Model
    power: Model
    losses: float  # per cent
    gamma: float | None = None
    inverter: Model | None = None
    dc_ac: float | None = None


def _pvwatts(gamma: float, cover: Model = reflection.physical) -> Parts:
    return Parts(cover, heat.fuentes, power.pvwatts_dc, 14.08, gamma, power.pvwatts_inverter, 1.1)


# For each system its technologies, the default first.
_SYSTEMS = {
    "pvgis": {
        "csi": Parts(reflection.martin_ruiz, heat.faiman_free, power.huld_2025_csi, 14.0),
        "cis": Parts(reflection.martin_ruiz, heat.faiman_free, power.huld_2025_cis, 14.0),
        "cdte": Parts(reflection.martin_ruiz, heat.faiman_free, power.huld_2025_cdte, 14.0),
    },
    "pvwatts": {
        "standard": _pvwatts(-0.0047),
        "premium": _pvwatts(-0.0035, reflection.physical_coated),
        "thinfilm": _pvwatts(-0.002),
    },
    "atlite": {
        "csi": Parts(None, heat.ross, power.huld_2010_csi, 10.0),
        "cdte": Parts(None, heat.ross, power.huld_2010_cdte, 10.0),
    },
    "pvpot": {"csi": Parts(None, heat.jerez, power.pvwatts_dc, 0.0, -0.005)},
}
_LIKE = {"csi": "standard", "cis": "thinfilm", "cdte": "thinfilm"}
_ON_A_ROOF = {heat.faiman_free: heat.faiman_building, heat.fuentes: heat.fuentes_roof}
_MOUNTINGS = {"free": "free", "freestanding": "free", "openrack": "free", "roof": "roof", "building": "roof"}
_PARTS = ("reflection", "temperature", "power", "inverter")


@dataclass(frozen=True)
class PVSystem:
    """One of the systems "pvgis", "pvwatts", "atlite" and "pvpot", and what is to differ from it.

    Args:
        name: The system.
        technology: "csi", "cis" or "cdte"; for pvwatts "standard", "premium" or "thin-film".
        mounting: "free" or "roof".
        coefficients: For pvgis, the year of Huld's coefficients: 2025 or 2011.
        losses: Wiring, soiling, mismatch and the like, in per cent. A number below 1 is a share, unless it is "0.5%".
        dc_ac: The modules' rated power over the inverter's, at which the output is clipped.
        gamma: The power's change with temperature, as a share (-0.0035) or in per cent (-0.35) for each kelvin. The
            power is then linear in light and temperature.
        bifaciality: The back's efficiency over the front's, 0 to 1.
        reflection: A model of the family pv_reflection, its name, or "none".
        temperature: A model of the family pv_temperature, or its name.
        power: A model of the family pv_power, or its name.
        inverter: A model of the family pv_inverter, its name, or "none".
    """

    name: str = "pvgis"
    _: KW_ONLY
    technology: str | None = None
    mounting: str | None = None
    coefficients: int | None = None
    losses: float | str | None = None
    dc_ac: float | None = None
    gamma: float | None = None
    bifaciality: float | None = None
    reflection: str | Model | None = None
    temperature: str | Model | None = None
    power: str | Model | None = None
    inverter: str | Model | None = None

    def __post_init__(self) -> None:
        self.parts()
        if self.bifaciality is not None:
            _number("bifaciality", self.bifaciality, 0.0, 1.0, "the back's efficiency over the front's, 0 to 1")

    def __str__(self) -> str:
        given = {each.name: value for each in fields(self)[1:] if (value := getattr(self, each.name)) is not None}
        spelled = (
            f"{value:g}" if isinstance(value, Real) else getattr(value, "name", value) for value in given.values()
        )
        return f"{self.name}:{','.join(map('{}={}'.format, given, spelled))}".rstrip(":")

    def parts(self) -> Parts:
        """The models and numbers that the system comes to."""
        parts = self._named()
        if self.losses is not None:
            parts = parts._replace(losses=_per_cent(self.losses))
        if self.dc_ac is not None:
            ratio = _number("dc_ac", self.dc_ac, 0.5, 5.0, "the modules' rated power over the inverter's, 0.5 to 5")
            parts = parts._replace(dc_ac=ratio, inverter=parts.inverter or power.clipping)
        if self.gamma is not None:
            gamma = _number("gamma", self.gamma, -1.0, 0.0, "the change for each kelvin, such as -0.0035 or -0.35")
            parts = parts._replace(gamma=gamma / 100.0 if gamma < -0.01 else gamma, power=power.pvwatts_dc)
        chosen: dict[str, Any] = {part: _model(part, given) for part in _PARTS if (given := getattr(self, part))}
        parts = parts._replace(**chosen)
        if self.gamma is not None and "gamma" not in parts.power.formula.parameters:
            raise InputError(f"The power model {parts.power.name} takes no gamma. Leave out one or the other.")
        return parts

    def _named(self) -> Parts:
        if self.name not in _SYSTEMS:
            raise unknown("PV system", str(self.name), _SYSTEMS)
        technologies = _SYSTEMS[self.name]
        technology = _bare(self.technology or next(iter(technologies)))
        parts = technologies.get(technology) or technologies.get(_LIKE.get(technology, ""))
        if parts is None:
            raise unknown(f"technology of {self.name}", str(self.technology), technologies)
        if self.coefficients is not None:
            if self.name != "pvgis" or self.coefficients not in (2011, 2025):
                raise InputError("Only the system pvgis has a choice of coefficients: 2025 or 2011.")
            parts = parts._replace(power=lookup("pv_power", f"huld_{self.coefficients:g}_{technology}"))
        if (mounting := _bare(self.mounting or "free")) not in _MOUNTINGS:
            raise unknown("mounting", mounting, set(_MOUNTINGS.values()))
        if _MOUNTINGS[mounting] == "free":
            return parts
        if parts.temperature not in _ON_A_ROOF:
            raise InputError(f"The system {self.name} knows no roofs. Give it temperature=faiman_building instead.")
        return parts._replace(temperature=_ON_A_ROOF[parts.temperature])


def parse_system(value: Any) -> PVSystem:
    """A system from NAME[:key=value,...], from a table of those keys with its `name`, or as it is."""
    if isinstance(value, PVSystem):
        return value
    if isinstance(value, dict):
        keys = ",".join(f"{key}={each}" for key, each in value.items() if key != "name")
        value = f"{value.get('name', 'pvgis')}:{keys}"
    name, _, options = str(value).lower().partition(":")
    if re.search(r"\bgcr\s*=", options):
        raise InputError("Rows belong to a plane, not to the PV system. Write them as in --plane 35,180:gcr=0.4.")
    options = re.sub(r"\bdc[-_/]?ac([-_]ratio)?\b", "dc_ac", options)
    return PVSystem(name.strip(), **parse_options(name, options, [each.name for each in fields(PVSystem)[1:]]))


def _bare(word: Any) -> str:
    return re.sub("[-_ ]", "", str(word).lower())


def _number(key: str, value: Any, low: float, high: float, wanted: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"A PV system cannot have {key}={value}. Give {wanted}.")
    return float(value)


def _per_cent(losses: Any) -> float:
    if isinstance(losses, str) and (marked := re.fullmatch(r"(\d{1,2}(\.\d*)?) *%", losses)):
        return float(marked[1])
    number = _number("losses", losses, 0.0, 99.0, "0 to 99 per cent")
    return 100.0 * number if number < 1.0 else number


def _model(part: str, given: Any) -> Model | None:
    if given == "none" and part in ("reflection", "inverter"):
        return None
    return lookup(f"pv_{part}", str(getattr(given, "name", given)))
