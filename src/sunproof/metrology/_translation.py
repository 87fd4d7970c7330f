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
    """`alpha` and `beta` are the changes of Isc and Voc per kelvin, as shares of their STC values.

    `kappa` is the curve correction factor, in Ω/K. `irradiance_factor` is procedure 2's a.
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
    """The curve at `gain` times the irradiance and at `to_temperature`. It needs currents, in A.

    Procedure 1 shifts the current, so a curve moved to more light may no longer reach Voc.
    Procedure 2 scales it.
    """
    ratio, known = float(magnitude(gain, "")), coefficients
    if not ratio > 0:
        raise DataError("a curve can be moved only between irradiances above zero")
    warm, target = (magnitude(it, "°C") for it in (temperature, to_temperature))
    alpha, beta, warming = magnitude(known.alpha, "/K"), magnitude(known.beta, "/K"), target - warm
    volts, amps, figures = (
        magnitude(curve.voltage, "V"),
        magnitude(curve.current, "A"),
        iv_figures(curve),
    )
    isc, voc = magnitude(figures.isc, "A"), magnitude(figures.voc, "V")
    if procedure == 1:
        # It takes absolute coefficients, which follow from the curve's own Isc and Voc at 25 °C.
        moved = amps + isc * (ratio - 1) + alpha * isc * ratio / (1 + alpha * (warm - 25)) * warming
        shift = beta * voc / (1 + beta * (warm - 25)) * warming
    else:
        moved = amps * (1 + alpha * warming) * ratio
        shift = voc * (beta * warming + magnitude(known.irradiance_factor, "") * np.log(ratio))
    resistive = magnitude(known.series_resistance, "ohm") * (moved - amps)
    curvature = magnitude(known.kappa, "ohm/K") * moved * warming
    return IVCurve(quantity(volts + shift - resistive - curvature, "V"), quantity(moved, "A"))
