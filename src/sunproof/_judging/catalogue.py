"""What can be measured in a run: the measurands and the procedure settings of all its topics."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from sunproof._evidence.record import FIRST_REVISION, family
from sunproof._evidence.revisions import analysis
from sunproof.errors import InputError
from sunproof.units import parse_unit

from .demand import Demand
from .procedure import Procedure

PLAIN_NAME = re.compile(r"[\w+-]+( [\w+-]+)*")


@dataclass(frozen=True)
class Measurand:
    """A quantity that a topic measures, and that a limits file can then name.

    Attributes
    ----------
    name : str
        Its name in limits files and records. It takes letters, digits, spaces, _, + and -.
    unit : str
        The unit that it is reported in, such as "kWh/m²". "" is a plain ratio.
    title : str
        What a report calls it. By default that is made from the name.
    signed : bool
        Whether it is an error of either sign. A lone `max` then bounds its size, so that a dead
        sensor cannot pass with -100 %.
    worst_of_both_signs : bool
        Whether it is the worst of deviations above and below. Its sign then flips with the noise,
        and `sunproof history` follows only its size.
    per_area : bool
        Whether its limits may name areas of the test plane. See `Limits.areas`.
    needs : tuple of str
        What has to be prepared for it earlier in the run. With "spectrum", the dark spectrum is
        taken before the lamp is lit. See `Bench.may_need`.
    letters : int
        For a combined class, such as AAA, how many letters it has. See `Judge.enter_classes`.
    for_class : str
        A class that the standard must have for it to be limited.
    possible : tuple of two floats or None
        The least and the most that it can be by its definition, in its unit, such as (0, None) for
        a distance. A limit that allows it all cannot pass, and a lower value is no measurement.

    Raises
    ------
    InputError
        If the name or the unit cannot be used.
    """

    name: str
    unit: str
    _: KW_ONLY
    title: str = ""
    signed: bool = False
    worst_of_both_signs: bool = False
    per_area: bool = False
    needs: tuple[str, ...] = ()
    letters: int = 0
    for_class: str = ""
    possible: tuple[float | None, float | None] = (None, None)

    def __post_init__(self) -> None:
        if not PLAIN_NAME.fullmatch(self.name):
            raise InputError(f"'{self.name}': a name takes letters, digits, spaces, _, + and -")
        parse_unit(self.unit)


@dataclass(frozen=True)
class Catalogue:
    """The measurands by name, and the model of the [procedure] tables."""

    built_in: Mapping[str, Measurand] = field(default_factory=dict)
    # Those that a laboratory or another package declares.
    own: Mapping[str, Measurand] = field(default_factory=dict)
    procedure: type[Procedure] = Procedure
    # By setting, such as "sti" or "sti.point".
    demands: Mapping[str, Demand] = field(default_factory=dict)

    def find(self, name: str, *, is_own: bool) -> Measurand | None:
        """Return the measurand that a measurement is of, or is an area or a part of."""
        return (self.own if is_own else self.built_in).get(family(name))


def is_reserved(name: str) -> bool:
    """Whether a name has always been sunproof's. A laboratory may have taken any other first."""
    return family(name) in analysis().measurements[FIRST_REVISION]
