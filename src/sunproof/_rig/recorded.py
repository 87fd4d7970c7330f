"""The [recorded] tables of a rig file: files that take the place of instruments."""

from collections.abc import Mapping
from typing import Any

from pydantic import create_model

from sunproof._config.settings import Settings


class Recorded(Settings):
    """The base model of [recorded].

    Each topic of a run adds the keys of the data that it can take from files.
    """


def model_of_recorded(fields: Mapping[str, Any]) -> type[Recorded]:
    """Make the model of [recorded], which repeats its keys `under` each condition's name."""
    one = create_model("recorded", __base__=Recorded, **fields)
    by_condition: Any = dict[str, one]  # type: ignore[valid-type]
    return create_model("recorded", __base__=one, under=(by_condition, {}))
