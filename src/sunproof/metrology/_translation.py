"""Moving an I-V curve to another irradiance and temperature, after IEC 60891.

The formulae of the 2009 edition are as Sandia's PV_LIB has them, and those of 2021 as Baojie Li's
ivcorrection package has them.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sunproof.datasets import IVCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

from ._iv import IVFigures, iv_figures

_STC_CELSIUS = 25
# Procedure 4's constant for one cell of crystalline silicon.
_EPSILON_VOLTS = 1.232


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
    b1, b2 : float, optional
        The irradiance correction factors B₁ and B₂, which procedure "2:2021" needs.
    cells : int, optional
        The number of cells in series, which procedure 4 needs.
    """

    alpha: Quantity
    beta: Quantity
    series_resistance: Quantity
    kappa: Quantity
    irradiance_factor: Quantity
    b1: float | None = None
    b2: float | None = None
    cells: int | None = None


def translate_iv(
    curve: IVCurve,
    gain: Quantity,
    temperature: Quantity,
    to_temperature: Quantity,
    coefficients: Coefficients,
    procedure: Literal[1, 2, "2:2021", 4],
    *,
    figures: IVFigures | None = None,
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
    procedure : {1, 2, "2:2021", 4}
        Procedures 1 and 4 shift the current, so a curve moved to more light may no longer reach
        Voc. The others scale it. "2:2021" moves only to 25 °C and the irradiance that B₁ and B₂
        refer to. 4 is for crystalline silicon.
    figures : IVFigures, optional
        The curve's own, if they are known already.

    Returns
    -------
    IVCurve
        Each point moved, in V and A.

    Raises
    ------
    DataError
        If `gain` is not above zero, the procedure is unknown or lacks a coefficient, or
        `iv_figures` refuses the curve.

    Notes
    -----
    With ΔT = T₂ - T₁, and the curve's own Isc and Voc::

        1:       I₂ = I₁ + Isc (g - 1) + α₁ Isc g ΔT
                 V₂ = V₁ + β₁ Voc ΔT - Rs (I₂ - I₁) - κ I₂ ΔT
        2:       I₂ = I₁ g (1 + α₁ ΔT)
                 V₂ = V₁ + Voc (β₁ ΔT + a ln g) - Rs (I₂ - I₁) - κ I₂ ΔT
        2:2021:  I₂ = I₁ g / (1 - α ΔT),    f = 1 + B₁ ln g + B₂ ln² g
                 V₂ = V₁ + Voc₂ (β f ΔT + 1 - 1/f) - (Rs - κ ΔT) (I₂ - I₁) - κ I₂ ΔT
        4:       I′ = I₁ + Isc (g - 1),    V′ = V₁ - Rs (I′ - I₁)
                 I₂ = I′ + α₁ Isc g ΔT,    V₂ = V′ + (V′ - 1.232 V · cells) ΔT / T₁[K]

    The coefficients are shares of the values at 25 °C, so we refer them to the measured curve, and
    find Voc₂ by putting I₁ = 0::

        α₁ = α / (1 + α (T₁ - 25 °C))    β₁ = β / (1 + β (T₁ - 25 °C))
        Voc₂ = Voc / (1/f - β f ΔT)

    References
    ----------
    1 and 2 are those of IEC 60891:2009 as Sandia's PV_LIB gives them. The others are procedures 2
    and 4 of IEC 60891:2021 as ivcorrection (Baojie Li, github.com/lbj2011/IVcorrection) gives them.
    None was checked against the standard's text.
    """
    ratio, known = float(magnitude(gain, "")), coefficients
    if not ratio > 0:
        raise DataError("a curve can be moved only between irradiances above zero")
    warm, target = (magnitude(value, "°C") for value in (temperature, to_temperature))
    alpha, beta, warming = magnitude(known.alpha, "/K"), magnitude(known.beta, "/K"), target - warm
    if min(1 + it * (warm - _STC_CELSIUS) for it in (alpha, beta)) <= 0:
        raise DataError(f"alpha or beta leaves nothing of the curve at {warm:g} °C; check its unit")
    own_alpha, own_beta = (it / (1 + it * (warm - _STC_CELSIUS)) for it in (alpha, beta))
    ohms, kappa = magnitude(known.series_resistance, "ohm"), magnitude(known.kappa, "ohm/K")
    volts, amps = magnitude(curve.voltage, "V"), magnitude(curve.current, "A")
    figures = figures or iv_figures(curve)
    isc, voc = magnitude(figures.isc, "A"), magnitude(figures.voc, "V")
    if procedure in (1, 4):
        moved = amps + isc * (ratio - 1) + own_alpha * isc * ratio * warming
        shift = own_beta * voc * warming
    elif procedure == 2:
        moved = amps * (1 + own_alpha * warming) * ratio
        shift = voc * (own_beta * warming + magnitude(known.irradiance_factor, "") * np.log(ratio))
    elif procedure == "2:2021":
        if known.b1 is None or known.b2 is None or abs(target - _STC_CELSIUS) > 1e-6:
            raise DataError('procedure "2:2021" needs b1 and b2, and moves a curve only to 25 °C')
        factor = 1 + known.b1 * np.log(ratio) + known.b2 * np.log(ratio) ** 2
        moved, ohms = amps * ratio / (1 - alpha * warming), ohms - kappa * warming
        shift = voc / (1 / factor - beta * factor * warming) - voc
    else:
        raise DataError(f'there is no procedure {procedure!r}; choose 1, 2, "2:2021" or 4')
    if procedure == 4:
        at_zero = _EPSILON_VOLTS * (known.cells or 0)
        if not 0.2 * at_zero < voc < 0.7 * at_zero:
            raise DataError(
                "procedure 4 is for crystalline silicon, and needs its number of cells in series; "
                f"Voc is {voc:.3g} V, and cells is {known.cells or 'not given'}"
            )
        lit = volts - ohms * isc * (ratio - 1)
        volts = lit + (lit - at_zero) * warming / magnitude(temperature, "K")
    else:
        volts = volts + shift - ohms * (moved - amps) - kappa * moved * warming
    return IVCurve(quantity(volts, "V"), quantity(moved, "A"))
