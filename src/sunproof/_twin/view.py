"""What one twin instrument sees of the world around it, and can do to it."""

import math
from typing import TYPE_CHECKING

import numpy as np

from sunproof._link.clock import Clock
from sunproof.errors import InputError

if TYPE_CHECKING:
    from .worlds import Worlds


class World:
    """One instrument's view of a twin. The twin makes it, and passes it to the instrument's build.

    Parameters
    ----------
    worlds : object
        The twin's whole state, which is private.
    name : str
        The instrument's name.
    noise : numpy.random.Generator
        The instrument's random numbers.

    Attributes
    ----------
    name : str
        The instrument's address without ``twin:``.
    clock : Clock
        The twin's clock. An instrument that takes time to answer calls ``clock.sleep(seconds)``.
    noise : numpy.random.Generator
        Seeded from the twin's seed and the instrument's name, so that a run can be repeated and
        no other instrument changes what this one draws.
    """

    def __init__(self, worlds: "Worlds", name: str, noise: np.random.Generator) -> None:
        self.name = name
        self.clock: Clock = worlds.clock
        self.noise = noise
        self._worlds = worlds

    def irradiance(self) -> float:
        """Return the true irradiance now [W/m²], without ripple. It is 0 behind a closed shutter.

        In a simulator it is at the centre of the plane, and indoors on the reference cell. On the
        rooftop it is the direct normal irradiance.
        """
        worlds, now = self._worlds, np.array([self.clock.seconds()])
        if worlds.settings.simulator:
            return worlds.simulator.at_centre(math.inf)
        if worlds.settings.indoor:
            return float(worlds.indoor.on_carriage(now)[0])
        return float((worlds.rooftop.dni(now) * worlds.rooftop.shutters.passed(now))[0])

    def drive_lamp(self, share: float) -> None:
        """Light, dim or switch off the twin's lamp, which warms up and drifts as it always does.

        Parameters
        ----------
        share : float
            0 is off. 1 is a simulator's full irradiance, or indoors an LED current of 1 A.

        Raises
        ------
        InputError
            If `share` is negative or not finite, and on the rooftop, which has no lamp.
        """
        worlds = self._worlds
        if not 0 <= share < math.inf:
            raise InputError(f"twin:{self.name}: cannot drive the lamp at a share of {share}")
        if worlds.settings.simulator:
            worlds.simulator.lamps.light(share)
        elif worlds.settings.indoor:
            worlds.indoor.drive(share)
        else:
            raise InputError(f"twin:{self.name}: the rooftop has no lamp to drive")

    def block_light(self, blocked: bool, delay: float = 0) -> None:
        """Close or open this instrument's shutter. Light passes only while every one is open.

        Under a lamp it darkens every detector and cell. On the rooftop it covers the
        pyrheliometers, the fiber and the spectrometers.

        Parameters
        ----------
        blocked : bool
            True to close it.
        delay : float
            How long it takes to move [s]. The light changes at the end of that time.
        """
        self._worlds.shutters.move(f"twin:{self.name}", blocked, delay)
