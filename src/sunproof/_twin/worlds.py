"""The one world of a twin, which all its instruments observe."""

import numpy as np

from sunproof._link.clock import Clock

from .cells import Cells, Module
from .indoor import Indoor
from .rooftop import Rooftop
from .settings import TwinSettings
from .simulator import Simulator

_WORLD_STREAM = 0


class Worlds:
    """Builds the simulated world that a twin's settings describe.

    It has the attribute `simulator`, `indoor` or `rooftop`, accordingly.
    """

    def __init__(self, settings: TwinSettings, clock: Clock) -> None:
        self.clock = clock
        self.settings = settings
        self.scene: Simulator | Indoor | Rooftop
        if simulator := settings.simulator:
            self.scene = self.simulator = Simulator(simulator, clock, self.stream(_WORLD_STREAM))
            if simulator.cells:
                self.cells = Cells(simulator.cells, self.simulator, clock)
            if simulator.module:
                self.module = Module(simulator.module, self.simulator)
        if settings.indoor:
            self.scene = self.indoor = Indoor(settings.indoor, clock)
        if settings.rooftop:
            self.scene = self.rooftop = Rooftop(settings.rooftop, clock, self.stream(_WORLD_STREAM))
        self.shutters = self.scene.shutters

    def stream(self, key: int | str) -> np.random.Generator:
        """Return a random generator for a number or a name. Each key has a stream of its own."""
        # A name's key is longer than a number's, so that the two never coincide.
        spawn_key = (key,) if isinstance(key, int) else (len(key), *key.encode())
        seeds = np.random.SeedSequence(self.settings.seed, spawn_key=spawn_key)
        return np.random.default_rng(seeds)
