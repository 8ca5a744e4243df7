"""A module's power from the light that reaches its cells, and what an inverter makes of it."""

from gridsolar.maths import clip, log
from gridsolar.ufunc import Model, model

__all__ = [
    "clipping", "huld", "huld_2010_cdte", "huld_2010_csi", "huld_2011_cdte", "huld_2011_cis", "huld_2011_csi",
    "huld_2025_cdte", "huld_2025_cis", "huld_2025_csi", "pvwatts_dc", "pvwatts_inverter",
]  # fmt: skip

_RATED_TEMPERATURE = 298.15


@model(
    family="pv_power",
    step="any",
    returns="pv_dc",
    source="Huld et al. 2011; by default PVGIS's silicon of 2025",
    validity="any module with fitted coefficients",
)
def huld(
    effective_irradiance: float,
    module_temperature: float,
    k1: float = -0.006756,
    k2: float = -0.016444,
    k3: float = -0.003015,
    k4: float = -0.000045,
    k5: float = -0.000043,
    k6: float = 0.0,
) -> float:
    """G (1 + k1 ln G + k2 ln² G + T (k3 + k4 ln G + k5 ln² G) + k6 T²), with G in kW m-2 and T above 25 °C."""
    suns, warmth = 0.001 * effective_irradiance, module_temperature - _RATED_TEMPERATURE
    dimness = log(max(suns, 1e-9))
    efficiency = 1.0 + dimness * (k1 + k2 * dimness) + warmth * (k3 + dimness * (k4 + k5 * dimness) + k6 * warmth)
    return max(suns * efficiency, 0.0)


_SOURCES = {
    2010: "Huld, Gottschalg, Beyer and Topič 2010, as in atlite",
    2011: "Huld et al. 2011 (PVGIS 5), through pvlib",
    2025: "Chatzipanagi et al. 2025 (PVGIS 6), through pvlib",
}
_CELLS = {"csi": "crystalline silicon", "cis": "copper indium selenide", "cdte": "cadmium telluride"}


def _fit(year: int, technology: str, *ks: float) -> Model:
    named = {f"k{number}": k for number, k in enumerate(ks, 1)}
    name = f"huld_{year}_{technology}"
    return huld.variant(name, source=_SOURCES[year], step="any", validity=_CELLS[technology], **named)


huld_2010_csi = _fit(2010, "csi", -0.017162, -0.040289, -0.004681, 0.000148, 0.000169, 0.000005)
huld_2010_cdte = _fit(2010, "cdte", -0.103251, -0.040446, -0.001667, -0.002075, -0.001445, -0.000023)
huld_2011_csi = _fit(2011, "csi", -0.017237, -0.040465, -0.004702, 0.000149, 0.000170, 0.000005)
huld_2011_cis = _fit(2011, "cis", -0.005554, -0.038724, -0.003723, -0.000905, -0.001256, 0.000001)
huld_2011_cdte = _fit(2011, "cdte", -0.046689, -0.072844, -0.002262, 0.000276, 0.000159, -0.000006)
huld_2025_csi = _fit(2025, "csi", -0.006756, -0.016444, -0.003015, -0.000045, -0.000043, 0.0)
huld_2025_cis = _fit(2025, "cis", -0.011001, -0.029734, -0.002887, 0.000217, -0.000163, 0.0)
huld_2025_cdte = _fit(2025, "cdte", -0.020644, -0.035136, -0.003406, 0.000073, -0.000141, 0.000002)


@model(
    family="pv_power",
    step="any",
    returns="pv_dc",
    source="Dobos 2014 (PVWatts 5)",
    validity="ignores the loss of efficiency in dim light",
)
def pvwatts_dc(effective_irradiance: float, module_temperature: float, gamma: float = -0.0047) -> float:
    """G (1 + gamma T), with G in kW m-2, T above 25 °C, and `gamma` as a share for each kelvin."""
    return max(0.001 * effective_irradiance * (1.0 + gamma * (module_temperature - _RATED_TEMPERATURE)), 0.0)


@model(family="pv_inverter", step="any", returns="pv", source="Dobos 2014 (PVWatts 5)", validity="typical inverters")
def pvwatts_inverter(pv_dc: float, dc_ac: float = 1.1, efficiency: float = 0.96) -> float:
    """An efficiency that falls at low load, and a limit at the modules' rated power over `dc_ac`."""
    limit = 1.0 / dc_ac
    load = pv_dc * efficiency * dc_ac
    return clip(limit / 0.9637 * ((0.9858 - 0.0162 * load) * load - 0.0059), 0.0, limit)


@model(family="pv_inverter", step="any", returns="pv", source="definition", validity="losses are counted elsewhere")
def clipping(pv_dc: float, dc_ac: float = 1.0) -> float:
    """An inverter without losses, which gives at most the modules' rated power over `dc_ac`."""
    return min(pv_dc, 1.0 / dc_ac)
