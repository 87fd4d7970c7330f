"""What a generator of foreign data declares, and what it makes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from sunproof.procedures import Judge

Random: TypeAlias = np.random.Generator


@dataclass(frozen=True)
class Sample:
    """One made-up measurement."""

    # By measurement, in its reported unit. The worst of a series has the truth of each element, of
    # which the one nearest to the value counts.
    truth: Mapping[str, float | tuple[float, ...]]
    # Gives the data to the analysis.
    assess: Callable[[Judge], object]
    # The rig's [uncertainty] keys, such as {"detector.noise": "0.1 % k=1"}.
    stated: Mapping[str, str] = field(default_factory=dict)
    # A limits file, for data that need a [procedure] or a figure that is made only if limited.
    limits: str = ""


@dataclass(frozen=True)
class Generator:
    name: str
    make: Callable[[Random], Sample]
    # By measurement: why its interval has to hold the truth more often than 98 % of the time.
    errs_wide: Mapping[str, str] = field(default_factory=dict)
    # Why the analysis may rightly turn some of these data away, if it may.
    may_be_unfit: str = ""
