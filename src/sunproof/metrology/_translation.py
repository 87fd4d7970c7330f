"""Moving an I-V curve to another irradiance and temperature, after IEC 60891.

The formulae are those of the 2009 edition as Sandia's PV_LIB has them.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

from ._iv import iv_figures


@dataclass(frozen=True, kw_only=True)
class Coefficients:
    """What `translate_iv` needs to know of a device.

    Attributes
    ----------
    alpha, beta : Quantity
        The temperature coefficients of Isc and of Voc, in %/K of their values at 25 °C.
    series_resistance : Quantity
        Rs, in Ω.
    kappa : Quantity
        The curve correction factor κ, in Ω/K.
    irradiance_factor : Quantity
        The dimensionless a, the relative change of Voc with the logarithm of irradiance. Only
        procedure 2 uses it.
    """

    alpha: Quantity
    beta: Quantity
    series_resistance: Quantity
    kappa: Quantity
    irradiance_factor: Quantity


def translate_iv(
    curve: IVCurve,
    gain: Quantity,
    temperature: Quantity,
    to_temperature: Quantity,
    coefficients: Coefficients,
    procedure: Literal[1, 2],
) -> IVCurve:
    """Move an I-V curve to another irradiance and temperature.

    Parameters
    ----------
    curve : IVCurve
        One sweep, with voltages in V and currents in A; not current densities.
    gain : Quantity
        The irradiance wanted over that of the measurement, g; dimensionless.
    temperature, to_temperature : Quantity
        The device's temperature as measured, T₁, and as wanted, T₂, in °C.
    coefficients : Coefficients
        The device's α, β, Rs, κ and a.
    procedure : {1, 2}
        Procedure 1 shifts the current, so a curve moved to more light may no longer reach Voc.
        Procedure 2 scales it.

    Returns
    -------
    IVCurve
        Each point moved, in V and A.

    Raises
    ------
    DataError
        If `gain` is not above zero, or `iv_figures` refuses the curve.

    Notes
    -----
    With ΔT = T₂ - T₁, and the curve's own Isc and Voc::

        1:  I₂ = I₁ + Isc (g - 1) + α′ ΔT
            V₂ = V₁ + β′ ΔT - Rs (I₂ - I₁) - κ I₂ ΔT
        2:  I₂ = I₁ g (1 + α ΔT)
            V₂ = V₁ + Voc (β ΔT + a ln g) - Rs (I₂ - I₁) - κ I₂ ΔT

    These are procedures 1 and 2 of IEC 60891:2009 as Sandia's PV_LIB gives them; they were not
    checked against the standard's text. The first takes absolute coefficients, which we derive as::

        α′ = α Isc g / (1 + α (T₁ - 25 °C))        β′ = β Voc / (1 + β (T₁ - 25 °C))
    """
    ratio, known = float(magnitude(gain, "")), coefficients
    if not ratio > 0:
        raise DataError("a curve can be moved only between irradiances above zero")
    warm, target = (magnitude(value, "°C") for value in (temperature, to_temperature))
    alpha, beta, warming = magnitude(known.alpha, "/K"), magnitude(known.beta, "/K"), target - warm
    volts, amps, figures = (
        magnitude(curve.voltage, "V"),
        magnitude(curve.current, "A"),
        iv_figures(curve),
    )
    isc, voc = magnitude(figures.isc, "A"), magnitude(figures.voc, "V")
    if procedure == 1:
        # This takes absolute coefficients, which follow from the curve's own Isc and Voc at 25 °C.
        moved = amps + isc * (ratio - 1) + alpha * isc * ratio / (1 + alpha * (warm - 25)) * warming
        shift = beta * voc / (1 + beta * (warm - 25)) * warming
    else:
        moved = amps * (1 + alpha * warming) * ratio
        shift = voc * (beta * warming + magnitude(known.irradiance_factor, "") * np.log(ratio))
    resistive = magnitude(known.series_resistance, "ohm") * (moved - amps)
    curvature = magnitude(known.kappa, "ohm/K") * moved * warming
    return IVCurve(quantity(volts + shift - resistive - curvature, "V"), quantity(moved, "A"))
