"""Constants that the SI defines exactly. scipy.constants has them too, but is slow to import."""

AVOGADRO = 6.02214076e23
BOLTZMANN = 1.380649e-23
ELEMENTARY_CHARGE = 1.602176634e-19
PLANCK = 6.62607015e-34
SPEED_OF_LIGHT = 299792458.0
