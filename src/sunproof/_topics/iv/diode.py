"""A single diode that resembles a measured curve, to estimate what other conditions do to it.

It only sizes terms of a budget. No reported value comes from it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.series import by_rising_voltage
from sunproof.datasets import IVCurve
from sunproof.metrology import IVFigures
from sunproof.units import magnitude, unit_symbol

ZERO_CELSIUS = 273.15
# nkT/q as a share of Voc: from a wide gap in sunlight to silicon indoors, and a usual one.
_THERMAL, _USUAL_THERMAL = (0.015, 0.2), 0.05
# The least and the most that it is doubted by. No real cell has only one diode.
_THERMAL_DOUBT = (0.05, 0.5)
_MOST_SHUNT, _MOST_SERIES = 0.7, 0.8
_PLATEAU, _KNEE = 0.4, 0.1
_FEWEST_ON_THE_KNEE = 5
_POINTS = 500


@dataclass(frozen=True)
class Diode:
    """I = light - (light - shunt voc) exp((Vj - voc) / thermal) - shunt Vj, at Vj = V + I series.

    Currents and voltages are shares of the measured Isc and Voc.
    """

    light: float
    voc: float
    thermal: float
    series: float
    shunt: float

    def points(self, beyond: float = 0) -> tuple[Floats, Floats]:
        """Return voltages and currents, from reverse bias to a current of -`beyond` or lower."""
        top = self.voc + self.thermal * math.log1p(beyond / self._at_voc)
        junction = np.linspace(-0.6 * self.voc if beyond else 0, top, _POINTS)
        current = self.light - self.shunt * junction
        current -= self._at_voc * np.exp((junction - self.voc) / self.thermal)
        return junction - current * self.series, current

    def figures(self) -> Floats:
        return figures_of(*self.points())

    def lit(self, gain: float, shunt_power: float = 0.5) -> "Diode":
        """Return it in more light. Some shunts stay as they are, and some grow with the light."""
        from scipy.optimize import brentq

        light, shunt = self.light * gain, self.shunt * gain**shunt_power
        unshunted = self.voc + self.thermal * math.log(light / self._at_voc)
        voc = brentq(
            lambda v: light - shunt * v - light * math.exp((v - unshunted) / self.thermal),
            min(unshunted, 0) - 1,
            max(unshunted, 0) + self.thermal,
        )
        return replace(self, light=light, shunt=shunt, voc=max(voc, 1e-3))

    def warmed(self, start: float, end: float, alpha: float, beta: float, kappa: float) -> "Diode":
        """Return it at another temperature in °C, by coefficients that refer to 25 °C."""

        def ratio(per_kelvin: float) -> float:
            here, there = (max(1 + per_kelvin * (it - 25), 0.02) for it in (start, end))
            return there / here

        return replace(
            self,
            light=self.light * ratio(alpha),
            voc=self.voc * ratio(beta),
            thermal=self.thermal * max(end + ZERO_CELSIUS, 1) / max(start + ZERO_CELSIUS, 1),
            series=self.series + kappa * (end - start),
        )

    @property
    def _at_voc(self) -> float:
        return max(self.light - self.shunt * self.voc, 0.01 * self.light)


def figures_of(volts: Floats, current: Floats) -> Floats:
    """Return the Isc, Voc, fill factor and Pmax of a smooth and dense curve."""
    isc, voc = np.interp(0, volts, current), np.interp(0, -current, volts)
    pmax = np.max(volts * current)
    return np.array([isc, voc, pmax / (isc * voc), pmax])


def fit_diodes(curve: IVCurve, figures: IVFigures) -> tuple[Diode, Diode]:
    """Return the diode that fits a curve, and one that is a standard error away from it."""
    volts, current = by_rising_voltage(curve, unit_symbol(figures.isc))
    volts, current = volts / magnitude(figures.voc, "V"), current / figures.isc.magnitude
    flat = np.abs(volts) <= _PLATEAU
    slope = np.polyfit(volts[flat], current[flat], 1)[0] if flat.sum() >= 3 else 0
    shunt = float(np.clip(-slope, 0, _MOST_SHUNT))
    thermal, doubt = _thermal_voltage(volts, current, 1 - shunt * volts - current)
    fill = float(magnitude(figures.fill_factor, ""))
    best = _with_fill_factor(thermal, shunt, fill)
    return best, _with_fill_factor(best.thermal / (1 + doubt), shunt, fill)


def _thermal_voltage(volts: Floats, current: Floats, lost: Floats) -> tuple[float, float]:
    """Fit V = a + thermal ln(lost) - series I past the knee. Return thermal, and its doubt."""
    knee = (lost > _KNEE) & (volts > _PLATEAU) & (current > -1)
    if knee.sum() < _FEWEST_ON_THE_KNEE:
        return _USUAL_THERMAL, _THERMAL_DOUBT[1]
    design = np.column_stack([np.log(lost[knee]), current[knee], np.ones(knee.sum())])
    inverse = np.linalg.pinv(design)
    found = inverse @ volts[knee]
    error = np.std(volts[knee] - design @ found, ddof=3) * np.linalg.norm(inverse[0])
    thermal = float(np.clip(found[0], *_THERMAL))
    doubt = math.hypot(error, found[0] - thermal) / thermal
    return thermal, float(np.clip(doubt, *_THERMAL_DOUBT))


def _with_fill_factor(thermal: float, shunt: float, fill: float) -> Diode:
    """Add series resistance until the fill factor is the measured one, or sharpen the knee."""
    from scipy.optimize import brentq

    def diode(loss: float) -> Diode:
        series = max(loss, 0)
        return Diode(1 + shunt * series, 1, thermal * (1 + min(loss, 0)), series, shunt)

    def excess(loss: float) -> float:
        return float(diode(loss).figures()[2] - fill)

    least, most = -0.8, _MOST_SERIES
    if excess(least) <= 0 or excess(most) >= 0:
        return diode(least if excess(least) <= 0 else most)
    return diode(brentq(excess, least, most, xtol=1e-6))
