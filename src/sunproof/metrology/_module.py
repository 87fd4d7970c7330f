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
    """A module's ratings at standard test conditions (1000 W/m², 25 °C), for `module_model`.

    Attributes
    ----------
    isc, imp : Quantity
        The current at short circuit and at maximum power, in A.
    voc, vmp : Quantity
        The voltage at open circuit and at maximum power, in V.
    cells : int
        The number of cells in series.
    alpha, beta : Quantity
        The relative temperature coefficients of Isc and of Voc, in %/K.
    ideality : float, default 1.0
        The diode ideality factor of a cell.
    """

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
    """A module's modelled I-V curve at one irradiance and temperature, from `module_model`.

    Attributes
    ----------
    isc : Quantity
        The short-circuit current, in A.
    voc : Quantity
        The open-circuit voltage, in V.
    fill_factor : Quantity
        In %.
    shape : Quantity
        The dimensionless exponent s of I = Isc (1 - (V / Voc)^s).
    """

    isc: Quantity
    voc: Quantity
    fill_factor: Quantity
    shape: Quantity

    @property
    def curve(self) -> IVCurve:
        """The I-V curve, at 201 evenly spaced voltages from 0 V to Voc."""
        share = np.linspace(0, 1, _POINTS)
        return IVCurve(self.voc * share, self.isc * (1 - share ** magnitude(self.shape, "")))


def module_model(sheet: DataSheet, irradiance: Quantity, temperature: Quantity) -> ModuleModel:
    """Model a module's I-V curve at an irradiance and a temperature, from its data sheet.

    Parameters
    ----------
    sheet : DataSheet
        The ratings at standard test conditions (STC).
    irradiance : Quantity
        G, in W/m².
    temperature : Quantity
        The cells' temperature T, in °C or K.

    Returns
    -------
    ModuleModel

    Raises
    ------
    DataError
        If the ratings or conditions are not those of a lit module, or the modelled fill factor is
        outside 0.25-0.99.

    Notes
    -----
    The explicit model of [1]_, with g = G / (1000 W/m²), ΔT = T - 25 °C, N cells of ideality n, and
    ₀ marking a value at STC::

        Isc    = Isc₀ g (1 + α ΔT)
        Voc_T  = Voc₀ (1 + β ΔT)
        Voc    = Voc_T + N (k T / q) ln g
        FF_id  = (v - ln(v + 0.72)) / (v + 1),    v = Voc_T / (n N k T / q)
        Rs     = (1 - FF₀ / FF_id₀) Voc₀ / Isc₀,    FF₀ = Imp Vmp / (Isc₀ Voc₀)
        FF     = FF_id (1 - Rs Isc₀ g / Voc_T)
        I      = Isc (1 - (V / Voc)^s)

    The exponent s is the one that gives the curve the fill factor FF. Unlike the paper, we find it
    with a root finder, and take β as relative.

    References
    ----------
    .. [1] Colarossi, Tagliolini, Principi and Fioretti (2021), "Design and Validation of an
       Adjustable Large-Scale Solar Simulator", Applied Sciences 11, 1964, eqs. 4-15.
    """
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
