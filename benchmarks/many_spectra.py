"""M for 2,600 modelled clear-sky spectra, beside pvlib's field mismatch on the same array.

python benchmarks/many_spectra.py

pvlib's reference is a broadband radiometer, so ours is given a flat responsivity. Both get the
reference spectrum ready loaded, and their own kind of container ready made.
"""

import timeit
from functools import partial

import numpy as np
import pandas as pd
from pvlib import spectrum

from sunproof import metrology
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.units import quantity

COUNT, REPEATS = 2600, 30


def modelled(nm):
    draw = np.random.default_rng(0).uniform
    zenith = draw(10, 80, COUNT)
    sky = spectrum.spectrl2(
        apparent_zenith=zenith,
        aoi=zenith,
        surface_tilt=0,
        ground_albedo=0.2,
        surface_pressure=101_325,
        relative_airmass=1 / np.cos(np.radians(zenith)),
        precipitable_water=draw(0.3, 4, COUNT),
        ozone=0.31,
        aerosol_turbidity_500nm=draw(0.02, 0.4, COUNT),
        dayofyear=172,
    )
    return np.array([np.interp(nm, sky["wavelength"], it) for it in sky["poa_global"].T])


def curve(nm, values):
    return SpectralCurve(quantity(np.array(nm, float), "nm"), quantity(np.array(values), ""))


silicon, sun = spectrum.get_example_spectral_response(), spectrum.get_reference_spectra()["global"]
for nm in (np.arange(280.0, 1701, 5), np.arange(280.0, 1701), sun.index.to_numpy()):
    values, spanned = modelled(nm), sun.loc[nm[0] : nm[-1]]
    ours = partial(
        metrology.mismatch_factors,
        Spectra(quantity(nm, "nm"), quantity(values, "W/m2/nm")),
        curve(silicon.index, silicon),
        curve(nm[[0, -1]], [1.0, 1.0]),
        curve(spanned.index, spanned),
    )
    theirs = partial(
        spectrum.calc_spectral_mismatch_field,
        silicon,
        pd.DataFrame(values, columns=nm),
        spanned,
    )
    apart = np.abs(ours().magnitude / theirs() - 1).max()
    took = [1000 * min(timeit.repeat(it, number=1, repeat=REPEATS)) for it in (ours, theirs)]
    print(
        f"{COUNT:,} spectra of {nm.size:,} wavelengths: sunproof {took[0]:.1f} ms, "
        f"pvlib {took[1]:.1f} ms; ratio {took[0] / took[1]:.2f}; values differ by {apart:.0e}"
    )
