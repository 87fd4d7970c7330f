"""Estimating daylight spectra from a few Gaussian sensors, after López-Álvarez et al. 2016.

Noise is a share of each sensor's own signal. The converter's steps divide the largest of a
reading's signals, as with one exposure for all, each sensor's gain making its mean signal equal.
"""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.curves import PHOTON_EV_NM, resampled, widths
from sunproof._numerics.floats import Floats
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

_FWHM_NM = (10.0, 400.0)
_ANNEALING_STEPS = 4000
_Method = Literal["imai-berns", "noise-aware"]


@dataclass(frozen=True, eq=False)
class SensorSet:
    """Sensors that peak at 1, and the matrix that turns their signals into a spectrum."""

    centres: Quantity
    widths: Quantity
    wavelength: Quantity
    # A row for each sensor, in /nm.
    estimator: Floats

    def signals(self, spectra: Spectra) -> Quantity:
        """What each sensor sees of each spectrum, in W/m²."""
        nm, values = magnitude(self.wavelength, "nm"), spectra.on(self.wavelength)
        return quantity(
            values @ _weights(nm, magnitude(self.centres, "nm"), magnitude(self.widths, "nm")),
            "W/m2",
        )

    def estimate(self, signals: Quantity) -> Spectra:
        """`signals` has a row for each reading."""
        return Spectra(
            self.wavelength,
            quantity(np.atleast_2d(magnitude(signals, "W/m2")) @ self.estimator, "W/m2/nm"),
        )


@dataclass(frozen=True, eq=False)
class SensorDesign:
    """The errors are standard deviations, over the spectra that were left out of training."""

    sensors: SensorSet
    ape_error: Quantity
    par_error: Quantity
    held_out: Quantity


def spectral_errors(
    estimated: Spectra, true: Spectra, responsivity: SpectralCurve
) -> tuple[Quantity, Quantity]:
    """The relative errors of each spectrum's APE and photon absorption rate."""
    nm = magnitude(estimated.wavelength, "nm")
    response = resampled(responsivity, nm)
    weights = np.column_stack([np.ones_like(nm), nm, response]) * widths(nm)[:, None]
    energy, photons, absorbed = (
        estimated.on(estimated.wavelength) @ weights / (true.on(estimated.wavelength) @ weights)
    ).T
    return quantity(100 * (energy / photons - 1), "%"), quantity(100 * (absorbed - 1), "%")


def design_sensors(
    spectra: Spectra,
    responsivity: SpectralCurve,
    *,
    count: int,
    noise: Quantity,
    bits: int = 12,
    training: int = 100,
    seed: int = 0,
    method: _Method = "noise-aware",
) -> SensorDesign:
    """Anneal `count` sensors on `training` typical spectra of one half, and test on the other.

    "imai-berns" is the paper's method: a basis of `count` vectors, with the least mean spectral
    RMSE. "noise-aware" is the least-squares estimator for the stated noise, and weighs the errors
    of APE and of the absorption rate, for `responsivity`, beside the spectral one.
    """
    nm, values, level = (
        magnitude(spectra.wavelength, "nm"),
        spectra.values.magnitude,
        magnitude(noise, ""),
    )
    sizes = np.linalg.norm(values, axis=1)
    if not (np.all(sizes > 0) and 2 <= count < training <= len(values) / 2):
        raise DataError(
            "a design needs lit spectra, two or more sensors, more training spectra than sensors "
            f"and as many again to test on; there are {len(values)} for {training} in training"
        )
    random = np.random.default_rng(seed)
    # Split first, so that the spectra it is tested on have no part even in choosing the others.
    shapes, unseen = np.array_split(
        random.permutation(np.unique(values / sizes[:, None], axis=0)), 2
    )
    if len(shapes) < training:
        raise DataError(f"only {len(shapes) + len(unseen)} of the spectra differ from each other")
    chosen, shares = _typical(shapes, training, random)
    fit = _Fit(nm, shapes[chosen], shares, responsivity, level, bits, method)
    centres, spans = _anneal(fit, count, random)
    sensors = SensorSet(
        quantity(centres, "nm"),
        quantity(spans, "nm"),
        spectra.wavelength,
        fit.estimator(centres, spans)[0],
    )
    rest = Spectra(spectra.wavelength, quantity(unseen, "W/m2/nm"))
    read = _as_read(magnitude(sensors.signals(rest), "W/m2"), level, bits, random)
    errors = spectral_errors(sensors.estimate(quantity(read, "W/m2")), rest, responsivity)
    return SensorDesign(sensors, errors[0].std(), errors[1].std(), quantity(len(read), "count"))


def direct_method_error(
    spectra: Spectra,
    responsivity: SpectralCurve,
    *,
    spacing: Quantity,
    width: Quantity,
    noise: Quantity,
    seed: int = 0,
) -> Quantity:
    """The absorption rate's error when evenly spaced sensors are weighted to mimic the cell."""
    from scipy.optimize import nnls

    nm, random = magnitude(spectra.wavelength, "nm"), np.random.default_rng(seed)
    centres = np.arange(nm[0], nm[-1] + 1e-9, magnitude(spacing, "nm"))
    weights = _weights(nm, centres, np.full(centres.size, magnitude(width, "nm")))
    wanted = widths(nm) * resampled(responsivity, nm)
    values = spectra.values.magnitude
    read = _as_read(values @ weights, magnitude(noise, ""), 12, random)
    return quantity(100 * float(np.std(read @ nnls(weights, wanted)[0] / (values @ wanted))), "%")


class _Fit:
    """The estimator for some sensors, and what it costs on the training spectra."""

    def __init__(
        self,
        nm: Floats,
        shapes: Floats,
        shares: Floats,
        responsivity: SpectralCurve,
        noise: float,
        bits: int,
        method: _Method,
    ) -> None:
        self.nm, self._shapes, self._shares, self._method = nm, shapes, shares, method
        self._variance = noise**2 + 4.0**-bits / 12
        self._basis = np.linalg.svd(shapes, full_matrices=False)[2]
        response = resampled(responsivity, nm)
        sums = (
            np.column_stack([np.ones_like(nm), nm / PHOTON_EV_NM, response]) * widths(nm)[:, None]
        )
        if not sums[:, 2].any():
            raise DataError("the cell does not respond within the spectra's wavelengths")
        energy, photons, absorbed = (sums / (shares @ shapes @ sums)).T
        # What a small change of the spectrum does to APE and to the absorption rate.
        self._metrics = np.column_stack([energy - photons, absorbed])

    def estimator(self, centres: Floats, spans: Floats) -> tuple[Floats, float]:
        signals, shapes = self._shapes @ _weights(self.nm, centres, spans), self._shapes
        if self._method == "imai-berns":
            basis = self._basis[: centres.size]
            matrix: Floats = np.linalg.pinv(signals) @ shapes @ basis.T @ basis
            squares = np.mean((signals @ matrix - shapes) ** 2, axis=1)
            squares += self._variance * signals**2 @ np.mean(matrix**2, axis=1)
            return matrix, float(np.sqrt(squares).mean())
        weighted = signals.T * self._shares
        noise = self._variance * np.einsum("ij,ji->i", weighted, signals)
        matrix = np.linalg.solve(weighted @ signals + np.diag(noise), weighted @ shapes).astype(
            float
        )
        missed = signals @ matrix - shapes
        spectral = self._shares @ np.sum(missed**2, axis=1) + noise @ np.sum(matrix**2, axis=1)
        metrics = (
            self._shares @ (missed @ self._metrics) ** 2 + noise @ (matrix @ self._metrics) ** 2
        )
        return matrix, float(np.log(spectral) + np.log(metrics).sum())


def _anneal(fit: _Fit, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    low, high = fit.nm[0], fit.nm[-1]
    state = np.array(
        [
            np.linspace(low, high, 2 * count + 1)[1::2],
            np.full(count, (high - low) / count).clip(*_FWHM_NM),
        ]
    )
    cost = fit.estimator(*state)[1]
    best, scale = (cost, state), 1.0 if cost < 0 else cost
    for heat in np.geomspace(1, 0.003, _ANNEALING_STEPS):
        trial, sensor = state.copy(), random.integers(count)
        trial[0, sensor] = np.clip(trial[0, sensor] + random.normal(0, 5 + 80 * heat), low, high)
        trial[1, sensor] = np.clip(
            trial[1, sensor] * np.exp(random.normal(0, 0.05 + 0.5 * heat)), *_FWHM_NM
        )
        there = fit.estimator(*trial)[1]
        if there - cost < -0.05 * scale * heat * np.log(random.uniform()):
            state, cost = trial, there
            best = min(best, (cost, state), key=lambda it: it[0])
    centres, spans = best[1][:, np.argsort(best[1][0])].round(1)
    return centres, spans


def _typical(
    shapes: Floats, count: int, random: np.random.Generator
) -> tuple[NDArray[np.intp], Floats]:
    """The spectrum nearest the centre of each k-means group, and that group's share of them all."""
    from scipy.cluster.vq import kmeans2

    with warnings.catch_warnings(action="ignore"):  # of an empty group, which is left out
        centres, groups = kmeans2(shapes, count, minit="++", seed=random)
    distances = np.linalg.norm(shapes - centres[groups], axis=1)
    members = [np.flatnonzero(groups == group) for group in np.unique(groups)]
    chosen = np.array([group[distances[group].argmin()] for group in members])
    return chosen, np.array([group.size for group in members]) / len(shapes)


def _weights(nm: Floats, centres: Floats, spans: Floats) -> Floats:
    weights: Floats = np.exp2(-((2 * (nm[:, None] - centres) / spans) ** 2)) * widths(nm)[:, None]
    return weights


def _as_read(signals: Floats, noise: float, bits: int, random: np.random.Generator) -> Floats:
    gains = 1 / signals.mean(axis=0)
    noisy = signals * gains * random.normal(1, noise, signals.shape)
    step = noisy.max(axis=1, keepdims=True) / (2**bits - 1)
    read: Floats = (noisy / step).round() * step / gains
    return read
