"""How much of a spectrum a cell can use, as López-Álvarez et al. 2016 define it."""

import numpy as np

from sunproof._numerics.constants import AVOGADRO, ELEMENTARY_CHARGE
from sunproof._numerics.curves import PHOTON_EV_NM, arrays, integrate, response_to, spanning
from sunproof.datasets import SpectralCurve
from sunproof.units import Quantity, magnitude, quantity

from ._currents import current_within

_PAPERS_RANGE_NM = (300, 1100)


def photon_absorption_rate(spectrum: SpectralCurve, responsivity: SpectralCurve) -> Quantity:
    """Compute the rate at which a cell turns a spectrum's photons into current.

    This is the PAR of [1]_, which is not photosynthetically active radiation.

    Parameters
    ----------
    spectrum : SpectralCurve
        Absolute spectral irradiance E, in W/m²/nm.
    responsivity : SpectralCurve
        The cell's S, in A/W; not its quantum efficiency QE.

    Returns
    -------
    Quantity
        The rate in µmol/m²/s.

    Raises
    ------
    DataError
        If a curve is unusable, or the spectrum leaves out light that the cell responds to within
        300-1100 nm, as for `integrated_current`.
    UnitError
        If a curve is relative, or the responsivity includes the cell's area.

    Notes
    -----
    Over the spectrum's whole range, where the paper has 300-1100 nm::

        PAR = ∫E QE λ / (h c) dλ = ∫E S dλ / q

    References
    ----------
    .. [1] López-Álvarez, Collins and Hernández-Andrés (2016), "The Design of a Low-Cost Radiometric
       System for Photovoltaic Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2016.2611241, eq. 2.
    """
    amps = magnitude(current_within(responsivity, spectrum, _PAPERS_RANGE_NM), "A/m2")
    return quantity(1e6 * amps / ELEMENTARY_CHARGE / AVOGADRO, "µmol/m2/s")


def useful_fraction(spectrum: SpectralCurve, low: Quantity, high: Quantity) -> Quantity:
    """Compute the useful fraction (UF): the share of the irradiance within a cell's range.

    Parameters
    ----------
    spectrum : SpectralCurve
        Spectral irradiance E, absolute or relative.
    low, high : Quantity
        The ends of the range in which the cell responds, in nm.

    Returns
    -------
    Quantity
        UF, dimensionless. It depends on how far the spectrum was measured.

    Raises
    ------
    DataError
        If the spectrum is unusable, or does not cover the range or is dark there.

    Notes
    -----
    As [1]_ describes it::

        UF = ∫E dλ from low to high / ∫E dλ over the whole spectrum

    References
    ----------
    .. [1] López-Álvarez, Collins and Hernández-Andrés (2016), "The Design of a Low-Cost Radiometric
       System for Photovoltaic Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2016.2611241.
    """
    ends = magnitude(low, "nm"), magnitude(high, "nm")
    nm, values = spanning(spectrum, *ends)
    return quantity(integrate(nm, values, *ends) / float(np.trapezoid(values, nm)), "")


def weighted_useful_fraction(spectrum: SpectralCurve, responsivity: SpectralCurve) -> Quantity:
    """Compute the weighted useful fraction (WUF): the irradiance's mean quantum efficiency.

    Parameters
    ----------
    spectrum : SpectralCurve
        Spectral irradiance E, absolute or relative.
    responsivity : SpectralCurve
        The cell's S, in A/W; zero beyond its ends.

    Returns
    -------
    Quantity
        WUF, dimensionless. It depends on how far the spectrum was measured.

    Raises
    ------
    DataError
        If the spectrum is unusable.
    UnitError
        If the responsivity is relative, or includes the cell's area.

    Notes
    -----
    After [1]_, whose spectral response we take to be the quantum efficiency::

        WUF = ∫E QE dλ / ∫E dλ,    QE = S h c / (q λ)

    References
    ----------
    .. [1] López-Álvarez, Collins and Hernández-Andrés (2016), "The Design of a Low-Cost Radiometric
       System for Photovoltaic Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2016.2611241, eq. 1.
    """
    light, nm = arrays(spectrum, "spectrum"), magnitude(responsivity.wavelength, "nm")
    efficiency = (
        np.interp(light[0], nm, magnitude(responsivity.values, "A/W"), 0, 0)
        * PHOTON_EV_NM
        / light[0]
    )
    return quantity(
        response_to(light, (light[0], efficiency)) / float(np.trapezoid(light[1], light[0])), ""
    )


def active_fraction(spectrum: SpectralCurve, band_gap: Quantity) -> Quantity:
    """Compute the share of the irradiance that is in photons above a band gap.

    This is the photovoltaically active fraction (PAF).

    Parameters
    ----------
    spectrum : SpectralCurve
        Spectral irradiance E, absolute or relative.
    band_gap : Quantity
        The absorber's E_g, in eV.

    Returns
    -------
    Quantity
        PAF, dimensionless. It depends on how far the spectrum was measured.

    Raises
    ------
    DataError
        If the spectrum is unusable, or does not cover the range from its start to the band gap's
        wavelength or is dark there.

    Notes
    -----
    As [1]_ describes it::

        PAF = ∫E dλ up to h c / E_g / ∫E dλ over the whole spectrum

    References
    ----------
    .. [1] López-Álvarez, Collins and Hernández-Andrés (2016), "The Design of a Low-Cost Radiometric
       System for Photovoltaic Solar Cells", IEEE Journal of Photovoltaics,
       doi:10.1109/JPHOTOV.2016.2611241.
    """
    return useful_fraction(
        spectrum, spectrum.wavelength[0], quantity(PHOTON_EV_NM / magnitude(band_gap, "eV"), "nm")
    )
