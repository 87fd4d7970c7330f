"""Every count, time and rate of a settings file has an upper bound."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, get_args, get_origin

import pint
import pytest
from pydantic import TypeAdapter, ValidationError

from sunproof._config.settings import Settings
from sunproof._rig.roles import installed_drivers
from sunproof._session.topics import topics_with

SOURCE = Path(__file__).parents[2] / "src"
# The rig's checks bound the first for every driver. The second is a factor in any unit.
EXEMPT = {"baud_rate", "sensitivity"}
# What sunproof writes itself.
NO_SETTINGS = ("sunproof._evidence", "sunproof._history", "sunproof._validation")


@cache
def models():
    for path in SOURCE.rglob("*.py"):
        if "Settings" in path.read_text(encoding="utf-8"):
            name = ".".join(path.relative_to(SOURCE).with_suffix("").parts)
            import_module(name.removesuffix(".__init__"))
    for entry in installed_drivers():
        entry.load()
    topics = topics_with()
    found, pending = {topics.catalogue.procedure, topics.recorded}, [Settings]
    while pending:
        pending += (children := pending.pop().__subclasses__())
        found |= {it for it in children if it.__module__.startswith("sunproof.")}
    return [it for it in found if not it.__module__.startswith(NO_SETTINGS)]


def scalars(annotation, rules):
    """Yield the integers and quantities within a type, each with the rules that apply to it."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if annotation is int or origin is pint.Quantity:
        yield annotation, rules
    elif origin is Annotated:
        yield from scalars(inner[0], [*inner[1:], *rules])
    elif not (int in inner and str in inner):  # such as a serial number, which counts nothing
        for part in inner:
            yield from scalars(part, rules if type(None) in inner else [])


def unbounded(model):
    for name, field in model.model_fields.items():
        for kind, rules in scalars(field.annotation, field.metadata):
            adapter = TypeAdapter(Annotated[kind, None, *rules], config=model.model_config)
            for huge in [10**39] if kind is int else ["1e12 s", "1e15 Hz"]:
                try:
                    adapter.validate_python(huge)
                except ValidationError:
                    continue
                yield name


def test_no_integer_time_or_rate_is_unbounded():
    found = {
        f"{model.__module__}.{model.__name__}.{name}"
        for model in models()
        for name in unbounded(model)
        if name not in EXEMPT
    }
    assert len(models()) > 80
    assert found == set()


def test_the_walk_finds_a_nested_integer():
    class Loose(Settings):
        counts: dict[str, tuple[int, ...]] | None = None

    assert list(unbounded(Loose)) == ["counts"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("procedure.spectrum.averages = 1000000000", "averages: Input should be less than"),
        ('procedure.lti.interval = "1 ns"', "more than 10000000 readings"),
        ('procedure.lti = { duration = "50 years", interval = "1 year" }', "the most is 10 years"),
        ('procedure.lti = { duration = "100 d", points = ["A1", "B1"] }', "readings in all"),
        ('procedure.sti.duration = "1 d"', "more than 10000000 samples"),
        ('procedure.sky.interval = "1 ms"', "readings"),
        ('procedure.sky.interval = "10 ms"', "more than 100000 spectra"),
        ('procedure.warm_up.window = "1 ns"', "times window"),
        ('procedure.iv.dwell = "1e6 s"', "the most is 1 day"),
        ('procedure.dni.duration = "1e308 years"', "too large"),
        ('efficiency.min = "1e300 %"', "no measurement is as large"),
        (f'scenarios = "{"a" * 300}.py"', "too long to be the name of a file"),
        (f'procedure.reference = "{"a" * 300}"', ""),
    ],
    ids=lambda it: it[:40],
)
def test_a_procedure_beyond_its_bounds_is_refused(run, line, cause):
    result = run("twin:xenon", f'{line}\nlti.max = "2 %"')
    assert (result.status, cause in result.err) == (4, True), result.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('roles.detector.timeout = "1 year"', "the most is 20 days"),
        ("roles.detector.baud_rate = 10000000000", "baud_rate: is too high"),
        ('plane = { columns = 1000, rows = 1000, pitch = "0.1 mm" }', "250000 positions"),
        ('uncertainty.detector.linearity = "1e300 % k=2"', "is too large"),
        ("twin.start = 9999-12-31T23:59:00Z", "years 1700 to 2200"),
    ],
)
def test_a_rig_beyond_its_bounds_is_refused(run, line, cause):
    result = run(f'extends = "twin:xenon"\n{line}')
    assert (result.status, cause in result.err) == (4, True), result.err
