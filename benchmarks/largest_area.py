"""The time to find the largest rectangle of all four classes on 200 × 200 cells. Target: 2 s.

python benchmarks/largest_area.py
"""

import time

import numpy as np

from sunproof._grid import column_letters
from sunproof.datasets import IrradianceMap
from sunproof.metrology import largest_uniform_area
from sunproof.units import quantity

x, y = np.meshgrid(*[np.linspace(-1, 1, 200)] * 2)
noise = np.random.default_rng(0).normal(1, 0.003, x.shape)
for name, values in {"dome": noise * (1 - 0.15 * (x**2 + y**2)), "noise alone": noise**4}.items():
    field = IrradianceMap(quantity(values, ""), column_letters(200), tuple(range(1, 201)))
    started = time.perf_counter()
    cells = [
        largest_uniform_area(field, quantity(limit, "%")).values.size for limit in (1, 2, 5, 10)
    ]
    print(f"{name}: {time.perf_counter() - started:.2f} s for areas of {cells} cells")
