"""What is left in a curve's figures of the level and the temperature that it was taken at."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from sunproof import metrology
from sunproof._numerics.curves import PHOTON_EV_NM
from sunproof._numerics.floats import Floats
from sunproof._topics.jsc.circumstances import (
    ALPHA_SPREAD,
    USUAL_ALPHA,
    celsius_of,
    coefficients_term,
    off_temperature,
    thermometer_terms,
)
from sunproof._topics.jsc.uncorrected import Uncorrected
from sunproof.datasets import IVCurve, SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import Judge, Term
from sunproof.units import Quantity, magnitude, quantity

from .diode import ZERO_CELSIUS, Diode, figures_of, fit_diodes

Procedure: TypeAlias = Literal[1, 2, "2:2021", 4]
FIGURES = ("isc", "voc", "fill_factor", "pmax")
# Voc runs in a straight line to the band gap at 0 K plus 3 kT/q. In volts: how far that is above
# the edge of a responsivity, what it is for silicon, and the standard uncertainty of each.
_ABOVE_THE_EDGE, _SILICON = (0.17, 0.07), (1.28, 0.15)
_HIGHEST_SILICON_VOLTS = 0.8
# Per kelvin: beta of a wider gap or of cells in series, and the change of a series resistance.
_USUAL_BETA, _SERIES_SPREAD = (-0.0032, 0.001), 0.003
# A shunt grows with this power of the light, at one standard uncertainty above the usual half.
_OTHER_SHUNT_POWER = 0.85
# The share of a change that a single diode with a constant beta misses.
_MODEL_ERROR = 0.007


@dataclass(frozen=True, eq=False)
class Effect:
    """One source of error, as a share of each of FIGURES."""

    name: str
    basis: str
    # The standard uncertainty, or None if it is not stated.
    spread: Floats | None
    # By how much each would rise if it were corrected.
    shift: Floats = field(default_factory=lambda: np.zeros(len(FIGURES)))

    def on(self, figure: str) -> Term:
        at = FIGURES.index(figure)
        size = None if self.spread is None else float(self.spread[at])
        return Uncorrected(self.name, size, self.basis, shift=float(self.shift[at]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Move:
    """From the conditions of a measurement to those that it is reported at."""

    # The light wanted over the light that there was, and the relative uncertainty of that.
    gain: float = 1.0
    gain_doubt: float = 0.0
    temperature: Quantity | None
    target: Quantity
    coefficients: metrology.Coefficients | None
    responsivity: SpectralCurve | None = None

    def translated(self, curve: IVCurve, procedure: Procedure) -> IVCurve:
        """Return a curve moved by a procedure of IEC 60891. It must still reach both axes."""
        moved = self._apply(curve, procedure)
        try:
            metrology.iv_figures(moved)
        except DataError as error:
            raise DataError(
                f"once moved by procedure {procedure}, {error}. A curve that is to be moved must "
                "begin further below 0 V, and end further beyond Voc"
            ) from error
        return moved

    def left_by_translation(
        self, curve: IVCurve, procedure: Procedure, judge: Judge
    ) -> list[Effect]:
        """Translate a diode that resembles the curve, and see how far from its own truth it is."""
        assert self.temperature is not None
        figures = metrology.iv_figures(curve)
        diode, other = fit_diodes(curve, figures)
        start, end = celsius_of(self.temperature), celsius_of(self.target)
        known, doubts = self._rates(figures, diode, judge)

        def by_procedure(it: Diode) -> Floats:
            volts, current = it.points(beyond=max(self.gain, 1) + 0.5)
            made = IVCurve(figures.voc * volts, figures.isc * current)
            moved = self._apply(made, procedure, figures)
            return figures_of(
                magnitude(moved.voltage / figures.voc, ""),
                magnitude(moved.current / figures.isc, ""),
            )

        def truth(it: Diode, rates: Floats = known, off: float = 0) -> Floats:
            return it.warmed(start + off, end, *rates).figures()

        lit, translated = diode.lit(self.gain), by_procedure(diode)
        true = truth(lit)
        shift = true / translated - 1
        spread = _combined(
            truth(other.lit(self.gain)) / by_procedure(other) - 1 - shift,
            truth(diode.lit(self.gain, _OTHER_SHUNT_POWER)) / true - 1,
            _MODEL_ERROR * self._beyond_scaling(true / diode.figures()),
            self._of_gain(lit),
        )
        of_known = coefficients_term(judge)
        of_rates = _combined(*(truth(lit, known + it) / true - 1 for it in np.diag(doubts)))
        per_kelvin = truth(lit, off=1) / true - 1
        reading = thermometer_terms(
            self.temperature, judge, corrects=("device.voltage", float(known[1]))
        )
        return [
            Effect("translation", f"procedure {procedure}, against a fitted diode", spread, shift),
            Effect(of_known.name, of_known.basis, of_rates),
            *_in_kelvin(reading, per_kelvin),
        ]

    def left_by_scaling(self, curve: IVCurve, judge: Judge) -> list[Effect]:
        """Return what is left in a curve of which only the current is scaled, by the gain."""
        if self.gain == 1 and not self.gain_doubt and self.temperature is None:
            return []
        figures = metrology.iv_figures(curve)
        diode, other = fit_diodes(curve, figures)
        effects = []
        if self.gain != 1 or self.gain_doubt:

            def level(it: Diode, *power: float) -> Floats:
                return self._beyond_scaling(it.lit(self.gain, *power).figures() / it.figures())

            shift = level(diode)
            others = (level(other) - shift, level(diode, _OTHER_SHUNT_POWER) - shift)
            spread = _combined(*others, self._of_gain(diode))
            basis = f"only the current is corrected for a level of {1 / self.gain:.4f}"
            effects.append(Effect("lamp.level", basis, spread, shift))
        if self.temperature is not None:
            start, end = celsius_of(self.temperature), celsius_of(self.target)
            known, doubts = self._rates(figures, diode, judge)

            def change(it: Diode, rates: Floats, off: float = 0) -> Floats:
                return it.warmed(start + off, end, *rates).figures() / it.figures() - 1

            shift = change(diode, known)
            varied = [change(diode, known + it) - shift for it in np.diag(doubts)]
            spread = _combined(*varied, change(other, known) - shift, _MODEL_ERROR * shift)
            effects.append(Effect("cell_temperature", off_temperature(start, end), spread, shift))
            reading = thermometer_terms(self.temperature, judge, corrects=None)
            effects += _in_kelvin(reading, change(diode, known, 1) - shift)
        return effects

    def _apply(
        self, curve: IVCurve, procedure: Procedure, figures: metrology.IVFigures | None = None
    ) -> IVCurve:
        if self.temperature is None or self.coefficients is None:
            raise DataError("procedure.iv.translation needs a temperature and coefficients")
        gain, celsius = quantity(self.gain, ""), quantity(celsius_of(self.temperature), "°C")
        return metrology.translate_iv(
            curve, gain, celsius, self.target, self.coefficients, procedure, figures=figures
        )

    def _beyond_scaling(self, ratios: Floats) -> Floats:
        changes: Floats = ratios / np.array([self.gain, 1, 1, self.gain]) - 1
        return changes

    def _of_gain(self, diode: Diode) -> Floats:
        """Return what the doubt of the level does to Voc and the fill factor."""
        changes = diode.lit(1 + self.gain_doubt).figures() / diode.figures() - 1
        return np.where([False, True, True, False], changes, 0)

    def _rates(
        self, figures: metrology.IVFigures, diode: Diode, judge: Judge
    ) -> tuple[Floats, Floats]:
        """Return alpha, beta and kappa in the diode's units, and their standard uncertainties."""
        if known := self.coefficients:
            is_current = figures.isc.check("[current]")
            kappa = known.kappa * figures.isc / figures.voc if is_current else quantity(0, "/K")
            rates = np.array([magnitude(it, "/K") for it in (known.alpha, known.beta, kappa)])
            return rates, np.abs(rates) * (coefficients_term(judge).size or 0)
        beta, doubt = self._beta_by_band_gap(float(magnitude(figures.voc, "V")))
        doubts = [ALPHA_SPREAD, doubt, _SERIES_SPREAD * diode.series]
        return np.array([USUAL_ALPHA, beta, 0]), np.array(doubts)

    def _beta_by_band_gap(self, voc: float) -> tuple[float, float]:
        """Estimate beta and its uncertainty from dVoc/dT = (Voc - Voc at 0 K) / T."""
        assert self.temperature is not None
        edge = 0.0 if self.responsivity is None else _band_edge_volts(self.responsivity)
        if edge > voc:
            at_zero, doubt = edge + _ABOVE_THE_EDGE[0], _ABOVE_THE_EDGE[1]
        elif voc < _HIGHEST_SILICON_VOLTS:
            at_zero, doubt = _SILICON
        else:
            return _USUAL_BETA
        celsius = celsius_of(self.temperature)
        kelvin = max(celsius + ZERO_CELSIUS, 1)
        slope = (voc - at_zero) / kelvin
        at_25 = max(voc + slope * (25 - celsius), 0.1 * voc)
        return slope / at_25, doubt / kelvin / at_25


def _band_edge_volts(responsivity: SpectralCurve) -> float:
    """Return the photon energy at the longest wavelength that has half the peak response."""
    nm, values = magnitude(responsivity.wavelength, "nm"), responsivity.values.magnitude
    return float(PHOTON_EV_NM / nm[values >= values.max() / 2].max())


def _in_kelvin(terms: Sequence[Term], per_kelvin: Floats) -> list[Effect]:
    return [
        Effect(it.name, it.basis, None if it.size is None else it.size * np.abs(per_kelvin))
        for it in terms
    ]


def _combined(*changes: Floats) -> Floats:
    combined: Floats = np.linalg.norm(changes, axis=0)
    return combined
