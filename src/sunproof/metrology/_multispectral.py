"""Estimating daylight spectra from a few Gaussian sensors, after López-Álvarez et al. 2016.

Noise is a share of each sensor's own signal. Each sensor has a gain that makes the mean signals
equal, and in each reading the largest signal fills the converter's range.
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
    """A set of Gaussian sensors, with the matrix that turns their signals into a spectrum.

    Attributes
    ----------
    centres : Quantity
        The wavelength in nm at which each sensor's response peaks, at 1.
    widths : Quantity
        Each sensor's full width at half maximum, in nm.
    wavelength : Quantity
        The wavelengths of an estimated spectrum, in nm.
    estimator : numpy.ndarray
        In 1/nm, with a row for each sensor and a column for each wavelength.
    """

    centres: Quantity
    widths: Quantity
    wavelength: Quantity
    estimator: Floats

    def signals(self, spectra: Spectra) -> Quantity:
        """Compute the irradiance that each sensor would see of each spectrum.

        Parameters
        ----------
        spectra : Spectra
            Absolute spectral irradiance E, in W/m²/nm.

        Returns
        -------
        Quantity
            ∫E R dλ in W/m², R being the sensor's response, without noise. It has a row for each
            spectrum and a column for each sensor.

        Raises
        ------
        DataError
            If the spectra do not span this set's wavelengths.
        """
        nm, values = magnitude(self.wavelength, "nm"), spectra.on(self.wavelength)
        return quantity(
            values @ _weights(nm, magnitude(self.centres, "nm"), magnitude(self.widths, "nm")),
            "W/m2",
        )

    def estimate(self, signals: Quantity) -> Spectra:
        """Estimate spectra from the sensors' signals, as the product signals · estimator.

        Parameters
        ----------
        signals : Quantity
            In W/m²: a value for each sensor, or a row of them for each reading.

        Returns
        -------
        Spectra
            A spectrum in W/m²/nm for each reading. Values may be negative.
        """
        return Spectra(
            self.wavelength,
            quantity(np.atleast_2d(magnitude(signals, "W/m2")) @ self.estimator, "W/m2/nm"),
        )


@dataclass(frozen=True, eq=False)
class SensorDesign:
    """The sensors that `design_sensors` chose, and how well they did on other spectra.

    Attributes
    ----------
    sensors : SensorSet
        In order of wavelength.
    ape_error, par_error : Quantity
        The standard deviations, in %, of the relative errors of the average photon energy and of
        the photon absorption rate. A bias does not count in them.
    held_out : Quantity
        The count of spectra behind those errors, none of which had a part in the design.
    """

    sensors: SensorSet
    ape_error: Quantity
    par_error: Quantity
    held_out: Quantity


def spectral_errors(
    estimated: Spectra, true: Spectra, responsivity: SpectralCurve
) -> tuple[Quantity, Quantity]:
    """Compute the errors of two figures that are derived from estimated spectra.

    Parameters
    ----------
    estimated, true : Spectra
        In W/m²/nm, with corresponding rows. They are compared at the wavelengths of `estimated`.
    responsivity : SpectralCurve
        The cell's S, in A/W or relative; zero beyond its ends.

    Returns
    -------
    ape_error, par_error : Quantity
        For each spectrum, estimated / true - 1 in %: of the average photon energy (APE), and of the
        cell's photon absorption rate (PAR).

    Raises
    ------
    DataError
        If the true spectra do not span the estimated ones' wavelengths.

    Notes
    -----
    The figures are those of [1]_. Constants cancel in the ratios, which leaves::

        APE ∝ ∫E dλ / ∫E λ dλ        PAR ∝ ∫E S dλ

    References
    ----------
    .. [1] López-Álvarez, Collins and Hernández-Andrés (2016), "The Design of a Low-Cost Radiometric
       System for Photovoltaic Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2016.2611241, eq. 2.
    """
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
    """Choose the Gaussian sensors from which a set of spectra can best be estimated.

    Parameters
    ----------
    spectra : Spectra
        Examples of the light, absolute or relative. Only their shapes count, and each shape once.
    responsivity : SpectralCurve
        Of the cell whose photon absorption rate (PAR) is wanted, in A/W or relative.
    count : int
        The number of sensors, at least 2.
    noise : Quantity
        The standard deviation of each signal, in % of that signal.
    bits : int, default 12
        The converter's resolution.
    training : int, default 100
        How many spectra to train on: more than `count`, and at most half of them all.
    seed : int, default 0
        Of the random numbers. The same seed gives the same design.
    method : {"noise-aware", "imai-berns"}, default "noise-aware"
        The estimator, and the cost that the search lowers; see the notes.

    Returns
    -------
    SensorDesign

    Raises
    ------
    DataError
        If a spectrum is dark, too few differ, `count` or `training` is out of range, or the cell
        does not respond within the spectra's wavelengths.

    Notes
    -----
    The spectra are split at random into halves. The training spectra are the most typical of the
    k-means groups of one half. Simulated annealing then moves the sensors' centres and their
    widths, within 10-400 nm. The other half, read with noise and rounding, gives the errors.

    "imai-berns" is the method of [1]_: spectra are estimated in a basis of `count` vectors, and the
    cost is the mean spectral RMS error. "noise-aware" is our own: the least-squares estimator for
    the stated noise, with the product of the mean squared errors of the spectrum, the average
    photon energy and PAR as the cost.

    References
    ----------
    .. [1] López-Álvarez, Collins and Hernández-Andrés (2016), "The Design of a Low-Cost Radiometric
       System for Photovoltaic Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2016.2611241.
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
    """Simulate measuring a cell's photon absorption rate with evenly spaced sensors.

    This is the direct method of [1]_: the sensors' signals are weighted so that their sum mimics
    the cell, and no spectrum is estimated.

    Parameters
    ----------
    spectra : Spectra
        Examples of the light, absolute or relative.
    responsivity : SpectralCurve
        The cell's, in A/W or relative.
    spacing : Quantity
        Between the Gaussian sensors' centres, in nm, from the spectra's first wavelength up.
    width : Quantity
        Each sensor's full width at half maximum, in nm.
    noise : Quantity
        The standard deviation of each signal, in % of that signal.
    seed : int, default 0
        Of the simulated noise.

    Returns
    -------
    Quantity
        The standard deviation of measured over true rate, in %, across the spectra.

    Notes
    -----
    The weights are a non-negative least-squares fit to the responsivity, which is our own choice.
    The converter has 12 bits.

    References
    ----------
    .. [1] López-Álvarez, Collins and Hernández-Andrés (2016), "The Design of a Low-Cost Radiometric
       System for Photovoltaic Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2016.2611241, Table I.
    """
    from scipy.optimize import nnls

    nm, random = magnitude(spectra.wavelength, "nm"), np.random.default_rng(seed)
    centres = np.arange(nm[0], nm[-1] + 1e-9, magnitude(spacing, "nm"))
    weights = _weights(nm, centres, np.full(centres.size, magnitude(width, "nm")))
    wanted = widths(nm) * resampled(responsivity, nm)
    values = spectra.values.magnitude
    read = _as_read(values @ weights, magnitude(noise, ""), 12, random)
    return quantity(100 * float(np.std(read @ nnls(weights, wanted)[0] / (values @ wanted))), "%")


class _Fit:
    """Builds the estimator for any set of sensors, and rates it on the training spectra."""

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
        """Return the estimator matrix of these sensors, and the cost that annealing lowers."""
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
    """Return the centres and widths in nm of the best sensors that annealing finds."""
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
            best = min(best, (cost, state), key=lambda pair: pair[0])
    centres, spans = best[1][:, np.argsort(best[1][0])].round(1)
    return centres, spans


def _typical(
    shapes: Floats, count: int, random: np.random.Generator
) -> tuple[NDArray[np.intp], Floats]:
    """Return the index of the spectrum nearest each k-means centre, and each group's share."""
    from scipy.cluster.vq import kmeans2

    with warnings.catch_warnings(action="ignore"):  # of an empty group, which is left out
        centres, groups = kmeans2(shapes, count, minit="++", seed=random)
    distances = np.linalg.norm(shapes - centres[groups], axis=1)
    members = [np.flatnonzero(groups == group) for group in np.unique(groups)]
    chosen = np.array([group[distances[group].argmin()] for group in members])
    return chosen, np.array([group.size for group in members]) / len(shapes)


def _weights(nm: Floats, centres: Floats, spans: Floats) -> Floats:
    """Return the matrix that turns spectra into signals, with a column for each sensor."""
    weights: Floats = np.exp2(-((2 * (nm[:, None] - centres) / spans) ** 2)) * widths(nm)[:, None]
    return weights


def _as_read(signals: Floats, noise: float, bits: int, random: np.random.Generator) -> Floats:
    """Return the signals with noise added, rounded to the converter's steps."""
    gains = 1 / signals.mean(axis=0)
    noisy = signals * gains * random.normal(1, noise, signals.shape)
    step = noisy.max(axis=1, keepdims=True) / (2**bits - 1)
    read: Floats = (noisy / step).round() * step / gains
    return read
