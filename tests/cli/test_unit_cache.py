"""`sunproof check` caches pint's definitions, and must not depend on that cache."""

import subprocess
import sys

CODE = """
import pathlib, sys, platformdirs
platformdirs.user_cache_path = lambda *_, **__: pathlib.Path(sys.argv[1])
from sunproof._cli.unit_cache import use_cached_units
use_cached_units()
import pint
from sunproof.errors import UnitError
from sunproof.units import quantity
print(pint.get_application_registry().cache_folder is not None)
for unit in "km kilometer kilometers mW/cm2 degF hPa kWh/m2 mmHg cc rpm Gs ma pct".split():
    try:
        print(ascii(str(quantity(1.0, unit).to_root_units())))
    except UnitError as error:
        print(ascii(error))
"""


def units_with(cache):
    done = subprocess.run([sys.executable, "-c", CODE, cache], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    is_cached, *units = done.stdout.splitlines()
    return is_cached == "True", units


def test_units_are_the_same_with_a_new_a_used_a_damaged_and_no_cache(tmp_path):
    (tmp_path / "file").touch()
    is_cached, units = units_with(tmp_path / "file" / "cannot be made")
    assert not is_cached
    assert units[0] == "'1000.0 meter'"
    cache = tmp_path / "cache"
    assert units_with(cache) == units_with(cache) == (True, units)
    for file in cache.glob("*/*.pickle"):
        file.write_bytes(file.read_bytes()[:100])
    assert units_with(cache) == (False, units)
    assert not list(cache.iterdir())
