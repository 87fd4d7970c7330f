"""Errors of designed sensor sets on the Granada spectra that were left out of training.

python benchmarks/multispectral.py granada_daylight.mat
"""

import sys

import numpy as np

from sunproof.datasets import SpectralCurve
from sunproof.metrology import design_sensors, direct_method_error
from sunproof.readers import FileSource, read_spectra
from sunproof.units import quantity

spectra = read_spectra(FileSource(file=sys.argv[1], wavelengths="300 nm:1100 nm:5 nm")).data
nm = np.arange(300.0, 801, 5)
# A modelled amorphous-silicon cell: the paper gives its own only as a figure.
efficiency = np.interp(nm, [300, 400, 550, 650, 800], [0, 0.6, 0.8, 0.5, 0])
cell = SpectralCurve(quantity(nm, "nm"), quantity(efficiency * nm / 1240, "A/W"))
levels = [quantity(percent, "%") for percent in (0, 1, 3)]

print("| Sensors | No noise | 1 % | 3 % |\n|---|---|---|---|")
for count, method in [*((n, "noise-aware") for n in range(3, 13)), (7, "imai-berns")]:
    found = [design_sensors(spectra, cell, count=count, noise=it, method=method) for it in levels]
    cells = [f"{it.ape_error.m:.2f} / {it.par_error.m:.2f}" for it in found]
    print(f"| {count}{', Imai-Berns' * (method == 'imai-berns')} | {' | '.join(cells)} |")
spacing, width = quantity(800 / 27, "nm"), quantity(40, "nm")
direct = [
    direct_method_error(spectra, cell, spacing=spacing, width=width, noise=it) for it in levels
]
print(f"| 28, direct | {' | '.join(f'- / {it.m:.2f}' for it in direct)} |")
