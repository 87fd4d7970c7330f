"""The explicit module model of Colarossi et al. 2021, eqs. 4-15."""

import math
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.constants import BOLTZMANN, ELEMENTARY_CHARGE
from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

_STC_KELVIN, _STC_W_M2 = 298.15, 1000
_POINTS = 201


@dataclass(frozen=True, kw_only=True)
class DataSheet:
    """A module at STC. `alpha` and `beta` are the changes of Isc and Voc per kelvin, as shares."""

    isc: Quantity
    voc: Quantity
    imp: Quantity
    vmp: Quantity
    cells: int
    alpha: Quantity
    beta: Quantity
    ideality: float = 1.0


@dataclass(frozen=True)
class ModuleModel:
    """I = Isc (1 - (V/Voc)^shape)."""

    isc: Quantity
    voc: Quantity
    fill_factor: Quantity
    shape: Quantity

    @property
    def curve(self) -> IVCurve:
        share = np.linspace(0, 1, _POINTS)
        return IVCurve(self.voc * share, self.isc * (1 - share ** magnitude(self.shape, "")))


def module_model(sheet: DataSheet, irradiance: Quantity, temperature: Quantity) -> ModuleModel:
    """The module at this irradiance and cell temperature."""
    from scipy.optimize import brentq

    isc, voc = magnitude(sheet.isc, "A"), magnitude(sheet.voc, "V")
    suns, kelvin = magnitude(irradiance, "W/m2") / _STC_W_M2, magnitude(temperature, "K")
    stated = magnitude(sheet.imp, "A") * magnitude(sheet.vmp, "V") / (isc * voc)
    warm_voc = voc * (1 + magnitude(sheet.beta, "/K") * (kelvin - _STC_KELVIN))
    if not (0.25 < stated < 1 and suns > 0 and warm_voc > 0 and kelvin > 0):
        raise DataError("the data sheet's values, or the conditions, are not those of a lit module")

    def thermal_volts(kelvin: float) -> float:
        return float(sheet.cells * BOLTZMANN * kelvin / ELEMENTARY_CHARGE)

    def ideal(voc: float, kelvin: float) -> float:
        normalised = voc / (sheet.ideality * thermal_volts(kelvin))
        return (normalised - math.log(normalised + 0.72)) / (normalised + 1)

    series_ohms = (1 - stated / ideal(voc, _STC_KELVIN)) * voc / isc
    fill = ideal(warm_voc, kelvin) * (1 - isc * suns / warm_voc * series_ohms)
    if not 0.25 < fill < 0.99:
        raise DataError(f"the model gives a fill factor of {fill:.2f}; check the number of cells")
    # The peak of v (1 - v^s) is at v = (1 + s)^(-1/s).
    shape = brentq(lambda s: (1 + s) ** (-1 / s) * s / (1 + s) - fill, 1, 2000)
    return ModuleModel(
        quantity(isc * suns * (1 + magnitude(sheet.alpha, "/K") * (kelvin - _STC_KELVIN)), "A"),
        quantity(warm_voc + thermal_volts(kelvin) * math.log(suns), "V"),
        quantity(100 * fill, "%"),
        quantity(float(shape), ""),
    )
