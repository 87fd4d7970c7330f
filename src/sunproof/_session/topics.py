"""Joins the topics of a run into the models that its rig and limits files are checked against."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache, cached_property, lru_cache, partial
from importlib.metadata import entry_points
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, create_model

from sunproof._evidence.record import OwnDeclarations, family
from sunproof._judging.catalogue import Catalogue, is_reserved
from sunproof._judging.procedure import Procedure
from sunproof._rig.recorded import Recorded, model_of_recorded
from sunproof._topics import built_in_topics
from sunproof._uncertainty.inputs import UncertaintyInputs, model_of_inputs
from sunproof.errors import InputError
from sunproof.procedures import Measurand, RawTable, Recording, Topic, read_with
from sunproof.readers import read_columns


@dataclass(frozen=True, eq=False)
class Topics:
    """The topics of one rig in a run: sunproof's, and those of packages and of the laboratory."""

    built_in: tuple[Topic, ...]
    own: tuple[Topic, ...]

    def __iter__(self) -> Iterator[Topic]:
        return iter((*self.built_in, *self.own))

    @cached_property
    def catalogue(self) -> Catalogue:
        """What the limits file may name and set."""
        fields = {key: _field(setting) for topic in self for key, setting in topic.settings.items()}
        return Catalogue(
            _measurands(self.built_in),
            _measurands(self.own),
            create_model("procedure", __base__=Procedure, **fields),
            {key: demand for topic in self for key, demand in topic.demands.items()},
        )

    @cached_property
    def recorded(self) -> type[Recorded]:
        """The model of the rig file's [recorded]."""
        kinds = {key: kind for topic in self for key, kind in _recorded(topic).items()}
        return model_of_recorded({key: (kind | None, None) for key, kind in kinds.items()})

    @cached_property
    def uncertainty(self) -> type[UncertaintyInputs]:
        """The model of the rig file's [uncertainty]. A shared term takes any of its units."""
        declared: dict[str, Any] = {}
        for key, kind in (item for topic in self for item in topic.uncertainty.items()):
            before = declared.setdefault(key, kind)
            if isinstance(before, tuple) and isinstance(kind, tuple):
                declared[key] = tuple(dict.fromkeys((*before, *kind)))
        return model_of_inputs(declared)

    @property
    def declarations(self) -> OwnDeclarations:
        """What the record keeps of the topics that are not built in."""
        return OwnDeclarations(
            measurands=[asdict(measurand) for measurand in _measurands(self.own).values()],
            settings=[key for topic in self.own for key in topic.settings],
            recorded=[key for topic in self.own for key in _recorded(topic)],
            uncertainty=[key for topic in self.own for key in topic.uncertainty],
        )


def topics_with(own: Sequence[Topic] = (), stored: OwnDeclarations | None = None) -> Topics:
    """Join a laboratory's topics with the built-in and the installed ones.

    What earlier evidence has `stored`, and no topic at hand declares, is accepted unread. Raises
    InputError if two topics claim one name.
    """
    built_in = tuple(built_in_topics())
    others = [topic for topic in dict.fromkeys([*_installed(), *own]) if topic not in built_in]
    if stored and stored != OwnDeclarations():
        others.append(_stand_in(stored, others))
    return _joined(built_in, tuple(others))


def built_in_measurand(name: str) -> Measurand | None:
    """Return the built-in measurand that a measurement is of, or is an area or a part of."""
    return _measurands(built_in_topics()).get(family(name))


@lru_cache(maxsize=16)
def _joined(built_in: tuple[Topic, ...], own: tuple[Topic, ...]) -> Topics:
    claims = [claim for topic in own for claim in _claims(topic)]
    names = [
        f"the measurement '{measurand.name}'" for topic in own for measurand in topic.measurands
    ]
    for claim in (*claims, *names):
        if (*claims, *names).count(claim) > 1:
            raise InputError(f"two topics declare {claim}; rename one")
    for name in filter(is_reserved, _measurands(own)):
        raise InputError(f"a topic declares '{name}', which is sunproof's; choose another name")
    kept = []
    for topic in built_in:
        taken = [claim for claim in _claims(topic) if claim in claims]
        names = [measurand.name for measurand in topic.measurands]
        # A topic of a later release gives way, since the laboratory may have had the key first.
        if taken and (not names or any(map(is_reserved, names))):
            raise InputError(f"a topic declares {taken[0]}, which is sunproof's; rename it")
        if not taken:
            kept.append(topic)
    if "procedure.reference" in claims:
        raise InputError("a topic declares procedure.reference, which is sunproof's; rename it")
    return Topics(tuple(kept), own)


@cache
def _installed() -> tuple[Topic, ...]:
    """Load the topics of other packages. A broken one must not stop the runs that do not use it."""
    found = []
    for entry in entry_points(group="sunproof.topics"):
        try:
            if not isinstance(topic := entry.load(), Topic):
                raise TypeError("it is not a Topic")
        except Exception as error:
            warnings.warn(f"the topic {entry.value} is left out: {error}", stacklevel=1)
        else:
            found.append(topic)
    return tuple(found)


def _stand_in(stored: OwnDeclarations, present: Sequence[Topic]) -> Topic:
    """Make a topic, with no code, of the stored declarations that the present topics lack."""
    claimed = {claim for topic in present for claim in _claims(topic)}
    terms, names = {key for topic in present for key in topic.uncertainty}, _measurands(present)
    try:
        measurands = TypeAdapter(list[Measurand]).validate_python(stored.measurands)
    except ValueError as error:
        raise InputError("the record's own measurands cannot be read") from error
    return Topic(
        measurands=[measurand for measurand in measurands if measurand.name not in names],
        settings={it: (Any, None) for it in stored.settings if f"procedure.{it}" not in claimed},
        recorded={it: Any for it in stored.recorded if f"recorded.{it}" not in claimed},
        uncertainty={key: Any for key in stored.uncertainty if key not in terms},
    )


def _measurands(topics: Sequence[Topic]) -> dict[str, Measurand]:
    return {measurand.name: measurand for topic in topics for measurand in topic.measurands}


def _claims(topic: Topic) -> list[str]:
    """Return the keys that only one topic can have."""
    settings = [f"procedure.{key}" for key in topic.settings]
    return [*settings, *(f"recorded.{key}" for key in _recorded(topic))]


def _field(setting: Any) -> Any:
    """Return a setting's type and default. A table that has a required key is None if left out."""
    if isinstance(setting, tuple):
        return setting
    if any(key.is_required() for key in setting.model_fields.values()):
        return setting | None, None
    return setting, Field(default_factory=dict)


def _recorded(topic: Topic) -> Mapping[str, Any]:
    if topic.recorded is not None:
        return topic.recorded
    return {table.name: _file_of(table) for table in topic.tables}


def _file_of(table: RawTable) -> Any:
    return Annotated[Recording[Any], read_with(partial(read_columns, units=table.columns))]
